"""Are the series one good in several places, as they were taken to be?

The witnesses know nothing of the layout: the words of the names, the title, the prices' levels and movements,
and the gazetteer, which is asked last because it is slow to open.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.places import known_places
from engine.places.gazetteer import territories
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout
from engine.reading.layout.splitting import are_places
from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_common
from engine.reading.notation.label_text import parse_label
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import Observations, values_in

_ODD_SHARE = 0.2
_BRACKET = re.compile(r"(?<=\S) ?\(.*\)$")
_SEVERAL_GOODS = re.compile(r"\b(commodities|goods|products|articles|foodstuffs|provisions|waren|denrees)\b")
_HEADS_GOODS = re.compile(
    r"\b(descri\w+|arti[ck]\w+|particulars|variable|variety|sort|soort|sorte|grade|quality|species|"
    r"bezeichnung|omschrijving|designation|marchandises?|genero|genere|varor|produ\w+|commodit\w+|items|"
    r"term|termin|termijn|terme|feast|fest|festival)\b"
)
_NOT_FOR_GRAIN = re.compile(r"\b(yard|ell|dozen|head|each|piece|pair|gallon|lb|stone|ream|thousand)\b")
_INSTITUTION = re.compile(r"\b(college|abbey|hospital|priory|cathedral|school|manor|dockyard)\b")
_FUNCTION = re.compile(
    r"(?:ln|log|d|diff|Δ)[ _(]+(.+?)\)?|(.+?)[ _(]+(?:ln|log|diff|real|%)\)?", re.IGNORECASE
)
_WITH_REMARK = re.compile(r"(.+?)[ _,]+\(?((?:in )?[^ _(]+?)\)?")
_REMARK = re.compile(
    r"(in )?(interpolated|filled|imputed|smoothed|adjusted|corrected|deflated|trend|"
    r"silver|gold|ag|qrs|n|flag)"
)
_BY_KIND = re.compile(r"\b(by|nach|par|por) (source|author|origin|variety|grade|quality|herkunft|qualit\w+)")
_HISTORIANS = words.word_set("labels", "historians")
_LANDS = words.word_set("labels", "lands")
_WIDER = frozenset(["asia", "europe", "africa", "america", "world"])
_FEW = 30  # so many goods would have shown a known one
_SAMPLED = 50_000
_CODE = re.compile(r"(?:(?:market|column|town|place|city|series)[ _]?)?[a-z]{0,3}[ _-]?\d*", re.IGNORECASE)
_OTHER_MEASURE = re.compile(
    r"\b(wages?|rents?|exchange rate|ratio|nominal|deflated|cpi|per ?cent|grams?|silver content|in silver|"
    r"wisselkoers|wechselkurs|composite|national|nationwide|aggregate|countrywide|"
    r"vaxelkurs|agio|lohne?|lonen|salaires?|salarios?|zilvergehalte|silbergehalt)\b"
)


def check_names(observations: Observations, layouts: Sequence[Layout], report: Report) -> None:
    frame, settings = observations.frame, report.settings
    left_out = set(settings.leave_out or ())
    names = [
        name for name in values_in(frame, "market") if not words.is_summary(name) and name not in left_out
    ]
    doubt = ""
    given = any(layout.markets_given for layout in layouts)
    if settings.names_are is None and len(names) > 1 and not given:
        unnamed = not all(layout.markets_headed for layout in layouts)
        some = _some_prices(frame, names)
        odd = _odd_names(names, unnamed, some)
        if odd and _may_all_be_goods(odd, names, unnamed):
            doubt = _sound_odd(odd)
        elif odd := odd or (_far_from_the_rest(some) if unnamed and settings.same_unit is None else []):
            _settle_strays(observations, odd, report)
            frame, names = observations.frame, [name for name in names if name not in odd]
        if not doubt and unnamed and "commodity" not in frame:
            doubt = _doubt_from_title(names, layouts) or _doubt_from_labels(frame, names, layouts)
            doubt = doubt or _doubt_from_words(names)
            if not doubt and settings.same_unit is None:
                doubt = _doubt_from_prices(some[some["market"].isin(names)], names, layouts, report)
        doubt = doubt or _doubt_from_layout(names, layouts)
    if settings.names_are == "markets" and len(goods.staples_in(filter(goods.is_qualifier, names))) > 1:
        report.caution(f"{listed(names, 4)} were read as markets, as you said, but some are names of goods.")
    if settings.names_are is None and not doubt:
        return
    answers = {
        "goods": "different goods in one place: keep each apart",
        "markets": "markets that sell the same good: compare them with each other",
        "other": "versions, measures or stretches of one price: choose among them next",
    }
    subject = listed(names, 12) if settings.names_are in (None, "markets") else "the series"
    report.decide(Choice("names_are", f"Are {subject} markets or goods? {doubt}".strip(), answers))


def _doubt_from_layout(names: list[str], layouts: Sequence[Layout]) -> str:
    """Outside a plain long or wide table, a name is a market only on evidence that it is a place."""

    def is_plain(layout: Layout) -> bool:
        line = layout.line("market")
        if layout.places_around and not layout.markets_headed:
            return False
        if line is None or layout.markets_headed or line.given or line.around:
            return not (line and line.around) or layout.markets_placed
        varied = {one.role for one in layout.lines if not one.down and len(one.cells.unique()) > 1}
        crossed = len(line.cells.unique()) < len(line.cells) and not varied.isdisjoint(
            ("other", "price_type")
        )
        return line.down or not (line.part or crossed or varied & {"commodity", *DATE_ROLES})

    if all(map(is_plain, layouts)) or all(
        _CODE.fullmatch(name) and (name[-1].isdigit() or len(name) == 1) for name in names
    ):
        return ""
    return (
        ""
        if are_places(names)
        else "Nothing in the file says that they are places, and the gazetteer knows too few."
    )


def _some_prices(frame: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    some = frame.iloc[:_SAMPLED]
    return some[some["market"].isin(names[:100])]


def _levels(some: pd.DataFrame) -> pd.Series:
    return np.log(some.groupby("market", observed=True)["price"].median()).sort_values()


def _correlations(some: pd.DataFrame, fewest: int) -> pd.DataFrame:
    wide = some.pivot_table("price", ["year", "month", "day"], "market", observed=True)
    return np.log(wide).diff().corr(min_periods=fewest)


def _far_from_the_rest(some: pd.DataFrame) -> list[str]:
    """One or two unknown names whose numbers have neither the size nor the movement of all the others."""
    if "unit" in some or "currency" in some or "commodity" in some:
        return []
    levels = _levels(some)
    distance = (levels - levels.median()).abs()
    far, near = distance.index[distance > np.log(5)], distance.index[distance < np.log(2)]
    if not 0 < len(far) <= 2 or len(near) < max(3, len(levels) - len(far)):
        return []
    together = _correlations(some, 8).loc[far, near].median(axis=1)
    apart = [name for name in far if not together[name] > 0.5 and not _CODE.fullmatch(name)]
    return [name for name in apart if not known_places([name])]


def _is_version(name: str, names: list[str]) -> bool:
    """`Ayr interpolated` beside `Ayr`, or `Ayr (rye)` among towns that name no good."""
    if not (found := _WITH_REMARK.fullmatch(name)):
        return False
    if name.endswith(")") and goods.staples_in([found[2]]) and not goods.is_qualifier(found[1]):
        return 2 * sum(map(goods.is_commodity, names[:200])) < len(names[:200])
    return bool(_REMARK.fullmatch(words.fold(found[2])) and found[1] in names)


def _is_derived(name: str, names: list[str]) -> bool:
    """One market's price over another's, its logarithm, or `Ayr interpolated` beside `Ayr`."""
    if _is_version(name, names):
        return True
    parts = re.split(r" ?[-/:] ?| minus | over ", name)
    return (len(parts) == 2 and set(parts) <= set(names)) or (
        (found := _FUNCTION.fullmatch(name)) is not None and (found[1] or found[2]) in names
    )


def _odd_names(names: list[str], unnamed: bool, some: pd.DataFrame) -> list[str]:
    """Under a heading that says “market”, an ordinary word may well be a name."""
    shared = set.intersection(*(goods.commodities_in([name]) for name in names))

    def is_odd(name: str) -> bool:
        if _CODE.fullmatch(name) and name[-1:].isdigit():
            return False
        bare = _BRACKET.sub("", name)
        if goods.is_origin(name) or _is_version(name, names):
            return True
        if bare != name and (
            bare in names or words.is_unit(name[len(bare) :])
        ):  # Newport (Gwent), Ayr (s/qr)
            name = bare
        plain = words.fold(name)
        if unnamed and is_common(name):
            return True
        if (len(plain) < 3 and plain.isascii()) or plain.isdecimal():
            return False
        if _is_derived(name, names):
            return True
        if goods.commodities_in([name]) - shared:
            return goods.is_surely_commodity(name) or (len(named) > 1 and len(named) >= len(names) / 2)
        measure = _OTHER_MEASURE.search(plain) or ((" " in plain or all_units) and words.is_unit(name))
        return goods.is_qualifier(name) or bool(measure or (unnamed and re.search("[$€£]", name)))

    named = [name for name in names if goods.commodities_in([name]) - shared]
    named = named if any(map(goods.is_surely_commodity, named)) or len(named) > 2 else []
    all_units = unnamed and all(map(words.is_unit, names))
    odd = list(filter(is_odd, names))
    if len(odd) == len(names) and all(" per " in name for name in names) and are_places(names):
        return []  # each ends in the same unit
    if odd and len(odd) < len(names) / 2:
        levels = _levels(some)
        far = set(levels.index[(levels - levels.median()).abs() > np.log(5)]) if unnamed else set()
        known = known_places(odd) - far
        known -= {name for name in odd if "-" not in name and _is_derived(name, names)}
        odd = [name for name in odd if name not in known]
    return odd


def _may_all_be_goods(odd: list[str], names: list[str], unnamed: bool) -> bool:
    """No list knows every good, so one among names that are not known as places casts doubt on them all."""
    if all(_is_derived(name, names) for name in odd) and len(odd) < len(names):
        return False
    if len(odd) >= len(names) / 2 or any(map(goods.is_origin, odd)):
        return True
    if not any(map(goods.is_commodity, odd)):
        return False
    rest = [name for name in names if name not in odd]
    return len(odd) >= _ODD_SHARE * len(names) or (unnamed and not _mostly_known(rest, 0.6))


def _sound_odd(odd: list[str]) -> str:
    return (
        f"{listed(odd, 4)} {'does not sound like a place' if len(odd) == 1 else 'do not sound like places'}."
    )


def _mostly_known(names: list[str], share: float) -> bool:
    return len(known_places(names[:100])) >= share * len(names[:100])


def _settle_strays(observations: Observations, odd: list[str], report: Report) -> None:
    """A few odd names among true markets. Their numbers are the second witness."""
    frame = observations.frame
    levels = np.log(frame.groupby("market", observed=True)["price"].median())
    unlike = (levels[odd] - levels.drop(odd).median()).abs() > np.log(2)
    plainly = any(goods.is_commodity(name) or _OTHER_MEASURE.search(words.fold(name)) for name in odd)
    plainly |= any(_is_version(name, list(levels.index)) for name in odd)
    if not unlike.any() and not plainly:
        report.caution(f"{_sound_odd(odd)} Leave out whatever is not a market for the same good.")
        return
    strays = frame["market"].isin(odd).to_numpy()
    answers = {
        "leave-out": f"no: leave out {listed(odd, 4)}, with {counted(strays.sum(), 'number')}",
        "yes": "yes: compare them with the others",
    }
    question = f"{_sound_odd(odd)} Do all the series give the price of the same good in a market?"
    if report.decide(Choice("confirm", question, answers, key="names")) != "yes":
        observations.keep(~strays)
        report.note(f"Left out as not being markets: {listed(odd)}.")


def _is_town(name: str) -> bool:
    """Not England, Arkansas, nor Marks, Mississippi."""
    other = is_common(name) or words.is_unit(name) or words.fold(name) in territories()
    return not other and bool(known_places([name]))


def _is_land(name: str) -> bool:
    return any(words.fold(name) in lands for lands in (_LANDS, _WIDER, territories()))


def _doubt_from_words(names: list[str]) -> str:
    """Authors are towns too, and what stands beside one good in every name should be a place."""
    if sum(words.fold(name) in _HISTORIANS for name in names) > max(1, len(names) / 2):
        return "They are the names of historians of prices."
    shared = set.intersection(*(goods.commodities_in([name]) for name in names))
    if not any(map(goods.is_surely_commodity, shared)) or len(names) > _FEW:
        return ""
    rests = [[word for word in words.fold(name).split() if not goods.is_qualifier(word)] for name in names]
    common = set.intersection(*map(set, rests))
    rests = [[word for word in rest if word not in common] for rest in rests]
    placed = sum(bool(known_places([" ".join(rest), *rest])) for rest in rests if rest)
    if placed > len(names) / 3:
        return ""
    return f"They may be kinds of {min(shared)}: the gazetteer finds too few places in them."


def _doubt_from_title(names: list[str], layouts: Sequence[Layout]) -> str:
    """`Prices in Danzig` leaves no room for other towns, and `Prices of various goods` none for one good."""
    for title in layouts[0].table.titles() if len(layouts) == 1 else ():
        place = parse_label(title).names[0] if parse_label(title).placed else ""
        if any(words.fold(name) in words.fold(title) for name in names) or all(map(_CODE.fullmatch, names)):
            continue
        if _BY_KIND.search(words.fold(title)):
            return f"The title, “{title[:100]}”, speaks of kinds or sources."
        if place and not _is_land(place) and _is_town(place) and all(map(_is_land, names)):
            return f"The title speaks of one place, {place}, so these may be where its goods came from."
        if _SEVERAL_GOODS.search(words.fold(title)) and not _mostly_known(names, 0.6):
            return f"The title, “{title[:100]}”, speaks of several goods."
        if (
            place
            and (_is_town(place) or _INSTITUTION.search(words.fold(place)))
            and not _mostly_known(names, 0.25)
        ):
            return f"The title speaks of one place, {place}, and the gazetteer knows too few of the names."
    return ""


def _doubt_from_labels(frame: pd.DataFrame, names: list[str], layouts: Sequence[Layout]) -> str:
    """The heading over the names, and units that cannot measure one good."""
    line = layouts[0].line("market")
    if line and line.down and _HEADS_GOODS.search(words.fold(line.name)) and not _mostly_known(names, 0.6):
        return f"They stand under “{line.name}”, and the gazetteer knows too few of them."
    units = values_in(frame, "unit") if "unit" in frame else []
    small = {found[0] for unit in units if (found := _NOT_FOR_GRAIN.search(words.fold(unit)))}
    if len(small) > 1 and not _mostly_known(names, 0.25):
        return (
            f"They are sold in different units, {listed(units, 3)}, and the gazetteer knows too few of them."
        )
    return ""


def _doubt_from_prices(
    some: pd.DataFrame, names: list[str], layouts: Sequence[Layout], report: Report
) -> str:
    """One good costs about the same everywhere, or, in different units, at least moves alike."""
    titles = [text for one in layouts for text in (*one.table.titles(), one.table.grid.name)]
    if len(names) < 3 or len(goods.commodities_in(titles)) == 1 or all(map(_CODE.fullmatch, names)):
        return ""
    levels = _levels(some)
    logs = levels.to_numpy()
    largest_band = (np.searchsorted(logs, logs + np.log(2)) - np.arange(len(logs))).max(initial=0)
    scattered = len(logs) >= 3 and np.ptp(logs) >= np.log(5) and largest_band <= 0.6 * len(logs)
    if not scattered and (len(logs) < 3 or len(names) > _FEW or some["year"].size < 15 * len(logs)):
        return ""
    if _mostly_known(names, 0.6 if scattered else 0.26):
        return ""
    together = _correlations(some, 20 if scattered else 14).to_numpy()[np.triu_indices(len(logs), 1)]
    if np.isfinite(together).any() and np.nanmedian(together) > (0.5 if scattered else 0.3):
        return ""
    unrelated = np.isfinite(together).any() and np.nanmedian(together) < 0.2
    if not scattered and not (unrelated and np.ptp(logs) >= np.log(2.5)):
        report.caution(
            f"{listed(names, 4)} were read as markets, but the gazetteer knows too few of them and their "
            "prices are not seen to move together. If they are goods, add names_are=goods."
        )
        return ""
    return (
        f"“{levels.index[-1]}” costs {np.exp(np.ptp(logs)):,.0f} times as much as “{levels.index[0]}”, the "
        "series are not seen to move together, and the gazetteer knows too few of the names."
    )
