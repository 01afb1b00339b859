"""The size of a cell's price shocks, and their correlation, like for like in each period.

A shock is a price's change less what its last gap from the common level foretold, so that faster closing does
not pass for bigger shocks. The two measures are the pair model's (Brunt and Cannon, eqs. 14 and 15), pooled.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.cleaning.record import Record
from engine.models.cells.coverage import Coverage
from engine.models.cells.errors import Errors, Runs, errors_of, some_pairs
from engine.models.cells.estimates import Change, Figure, Measured, fieller, no_change
from engine.models.gap_index import LEAST_SHARED
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import date_levels, ratio, table_levels
from engine.numerics.overlaps import Indices, Mask

FEW_CHANGES = f"no two of these markets have {LEAST_SHARED} price changes on the same dates"
NEAR_NOTHING = "co-movement in the base period is too near zero for a ratio"
# In a short period a market's own figures are unsure, so they start from all markets', worth so many dates.
PRIOR_FOR_SLOPE, PRIOR_FOR_SIZE = 60, 10
DATES_FOR_A_PREMIUM = 48  # a premium from fewer would swallow part of the shocks


@dataclass(frozen=True)
class Shocks:
    """Markets × dates, in logs and in each market's standard deviations of the period. NaN where unknown."""

    plain: Floats
    standard: Floats

    @classmethod
    def of(cls, record: Record, periods: Sequence[Mask]) -> "Shocks":
        gaps, changes = record.gaps.values, np.diff(record.moves, axis=0, prepend=np.nan)
        known = ~np.isnan(changes)
        changes -= ratio(np.nansum(changes, axis=0), known.sum(axis=0))  # inflation is no shock
        shocks = np.full(changes.shape, np.nan)
        for rows in periods:
            later = np.flatnonzero(rows[1:] & rows[:-1]) + 1
            seen = known[later]
            before, count = np.where(seen, gaps[later - 1], 0), seen.sum(axis=0)
            before -= seen * ratio(before.sum(axis=0), count) * (count >= DATES_FOR_A_PREMIUM)
            moved = np.nan_to_num(gaps[later] - gaps[later - 1])
            products, squares = (before * moved).sum(axis=0), (before**2).sum(axis=0)
            weights = record.weights
            pooled = ratio(np.array(products @ weights), np.array(squares @ weights))
            slopes = pooled + (ratio(products, squares) - pooled) * count / (count + PRIOR_FOR_SLOPE)
            shocks[later] = changes[later] - np.clip(slopes, -1, 0) * before
        squares = np.array([np.nansum(shocks[rows] ** 2, axis=0) for rows in periods]).T
        counts = np.array([np.isfinite(shocks[rows]).sum(axis=0) for rows in periods], float).T
        usual = np.outer(*table_levels(squares, counts, sweeps=30))
        sizes, standard = (
            np.sqrt((squares + PRIOR_FOR_SIZE * usual) / (counts + PRIOR_FOR_SIZE)),
            shocks.copy(),
        )
        for rows, size in zip(periods, sizes.T, strict=True):
            standard[rows] /= np.where(size > 1e-9, size, np.nan)
        return cls(np.where(np.isnan(standard), np.nan, shocks).T.copy(), standard.T.copy())

    def select(self, columns: Indices) -> "Shocks":
        return Shocks(self.plain[columns], self.standard[columns])

    def counted(self, pairs: Mask) -> Mask:
        seen = np.isfinite(self.plain).astype(np.float32)
        return pairs & (seen @ seen.T >= LEAST_SHARED)


