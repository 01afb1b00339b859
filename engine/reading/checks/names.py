"""Are the series one good in several places, as they were taken to be?

Three witnesses that know nothing of the layout: the words of the names, the prices' levels and movements,
and the gazetteer, which is asked last because it is slow to open.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.places import known_places
from engine.reading.layout.sheets import Source
from engine.reading.notation import goods, words
from engine.reading.report import Choice, Report, listed
from engine.reading.values.observations import Observations, categorical, values_in

_ODD_SHARE = 0.2  # fewer odd names than this are pointed out, not asked about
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
    if settings.names_are is None and len(names) > 1 and not any(s.layout.markets_given for s in sources):
        doubt = _doubt_from_words(names, report)
        unnamed = not all(source.layout.markets_headed for source in sources)
        if not doubt and unnamed and "commodity" not in frame and settings.same_unit is None:
            doubt = _doubt_from_prices(frame, names, sources)
    if not doubt and settings.names_are is None:
        return
    answers = {
        "goods": "different goods or measures in one place: keep each apart",
        "markets": f"markets that sell the same good: compare all {len(names):,} with each other",
    }
    question = f"Are {listed(names, 12)} markets or goods? {doubt}".strip()
    if report.decide(Choice("names_are", question, answers)) == "goods":
        place = categorical(np.zeros(len(frame), np.int64), [sources[0].layout.only_market])
        observations.frame = frame.assign(commodity=frame["market"], market=place)


def _doubt_from_words(names: list[str], report: Report) -> str:
    shared = set.intersection(*(goods.commodities_in([name]) for name in names))

    def is_odd(name: str) -> bool:
        plain = words.fold(name)
        if len(plain) < 3 or plain.isdecimal() or (" (" in name and name.partition(" (")[0] in names):
            return False
        if goods.commodities_in([name]) - shared:
            return goods.is_surely_commodity(name)
        measure = _OTHER_MEASURE.search(plain) or (" " in plain and words.is_unit(name))
        return goods.is_qualifier(name) or bool(measure)

    odd = list(filter(is_odd, names))
    if odd and len(odd) < len(names) / 2:
        odd = [name for name in odd if name not in known_places(odd)]
    if not odd:
        return ""
    doubt = f"{listed(odd, 4)} {'does' if len(odd) == 1 else 'do'} not sound like a place."
    if len(odd) >= _ODD_SHARE * len(names):
        return doubt
    report.caution(f"{doubt} Leave out whatever is not a market for the same good.")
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
    if len(known_places(names[:100])) >= 0.6 * len(names[:100]):
        return ""
    return (
        f"“{levels.index[-1]}” costs {np.exp(np.ptp(logs)):,.0f} times as much as “{levels.index[0]}”, the "
        "series are not seen to move together, and the gazetteer knows too few of the names."
    )
