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
from engine.reading.layout.lines import place_in_title
from engine.reading.layout.sheets import Source
from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_common
from engine.reading.report import Choice, Report, counted, listed
from engine.reading.values.observations import Observations, categorical, values_in

_ODD_SHARE = 0.2
_BRACKET = re.compile(r"(?<=\S) ?\(.*\)$")
_SEVERAL_GOODS = re.compile(r"\b(commodities|goods|products|articles|foodstuffs|provisions|waren|denrees)\b")
_SAMPLED = 50_000
_CODE = re.compile(r"(?:(?:market|column|town|place|city|series)[ _]?)?[a-z]{0,3}[ _-]?\d*", re.IGNORECASE)
_OTHER_MEASURE = re.compile(
    r"\b(wages?|rents?|exchange rate|ratio|nominal|deflated|cpi|per ?cent|grams?|silver content|in silver)\b"
)


def check_names(observations: Observations, sources: Sequence[Source], report: Report) -> None:
    """If the markets turn out to be goods, they become the commodities of one market."""
    frame, settings = observations.frame, report.settings
    left_out = set(settings.leave_out or ())
    names = [
        name for name in values_in(frame, "market") if not words.is_summary(name) and name not in left_out
    ]
    doubt = ""
    given = any(source.layout.markets_given for source in sources)
    if settings.names_are is None and len(names) > 1 and not given:
        unnamed = not all(source.layout.markets_headed for source in sources)
        odd = _odd_names(names, unnamed)
        if odd and _may_all_be_goods(odd, names, unnamed):
            doubt = _sound_odd(odd)
        elif odd:
            _settle_strays(observations, odd, report)
            frame, names = observations.frame, [name for name in names if name not in odd]
        if not doubt and unnamed and "commodity" not in frame:
            doubt = _doubt_from_title(names, sources)
            if not doubt and settings.same_unit is None:
                doubt = _doubt_from_prices(frame, names, sources)
    if not doubt and settings.names_are is None:
        return
    answers = {
        "goods": "different goods, measures or seasons in one place: keep each apart",
        "markets": f"markets that sell the same good: compare all {len(names):,} with each other",
    }
    question = f"Are {listed(names, 12)} markets or goods? {doubt}".strip()
    if report.decide(Choice("names_are", question, answers)) == "goods":
        place = categorical(np.zeros(len(frame), np.int64), [sources[0].layout.only_market])
        observations.frame = frame.assign(commodity=frame["market"], market=place)


def _odd_names(names: list[str], unnamed: bool) -> list[str]:
    """Under a heading that says “market”, an ordinary word may well be a name."""
    shared = set.intersection(*(goods.commodities_in([name]) for name in names))

    def is_odd(name: str) -> bool:
        if _CODE.fullmatch(name) and name[-1:].isdigit():
            return False
        bare = _BRACKET.sub("", name)
        if bare != name and (
            bare in names or words.is_unit(name[len(bare) :])
        ):  # Newport (Gwent), Ayr (s/qr)
            name = bare
        plain = words.fold(name)
        if unnamed and is_common(name):
            return True
        if len(plain) < 3 or plain.isdecimal():
            return False
        if len(parts := re.split(r" ?[-/:] ?| minus | over ", name)) == 2 and set(parts) <= set(names):
            return True  # one market's price over another's
        if goods.commodities_in([name]) - shared:
            return goods.is_surely_commodity(name) or (len(named) > 1 and len(named) >= len(names) / 2)
        measure = _OTHER_MEASURE.search(plain) or (" " in plain and words.is_unit(name))
        return goods.is_qualifier(name) or bool(measure)

    named = [name for name in names if goods.commodities_in([name]) - shared]
    named = named if any(map(goods.is_surely_commodity, named)) or len(named) > 2 else []
    odd = list(filter(is_odd, names))
    if odd and len(odd) < len(names) / 2:
        known = known_places(odd)
        odd = [name for name in odd if name not in known]
    return odd


def _may_all_be_goods(odd: list[str], names: list[str], unnamed: bool) -> bool:
    """No list knows every good, so one among names that are not known as places casts doubt on them all."""
    if len(odd) >= len(names) / 2:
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


def _doubt_from_title(names: list[str], sources: Sequence[Source]) -> str:
    """`Prices in Danzig` leaves no room for other towns, and `Prices of various goods` none for one good."""
    for title in sources[0].layout.table.titles() if len(sources) == 1 else ():
        place = place_in_title(title)
        if any(words.fold(name) in words.fold(title) for name in names) or all(map(_CODE.fullmatch, names)):
            continue
        if _SEVERAL_GOODS.search(words.fold(title)) and not _mostly_known(names, 0.6):
            return f"The title, “{title[:100]}”, speaks of several goods."
        if place and _is_town(place) and not _mostly_known(names, 0.25):
            return f"The title speaks of one place, {place}, and the gazetteer knows too few of the names."
    return ""


def _doubt_from_prices(frame: pd.DataFrame, names: list[str], sources: Sequence[Source]) -> str:
    """One good costs about the same everywhere, or, in different units, at least moves alike."""
    titles = [text for s in sources for text in (*s.layout.table.titles(), s.layout.table.grid.name)]
    if len(names) < 3 or len(goods.commodities_in(titles)) == 1 or all(map(_CODE.fullmatch, names)):
        return ""
    some = frame.iloc[:_SAMPLED]
    some = some[some["market"].isin(names[:100])]
    levels = np.log(some.groupby("market", observed=True)["price"].median()).sort_values()
    logs = levels.to_numpy()
    largest_band = (np.searchsorted(logs, logs + np.log(2)) - np.arange(len(logs))).max(initial=0)
    if len(logs) < 3 or np.ptp(logs) < np.log(5) or largest_band > 0.6 * len(logs):
        return ""
    wide = some.pivot_table("price", ["year", "month", "day"], "market", observed=True)
    together = np.log(wide).diff().corr(min_periods=20).to_numpy()[np.triu_indices(wide.shape[1], 1)]
    if np.isfinite(together).any() and np.nanmedian(together) > 0.5:
        return ""
    if _mostly_known(names, 0.6):
        return ""
    return (
        f"“{levels.index[-1]}” costs {np.exp(np.ptp(logs)):,.0f} times as much as “{levels.index[0]}”, the "
        "series are not seen to move together, and the gazetteer knows too few of the names."
    )
