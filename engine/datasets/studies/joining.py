"""Several sources' prices of one good as one Panel: on common dates, with each place's series settled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.wording import count, number
from engine.datasets.archive import MAX_CELLS, MAX_MARKETS
from engine.datasets.studies.study import Match
from engine.datasets.studies.tables import unit_key
from engine.errors import InputError
from engine.panel import FREQUENCIES, About, Calendar, Geography, Panel
from engine.panel.quotes import stated_unit
from engine.panel.resampling import Sampling, resample
from engine.places.names import fold

Member = tuple[str, str]  # a source's label, and a market in it
FEWEST_TO_SPLICE = 3
_DONE = {
    "merge": "{a} and {b} were merged, by their geometric mean where both have a price.",
    "prefer": "{a} was preferred to {b}, which fills only the dates that it lacks.",
    "splice": "{b} was spliced to {a}, times {factor}, their usual ratio on {shared}.",
}


@dataclass
class Series:
    members: list[Member]
    prices: NDArray[np.float64]
    unit: str  # what is known of it; "" if nothing


@dataclass
class Joined:
    panel: Panel
    members: dict[str, list[Member]]  # what stands behind each market of the panel
    said: list[str] = field(default_factory=list)  # what was done
    refused: dict[Match, str] = field(default_factory=dict)


def spoken(member: Member) -> str:
    return f"{member[1]} ({member[0]})"


def _common_dates(
    parts: Mapping[str, Panel], sampling: Sampling | None, said: list[str]
) -> tuple[Calendar, dict[str, tuple[int, NDArray[np.float64]]]]:
    """The coarsest calendar, and each source's first period and prices on it."""
    coarsest = max(parts.values(), key=lambda panel: FREQUENCIES.index(panel.calendar.frequency))
    calendar, placed = coarsest.calendar, {}
    # Like is set beside like: a long period's price is an average unless its source says otherwise.
    sampling = sampling or ("last" if coarsest.about.averaged is False else "mean")
    for label, panel in parts.items():
        own, first = panel.calendar, panel.first
        if own.frequency != calendar.frequency:
            finer = replace(calendar, frequency=own.frequency, weekday=own.weekday)
            panel = replace(
                panel,
                calendar=finer if own.frequency == "weekly" else replace(calendar, frequency=own.frequency),
            )
            panel = resample(panel, calendar.frequency, sampling)
            first, taken = (
                panel.first,
                "average of the recorded prices" if sampling == "mean" else "last price",
            )
            said.append(f"{label} is {own.frequency}, and gives the {taken} of each {calendar.period_name}.")
        elif own.frequency == "weekly":  # each week goes to the nearest
            first = int(calendar.periods(own.days(first) + np.timedelta64(3, "D")))
        elif own.frequency == "annual" and own.year_start != calendar.year_start:
            said.append(
                f"The years of {label} start in month {own.year_start}, and the others' in month "
                f"{calendar.year_start}. They are matched by number, so one may seem to lead the other."
            )
        placed[label] = first, panel.prices
    return calendar, placed


def _combined(first: Series, second: Series, match: Match, vouched: bool) -> tuple[NDArray[np.float64], str]:
    a, b, factor = first.prices, second.prices, 1.0
    both = ~np.isnan(a + b)
    if match.how == "splice":
        if both.sum() < FEWEST_TO_SPLICE:
            raise InputError(
                f"they share {count(int(both.sum()), 'date')}, and a splice needs {FEWEST_TO_SPLICE}"
            )
        factor = float(np.exp(np.median(np.log(a[both] / b[both]))))
    elif not vouched and not (first.unit and unit_key(first.unit) == unit_key(second.unit)):
        raise InputError("they are not known to be in one unit, so they can only be spliced or both kept")
    prices = np.where(np.isnan(a), factor * b, a)
    words = {"factor": number(factor, 4), "shared": count(int(both.sum()), "date")}
    said = _DONE[match.how].format(a=spoken(match.first), b=spoken(match.second), **words)
    return np.where(both, np.sqrt(a * b), prices) if match.how == "merge" else prices, said


def _unit(panel: Panel, label: str, market: str) -> str:
    """A source that states no unit is taken to have one of its own, as it is when it stands alone."""
    own = "" if panel.about.same_unit is False else f"the unit of {label}"
    return stated_unit(panel, market) or own


def _names(series: Sequence[Series], always_labelled: set[str]) -> Iterator[str]:
    taken: set[str] = set()
    by_name = defaultdict(list)
    for one in series:
        by_name[fold(one.members[0][1])].append(one.members[0][0])
    for one in series:
        label, market = one.members[0]
        name = (
            market
            if label not in always_labelled and by_name[fold(market)][0] == label
            else f"{market} ({label})"
        )
        while name in taken:
            name += "′"
        taken.add(name)
        yield name


