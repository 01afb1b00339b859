"""The other ways in which the same prices could fairly have been read. A firm verdict survives them all."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from engine.cleaning.doubted import Doubts
from engine.cleaning.fills import straight_fills
from engine.cleaning.record import Record, clean
from engine.cleaning.steps import Step, splice
from engine.core.wording import count, listed
from engine.models.adjustment.pull import nearest_markets
from engine.models.adjustment.speed import whole_curve
from engine.models.blocks import find_blocks
from engine.panel import Frequency
from engine.panel.neighbours import Adjacency, adjacency, available_rules
from engine.panel.resampling import resample

FEW_MARKETS = 20  # up to here each is left out; beyond it, those that sway a finding most
MANY_MARKETS = 200  # beyond here no single market or step decides anything
MOST_REGIONS, MOST_STEPS = 12, 3
FEWEST_ROWS = 24  # at a lower frequency
COARSER: dict[Frequency, Frequency] = {
    "daily": "weekly", "weekly": "monthly", "twice-monthly": "monthly", "monthly": "quarterly",
    "quarterly": "annual",
}  # fmt: skip
EVERYTHING, DYNAMICS = frozenset({"gaps", "pull", "speed"}), frozenset({"pull", "speed"})


@dataclass(frozen=True)
class Check:
    """`record()` gives the prices as this check reads them. Its panel may lack `markets`, or have a lower
    frequency; a check of kind "stretch" sets its `reach`, and one of kind "neighbours" its `neighbours`."""

    key: str  # for links
    kind: str  # market, region, block, step, prices, filled, season, stretch, frequency or neighbours
    name: str  # what a verdict that it overturns "turns on"
    change: str  # what was done, as it follows "the answer"
    record: Callable[[], Record]
    bears_on: frozenset[str] = EVERYTHING  # the size of gaps, pull, and speed
    markets: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # ordinary ones that do the same, if any


def checks_for(record: Record, suspects: Iterable[int] = ()) -> list[Check]:
    """Those that make a difference to these prices. `suspects` are the columns of the markets that sway a
    finding most, which stand for all where there are many."""
    return [
        *_omissions(record, suspects),
        *_splices(record),
        *_cleanings(record),
        *_readings(record),
        *_neighbour_rules(record),
    ]


def without_markets(record: Record, markets: Iterable[str]) -> Record:
    """Cleaned afresh, so that it is what leaving them out in the bar gives."""
    panel, dropped = record.panel, set(markets)
    rest = panel.select([market for market in panel.markets if market not in dropped])
    return clean(rest)


def _omissions(record: Record, suspects: Iterable[int]) -> Iterator[Check]:
    panel = record.panel
    names, regions = panel.markets, dict[str, list[str]]()
    for market in names:
        if region := panel.geography.regions.get(market):
            regions.setdefault(region, []).append(market)
    singles = (
        names
        if len(names) <= FEW_MARKETS
        else [names[column] for column in suspects if len(names) <= MANY_MARKETS]
    )
    sets = [("market", market, market, [market]) for market in sorted(set(singles))]
    largest = sorted(regions, key=lambda name: (-len(regions[name]), name))[:MOST_REGIONS]
    sets += [
        ("region", name, f"the region {name}", regions[name]) for name in sorted(largest) if len(regions) > 1
    ]
    for block in blocks.members if (blocks := find_blocks(record.gaps)) else ():
        members = sorted(names[column] for column in block)
        sets.append(("block", members[0], f"the block of {listed(members, 3)}", members))
    tried = set()
    for kind, key, name, markets in sets:
        if len(names) - len(markets) >= 2 and frozenset(markets) not in tried:
            tried.add(frozenset(markets))
            yield Check(
                f"{kind}:{key}",
                kind,
                name,
                f"without {name}",
                partial(without_markets, record, markets),
                markets=tuple(markets),
                settings={"exclude": markets},
            )


def _splices(record: Record) -> Iterator[Check]:
    """A step may be real, so it is undone only here."""
    panel, steps = record.panel, record.steps

    def spliced(some: list[Step]) -> Record:
        prices = panel.prices * np.exp(splice(record.levels, some))
        return replace(record, panel=replace(panel, prices=prices, goods={}))

    def dated(step: Step) -> str:
        return panel.calendar.spoken(panel.first + step.row)

    # Those nearest the middle of a market's long record weigh most.
    weights = [
        abs(step.size)
        * min(panel.observed[: step.row, step.column].sum(), panel.observed[step.row :, step.column].sum())
        for step in steps[:100]
    ]
    steps = [steps[n] for n in np.argsort(-np.round(weights, 9), kind="stable")] + steps[100:]
    for step in steps[: MOST_STEPS if len(panel.markets) <= MANY_MARKETS or len(steps) == 1 else 0]:
        market = panel.markets[step.column]
        name = f"the step in {market}'s series in {dated(step)}"
        yield Check(
            f"step:{market}:{panel.dates[step.row]}",
            "step",
            name,
            f"without {name}",
            partial(spliced, [step]),
        )
    if len(steps) > 1:
        markets = list(dict.fromkeys(panel.markets[step.column] for step in steps))
        name = f"the {len(steps):,} steps in the series of {listed(markets, 4)}"
        yield Check("steps", "step", name, f"without {name}", partial(spliced, steps))


def _cleanings(record: Record) -> Iterator[Check]:
    panel = record.panel
    if doubted := int(record.doubted.sum()):
        prices = f"the {count(doubted, 'price')} that Data health doubts"
        trusting = Doubts(0 * record.doubts.sizes, record.doubts.reasons)
        yield Check(
            "doubted",
            "prices",
            f"leaving out {prices}",
            f"with {prices}",
            partial(replace, record, doubts=trusting),
        )
    suspect = record.filled | record.repeated | straight_fills(panel.prices, suspects=True)
    if (suspect & ~record.filled).sum() >= 0.01 * panel.nobs:
        name = "prices that may have been filled in"
        yield Check("filled", "filled", name, f"without {name}", partial(replace, record, filled=suspect))
    if record.has_seasons:
        plain = partial(replace, record, seasonal=False)
        yield Check(
            "season", "season", "the allowance for seasons", "with the seasons left in", plain, DYNAMICS
        )


def _readings(record: Record) -> Iterator[Check]:
    panel = record.panel
    for key, reach, times in (("shorter", 0.5, "half"), ("longer", 2.0, "twice")):
        name, change = f"the stretch (made {times} as long)", f"with gaps followed {times} as long"
        yield Check(key, "stretch", name, change, partial(replace, record, reach=reach), DYNAMICS)
    if coarser := COARSER.get(panel.calendar.frequency):
        rows = panel.calendar.periods_per_year / replace(panel.calendar, frequency=coarser).periods_per_year
        # Gaps that close within a period leave no trace at that frequency, which is nothing against them.
        if len(panel.prices) >= FEWEST_ROWS * rows and not whole_curve(record.gaps).half_life < rows:
            name, change = f"the frequency (made {coarser})", f"on {coarser} prices"
            yield Check(
                "frequency",
                "frequency",
                name,
                change,
                lambda: clean(resample(panel, coarser)),
                DYNAMICS,
                (),
                {"frequency": coarser, "sampling": "last"},
            )


def _neighbour_rules(record: Record) -> Iterator[Check]:
    panel = record.panel
    if "nearest" not in available_rules(panel) or len(panel.markets) < 7:
        return

    def with_rule(links: Callable[[], Adjacency]) -> Record:
        return replace(record, neighbours=links())

    rules: dict[str, tuple[str, Callable[[], Adjacency]]] = {
        "nearest": ("the five nearest", partial(nearest_markets, panel, 5)),
        "delaunay": ("those adjoining on the map", partial(adjacency, panel, "delaunay")),
    }
    for key, (words, links) in rules.items():
        name, change = f"the rule for neighbours ({words})", f"with {words} as neighbours"
        yield Check(
            f"neighbours:{key}", "neighbours", name, change, partial(with_rule, links), frozenset({"pull"})
        )
