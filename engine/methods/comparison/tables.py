"""The `comparison` analysis: cells, their changes, contrasts of changes, and the checks on them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.wording import count, listed, time_unit
from engine.errors import InputError
from engine.methods.comparison.checking import Checked, check_cells, claim_of
from engine.methods.comparison.choices import MEASURES, ComparisonSettings, Measure
from engine.methods.comparison.layout import Part, are_goods, parts_of
from engine.methods.comparison.measuring import Measurer
from engine.methods.comparison.periods import DEARTHS, PHASES
from engine.methods.comparison.sentences import UNTOLD, Wording, verdict_of
from engine.models.cells.estimates import Change, Measured, contrast
from engine.models.findings import finding_seconds
from engine.models.grading import Grade, grade
from engine.models.grouping import ALL, DISTANCE, Cell
from engine.models.route_costs import route_seconds
from engine.panel import Panel

MOST_CONTRASTED = 15  # cells, as five groups make; with more, only those within groups are contrasted
_CHANGE = ["period", "base", "measure", "ratio", "low", "high", "strength", "verdict", "rests_on"]
CHANGES = ["group_a", "group_b", *_CHANGE, "markets", "status", "sentence"]
CONTRASTS = ["group_a", "group_b", "other_a", "other_b", *_CHANGE, "status", "sentence"]
CHECKS = ["check", "kind", "group_a", "group_b", "period", "measure", "estimate", "ratio", "overturns"]


class _Tables:
    def __init__(self, parts: list[Part], wording: Wording, graded: bool) -> None:
        self.wording, self.graded = wording, graded
        self.periods = [period.name for period in parts[0].periods]
        self.cells: list[Cell] = [cell for part in parts for cell in part.cells]
        self.measured: list[dict[Measure, Measured]] = []
        self.checked: list[list[Checked]] = []
        for part in parts:
            measurer, measured = Measurer(part), list[dict[Measure, Measured]]()
            for cell in part.cells:
                report(0.3 * (len(self.measured) + len(measured)) / len(self.cells), "Measuring each cell")
                measured.append(measurer.measure(cell))
            self.measured += measured
            self.checked += check_cells(measurer, part, measured) if graded else [[] for _ in measured]

    def _names(self, at: int, side: str = "group") -> dict[str, Any]:
        return {f"{side}_a": self.cells[at].name_a, f"{side}_b": self.cells[at].name_b}

    def figures(self) -> Iterator[dict[str, Any]]:
        for at, measured in enumerate(self.measured):
            for period, name in enumerate(self.periods):
                for measure, found in measured.items():
                    figure = found.figures[period]
                    limits = {"estimate": figure.estimate, "low": figure.low, "high": figure.high}
                    counts = {
                        "markets": figure.markets,
                        "status": figure.status,
                        "observations": figure.observations,
                    }
                    yield self._names(at) | {"period": name, "measure": measure} | limits | counts

    def _under_checks(self, at: int, measure: Measure, step: int) -> dict[str, Change]:
        return {
            check.name: check.measured[measure].changes[step]
            for check in self.checked[at]
            if measure in check.measured
        }

    def _row(
        self, change: Change, verdict: str, checked: dict[str, Change], step: int, measure: Measure
    ) -> tuple[dict[str, Any], Grade]:
        graded = Grade()
        if self.graded and change.status == OK:
            graded = grade(claim_of(change), {name: claim_of(other) for name, other in checked.items()})
        names = {"period": self.periods[step + 1], "base": self.periods[0], "measure": measure}
        limits = {"ratio": change.ratio, "low": change.low, "high": change.high, "markets": change.markets}
        words = {"strength": graded.strength, "verdict": verdict, "rests_on": graded.rests_on}
        return names | limits | words | {"status": change.status}, graded

    def changes(self) -> Iterator[dict[str, Any]]:
        for at, measured in enumerate(self.measured):
            for step in range(len(self.periods) - 1):
                for measure, found in measured.items():
                    change, checked = found.changes[step], self._under_checks(at, measure, step)
                    row, graded = self._row(change, verdict_of(measure, change), checked, step, measure)
                    row |= self._names(at)
                    yield row | {
                        "sentence": self.wording.change(
                            row, (found.figures[0], found.figures[step + 1]), graded, change.records_explain
                        )
                    }

    def contrasts(self) -> Iterator[dict[str, Any]]:
        few = len(self.cells) <= MOST_CONTRASTED
        for ends in combinations(
            [n for n, cell in enumerate(self.cells) if few or cell.name_a == cell.name_b], 2
        ):
            for step in range(len(self.periods) - 1):
                for measure in MEASURES:
                    one, other = (self.measured[at][measure].changes[step] for at in ends)
                    found = contrast(one, other)
                    firsts, seconds = (self._under_checks(at, measure, step) for at in ends)
                    checked = {
                        name: contrast(firsts.get(name, one), seconds.get(name, other), (one, other))
                        for name in (firsts | seconds if found.status == OK else ())
                    }
                    verdict = {-1: "lower", 0: "no clear difference", 1: "higher"}[found.direction]
                    row, graded = self._row(
                        found, verdict if found.status == OK else UNTOLD, checked, step, measure
                    )
                    row |= self._names(ends[0]) | self._names(ends[1], "other")
                    yield row | {"sentence": self.wording.contrast(row, (one.ratio, other.ratio), graded)}

    def checks(self) -> Iterator[dict[str, Any]]:
        for at, checks in enumerate(self.checked):
            for check in checks:
                for measure, found in check.measured.items():
                    own = [Change(status=UNTOLD), *self.measured[at][measure].changes]
                    for period, (base, change) in enumerate(zip(own, [own[0], *found.changes], strict=True)):
                        against = (
                            base.status == OK and grade(claim_of(base), {"": claim_of(change)}).overturned_by
                        )
                        names = {
                            "check": check.change,
                            "kind": check.kind,
                            "period": self.periods[period],
                            "measure": measure,
                        }
                        figures = {"estimate": found.figures[period].estimate, "ratio": change.ratio}
                        yield self._names(at) | names | figures | {"overturns": bool(against)}


def comparison(panel: Panel, settings: ComparisonSettings) -> Result:
    """Groups × periods, each cell by PPML with pair and date effects. `contrasts` are differences in
    differences of logs."""
    parts = parts_of(panel, settings)
    alone = len(parts) == 1 and [cell.name_a for cell in parts[0].cells] == [ALL]
    wording = Wording(panel, are_goods(settings), alone, parts[0].periods)
    found = _Tables(parts, wording, settings.grade)
    cells, changes = pd.DataFrame(found.figures()), pd.DataFrame(found.changes(), columns=CHANGES)
    calendar = panel.own_calendar
    tables = {
        "cells": cells,
        "changes": changes,
        "contrasts": pd.DataFrame(found.contrasts(), columns=CONTRASTS),
        "checks": pd.DataFrame(found.checks(), columns=CHECKS),
        "periods": pd.DataFrame(
            [
                (period.name, *calendar.labels(span), period.label(panel))
                for period in parts[0].periods
                for span in period.spans
            ],
            columns=["period", "start", "end", "label"],
        ),
        "groups": pd.DataFrame(list(_members(parts)), columns=["group", "market"]),
    }
    in_periods = np.any(parts[0].rows, axis=0)
    used = [part.record.panel.observed[np.ix_(in_periods, _grouped(part))] for part in parts]
    return Result(
        tables,
        int(sum(seen.sum() for seen in used)),
        _notes(panel, parts),
        summary={
            "finding": wording.finding(cells, changes),
            "goods": wording.goods,
            "time_unit": time_unit(panel),
        },
    )


def _grouped(part: Part) -> np.ndarray:
    return np.any([cell.a | cell.b for cell in part.cells], axis=0)


def _members(parts: list[Part]) -> Iterator[tuple[str, str]]:
    for part in parts:
        for cell in part.cells:
            if cell.name_a == cell.name_b:
                yield from ((cell.name_a, part.record.panel.markets[column]) for column in cell.columns)


def _notes(panel: Panel, parts: list[Part]) -> tuple[str, ...]:
    left = np.array(panel.markets, object)[~_grouped(parts[0])].tolist() if len(parts) == 1 else []
    return (
        f"gap is the mean absolute difference of two prices, in per cent (100 × log); half_life is in "
        f"{time_unit(panel)}; shock_size is the standard deviation of a market's shocks, in per cent; "
        "comovement "
        "is the correlation of two markets' shocks. observations counts prices or, for shocks, their "
        "changes.",
        "In changes, ratio is the period over the base, and markets counts those that link the two. In "
        "contrasts, "
        "ratio is the change of group_a and group_b over that of other_a and other_b. Intervals are 95%, "
        "each on "
        "its own, and hold for these markets.",
        *[f"In no group, {count(len(left), 'market')}: {listed(left, 8)}."] * bool(left),
        *dict.fromkeys(note for part in parts for note in part.record.notes),
    )


def comparison_seconds(panel: Panel, settings: ComparisonSettings) -> float:
    try:
        groups = len(panel.goods) if are_goods(settings) else len(settings.groups(panel))
    except InputError:
        return 0.0
    text = (settings.periods or "").casefold()
    cells = (
        groups
        if are_goods(settings)
        else max(groups * (groups + 1) / 2, 3 * (settings.grouping or "").startswith(DISTANCE))
    )
    fits = cells * (text.count(",") + 1 + (DEARTHS in text) + 3 * (PHASES in text))
    once = finding_seconds(panel) * (groups if are_goods(settings) else 1)
    return route_seconds(panel) + (4 * once + 0.08 * fits if settings.grade else once + 0.02 * fits)