def shock_levels(shocks: Shocks, pairs: Mask, periods: Sequence[Mask]) -> tuple[Floats, Floats]:
    """By period: the standard deviation of a market's shocks in per cent, and two markets' correlation.

    Pairs' sums of squares are each fitted as a_pair · d_period. The correlation is 1 less the squared
    differences of standardised shocks over their squares.
    """
    a, b = np.nonzero(np.triu(shocks.counted(pairs), 1))
    tables = np.zeros((4, len(a), len(periods)))
    for period, rows in enumerate(periods):
        seen = 1.0 * np.isfinite(shocks.plain[:, rows])
        plain, standard = (np.nan_to_num(values[:, rows]) for values in (shocks.plain, shocks.standard))
        both = [square[a, b] + square[b, a] for square in (plain**2 @ seen.T, standard**2 @ seen.T)]
        apart = np.maximum(both[1] - 2 * (standard @ standard.T)[a, b], 0)
        tables[:, :, period] = (seen @ seen.T)[a, b], *both, apart
    counts, found = tables[0], []
    for sums, power in zip(tables[1:], (0.5, 1, 1), strict=True):
        by_pair = sums.sum(axis=1)
        level = date_levels(by_pair, sums.sum(axis=0), counts.__matmul__, counts.__rmatmul__, memory=4)
        usual = ratio(by_pair, counts @ level)
        found.append((usual**power).sum() / max(len(a), 1) * level**power)
    known = np.where(found[1] > 0, 1, np.nan)
    return 100 * found[0] * known / np.sqrt(2), 1 - ratio(found[2], found[1]) * known


def shocks_in_periods(shocks: Shocks, pairs: Mask, periods: Sequence[Mask]) -> tuple[Measured, Measured]:
    """The size of shocks, and their co-movement."""
    if not (counted := shocks.counted(pairs)).any():
        return (Measured.withheld(len(periods), FEW_CHANGES),) * 2
    sizes, correlations = shock_levels(shocks, pairs, periods)
    plain, standard, seen = shocks.plain, shocks.standard, np.isfinite(shocks.plain.T)
    ends, coverage = some_pairs(counted, standard.T), Coverage.of(seen, counted, periods)
    runs = Runs.of(periods, ((seen @ counted.astype(np.float32)) * seen).sum(axis=1) > 0)
    squares, standard_squares = plain**2, standard**2
    of_size, of_squares, of_apart = (
        errors_of(*runs.sums(sizes_of, *ends), ends, runs)
        for sizes_of in (
            lambda a, b: squares[a] + squares[b],
            lambda a, b: standard_squares[a] + standard_squares[b],
            lambda a, b: (standard[a] - standard[b]) ** 2,
        )
    )
    of_size = of_size.scaled(np.full(len(periods), 0.5))
    figures = coverage.figures(sizes, of_size)
    errors = of_squares.scaled(np.nan_to_num(1 - correlations), less=of_apart)
    return Measured(figures, coverage.changes(figures, of_size), of_size.swaying), _comovement(
        correlations, errors, coverage
    )


def _comovement(correlations: Floats, errors: Errors, coverage: Coverage) -> Measured:
    """Intervals are even in Fisher's z, and a ratio's is Fieller's, since the base may be near zero."""
    figures: list[Figure] = []
    for period, value in enumerate(correlations):
        inside = np.clip(value, -1 + 1e-9, 1 - 1e-9)
        reach = errors.margin(period) / (1 - inside**2)
        figures.append(
            coverage.figure(period, value, *np.tanh(np.arctanh(inside) + np.array([-reach, reach])))
        )
    changes = []
    for period, figure in enumerate(figures[1:], 1):
        change = no_change(figures[0], figure, linking := coverage.linking(period))
        changes.append(change or _ratio(correlations[0], figure.estimate, errors, period, linking))
    return Measured(figures, changes)


def _ratio(base: float, value: float, errors: Errors, period: int, linking: int) -> Change:
    parts = errors.by_run[[0, period]]
    variance, quantile = errors.variance(parts[1] - parts[0])
    if limits := fieller(np.array([base, value]), parts, quantile):
        return Change.within(
            value / base, *limits, linking, errors.by_date(parts[1] - value / base * parts[0])
        )
    direction = int(np.sign(value - base)) * bool((value - base) ** 2 > quantile**2 * variance)
    return Change(status=NEAR_NOTHING, markets=linking, direction=direction)