def _geography(parts: Mapping[str, Panel], members: Mapping[str, list[Member]]) -> Geography:
    """A place takes each fact from the first source that has it. Its source is its region, failing any
    other.
    """
    facts: dict[str, Any] = {name: {} for name in ("places", "regions", "kinds", "boundaries")}
    names = {member: name for name, behind in members.items() for member in behind}
    for (label, market), name in names.items():
        for kind, known in facts.items():
            if market in (given := getattr(parts[label].geography, kind)):
                known.setdefault(name, given[market])
        if len(parts) > 1:
            facts["regions"].setdefault(name, label)
    links: dict[frozenset[str], tuple[str, str]] = {}
    # One source's list of neighbours would leave the others' markets with none.
    if all(panel.geography.neighbours for panel in parts.values()):
        for label, panel in parts.items():
            for a, b in panel.geography.neighbours:
                if (label, a) in names and (label, b) in names and names[label, a] != names[label, b]:
                    link = names[label, a], names[label, b]
                    links.setdefault(frozenset(link), link)
    return Geography(**facts, neighbours=tuple(links.values()))


def join(
    parts: Mapping[str, Panel],
    matches: Sequence[Match],
    sampling: Sampling | None,
    vouched: bool,
    always_labelled: set[str],
) -> Joined:
    """Names that no match settles are all kept, the later ones with their source's label."""
    if len(parts) == 1 and not any(match.how != "both" for match in matches):
        ((label, panel),) = parts.items()
        return Joined(panel, {market: [(label, market)] for market in panel.markets})
    said: list[str] = []
    calendar, placed = _common_dates(parts, sampling, said)
    first = min(start for start, _ in placed.values())
    length = max(start + len(prices) for start, prices in placed.values()) - first
    markets = sum(len(panel.markets) for panel in parts.values())
    if markets > MAX_MARKETS or length * markets > MAX_CELLS:
        raise InputError(
            f"Together these sources have {markets:,} markets over {length:,} periods: too many."
        )
    series: dict[Member, Series] = {}
    for label, (start, prices) in placed.items():
        whole = np.full((length, prices.shape[1]), np.nan)
        whole[start - first : start - first + len(prices)] = prices
        for market, column in zip(parts[label].markets, whole.T, strict=True):
            series[label, market] = Series([(label, market)], column, _unit(parts[label], label, market))
    refused = {}
    for match in matches:
        a, b = series.get(match.first), series.get(match.second)
        if a and b and a is not b and match.how != "both":
            try:
                a.prices, done = _combined(a, b, match, vouched)
            except InputError as refusal:
                refused[match] = str(refusal)
                continue
            a.members += b.members
            series |= dict.fromkeys(b.members, a)
            said.append(done)
    kept = [one for member, one in series.items() if one.members[0] == member]
    names = tuple(_names(kept, always_labelled))
    members = {name: one.members for name, one in zip(names, kept, strict=True)}
    about = _about(parts, dict(zip(names, (one.unit for one in kept), strict=True)), calendar, sampling)
    prices = np.column_stack([one.prices for one in kept])
    return Joined(
        Panel(calendar, first, prices, names, _geography(parts, members), about), members, said, refused
    )


def _about(
    parts: Mapping[str, Panel], units: dict[str, str], calendar: Calendar, sampling: Sampling | None
) -> About:
    abouts = [panel.about for panel in parts.values()]
    if len(abouts) == 1:
        return replace(abouts[0], units=tuple(units.items()) if abouts[0].units else ())
    one = len({unit_key(unit) for unit in units.values()}) == 1 and all(units.values())
    coarse = [
        panel.about.averaged for panel in parts.values() if panel.calendar.frequency == calendar.frequency
    ]
    made_means = len(coarse) < len(parts) and (
        sampling == "mean" or (not sampling and coarse[0] is not False)
    )
    caveats = (f"{label}: {text}" for label, panel in parts.items() for text in panel.about.caveats)
    return About(
        unit=next(iter(units.values())) if one else "",
        source="; ".join(dict.fromkeys((about.source or about.title).rstrip(".") for about in abouts)),
        citation=" ".join(dict.fromkeys(filter(None, (about.citation for about in abouts)))),
        caveats=tuple(caveats),
        simulated=any(about.simulated for about in abouts),
        commodity=abouts[0].commodity,
        same_unit=one,
        averaged=True if made_means or any(coarse) else False if set(coarse) == {False} else None,
        units=() if one else tuple(units.items()),
    )
