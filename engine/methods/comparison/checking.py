"""Each cell again under each of the Answer's checks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.progress import report
from engine.core.result import OK
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.layout import Part
from engine.methods.comparison.measuring import Measurer
from engine.methods.comparison.periods import Period
from engine.models.cells.estimates import Change, Measured
from engine.models.checks import FEW_MARKETS, MANY_MARKETS, Check, checks_for
from engine.models.grading import Claim
from engine.models.grouping import REST

Cells = list[dict[Measure, Measured]]
NEARBY_YEARS = 5
_ONLY_SPEED = ("stretch", "frequency")  # shocks at another frequency are another quantity


@dataclass(frozen=True)
class Checked:
    """One cell under one check."""

    kind: str
    name: str  # what a change that it overturns turns on
    change: str  # what was done
    measured: dict[Measure, Measured]


def claim_of(change: Change) -> Claim:
    return Claim("", change.ratio, change.low, change.high)


def check_cells(measurer: Measurer, part: Part, measured: Cells) -> list[list[Checked]]:
    """For each cell, the checks that can move it. Its markets are left out as the Answer's are: each if they
    are few, or else those that sway a change most. The costly half-life goes without only those."""
    names = np.array(part.record.panel.markets, object)
    checks = [check for check in checks_for(part.record) if check.kind not in ("market", "neighbours")]
    found: list[list[Checked]] = []
    for cell, first in zip(part.cells, measured, strict=True):
        report(0.3 + 0.3 * len(found) / len(measured), "Leaving out markets and regions")
        swaying = {names[cell.columns[column]] for one in first.values() for column in one.swaying}
        count = len(cell.columns)
        singles = names[cell.columns] if count <= FEW_MARKETS else swaying if count <= MANY_MARKETS else ()
        omissions: list[tuple[str, str, tuple[str, ...]]]
        omissions = [("market", market, (market,)) for market in sorted(singles)]
        omissions += [(check.kind, check.name, check.markets) for check in checks if check.markets]
        found.append([])
        for kind, name, markets in omissions:
            kept = ~np.isin(names, markets)
            rest = replace(cell, a=cell.a & kept, b=cell.b & kept)
            if len(rest.columns) < len(cell.columns) and not measurer.obstacle(rest):
                costly = kind == "market" and name not in swaying
                measures = tuple(measure for measure in MEASURES if measure != "half_life" or not costly)
                again = measurer.remeasure(rest, _worth_checking(first, measures))
                found[-1].append(Checked(kind, name, f"without {name}", again))
    readings = [(check, part.periods) for check in checks if not check.markets] + list(_nearby(part))
    for done, (check, periods) in enumerate(readings):
        report(0.6 + 0.4 * done / len(readings), "Reading the prices in other ways")
        other = Measurer(replace(part, record=check.record(), periods=periods))
        for own, cell, first in zip(found, part.cells, measured, strict=True):
            if wanted := _worth_checking(first, tuple(_measures_of(check))):
                own.append(Checked(check.kind, check.name, check.change, other.remeasure(cell, wanted)))
    return found


def _nearby(part: Part) -> Iterator[tuple[Check, list[Period]]]:
    """Bad years early in a record of narrowing gaps would look wider than the rest for that alone."""
    base, *others = part.periods
    if base.word != REST or not others:
        return
    reach = round(NEARBY_YEARS * part.record.panel.own_calendar.periods_per_year)
    around = [(start - reach, end + reach) for period in others for start, end in period.spans]
    shared = ((max(a, c), min(b, d)) for a, b in base.spans for c, d in around)
    near = replace(base, spans=tuple(span for span in shared if span[0] <= span[1]))
    if near.rows(part.record.panel).sum() < 0.8 * part.rows[0].sum():
        name, change = "the long-run trend", f"against only the {NEARBY_YEARS} years on either side"
        yield Check("nearby", "trend", name, change, lambda: part.record), [near, *others]


def _measures_of(check: Check) -> Iterator[Measure]:
    for measure in MEASURES:
        bears = ("gaps" if measure == "gap" else "speed") in check.bears_on
        if bears and (measure == "half_life" or check.kind not in _ONLY_SPEED):
            yield measure


def _worth_checking(first: dict[Measure, Measured], measures: tuple[Measure, ...]) -> dict[Measure, Measured]:
    """Those with a change to grade or, for a single period, a figure."""
    return {
        measure: first[measure]
        for measure in measures
        if any(found.status == OK for found in first[measure].changes or first[measure].figures)
    }
