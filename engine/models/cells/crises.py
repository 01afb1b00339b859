"""How much faster or slower gaps closed in a period that is too short for a closing curve of its own.

In a crisis gaps are still growing to their new size, which a curve would take for fast closing. So the two
periods' rates of closing λ are set against each other directly. With g a gap and μ its usual level,

    g[t−1] + (g[t] − g[t−1]) / λ(t)  =  μ + a shock.

Taking away the mean of the later dates removes μ (forward orthogonal deviations), and the gap two dates back,
less the mean of the earlier ones, is the instrument. It knows nothing of any later shock, of recording error
at t or t−1, or of where a premium will wander, so neither a short period nor bigger shocks bias the rates.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.cleaning.holes import ages, carried
from engine.cleaning.record import Gaps
from engine.models.adjustment.curve import NO_MEMORY
from engine.models.cells.errors import FEWEST_RUNS, Runs
from engine.models.cells.estimates import Change, fieller
from engine.numerics.least_squares import Floats
from engine.numerics.like_for_like import ratio
from engine.numerics.overlaps import Mask

CRISIS_YEARS = 5  # the longest spell that counts as short
YEARS_AROUND, ROWS_AROUND = 5, 12  # at least, from which a usual level is taken on either side
FEWEST_EACH = 3  # dates of a series in each period
LONGEST_STEP = 4  # rows from one price to the next, across missing or repeated ones
USUAL_ROOT = 0.85  # scales such a step to one row's; a wrong one would move both periods nearly alike
CRISIS_TRUST = 0.3  # a stormy date says less about the usual level; any weight leaves the rates unbiased
TOO_FEW = "too few consecutive prices in this period, not counting any carried forward"
TOO_VAGUE = "the prices do not pin down how fast gaps closed in both periods"
VAGUE = 0.25  # the standard error of a share closed, beyond which the instrument is too weak


def is_short(rows: Mask, base: Mask, rows_per_year: float) -> bool:
    """Whether a period is one or more short spells beside a longer base, as a famine or the dearths are."""
    spells = max(int((np.diff(rows, prepend=False) & rows).sum()), 1)
    return bool(rows.sum() / spells <= CRISIS_YEARS * rows_per_year and 1.5 * rows.sum() <= base.sum())


@dataclass(frozen=True)
class Crisis:
    change: Change  # of the half-life
    series: Mask  # in both periods


def crisis_change(gaps: Gaps, other: Mask | None, base: Mask, rows: Mask) -> Crisis:
    """`other` marks one side's markets, if the pairs lie between two groups."""
    values, reach = gaps.values, max(round(YEARS_AROUND * gaps.rows_per_year), ROWS_AROUND)
    before, age = _previous(values), np.roll(ages(~np.isnan(values)), 1, axis=0).clip(0, LONGEST_STEP) + 1
    unbroken = np.where(rows, *(ages(~period[:, None])[:, 0] for period in (rows, base)))
    known = ~np.isnan(values - before) & (base | rows)[:, None] & (age <= np.maximum(unbroken, 1)[:, None])
    step = (values - before) * (1 - USUAL_ROOT) / (1 - USUAL_ROOT**age)
    terms = np.where(known, [before, step * base[:, None], step * rows[:, None]], 0)
    trust = np.where(rows, CRISIS_TRUST, 1)[:, None]
    later = _earlier_sums((trust * known)[::-1], reach)[::-1]
    terms -= [ratio(_earlier_sums((trust * term)[::-1], reach)[::-1], later) for term in terms]

    earlier = _earlier_sums(1.0 * ~np.isnan(values), reach)
    departures = values - _earlier_sums(np.nan_to_num(values), reach) / np.where(earlier > 2, earlier, np.nan)
    instrument = _previous(_previous(departures) + 0 * values)
    usable = known & (later > 3.5 * CRISIS_TRUST) & ~np.isnan(instrument)
    counts = np.array([usable[period].sum(axis=0) for period in (base, rows)])
    shared = counts.min(axis=0) * (counts.min(axis=0) >= FEWEST_EACH) * gaps.weights
    weights = usable * np.where(rows[:, None], ratio(shared, counts[1]), ratio(shared, counts[0]))
    products = np.array(
        [_over_pairs(np.nan_to_num(instrument), term, weights, gaps, other) for term in terms]
    )
    return Crisis(_solved(products, base, rows), shared > 0)


def _previous(values: Floats) -> Floats:
    """The last value before each row, if it is recent."""
    return np.vstack([np.full_like(values[:1], np.nan), carried(values, LONGEST_STEP - 1)[:-1]])


def _earlier_sums(values: Floats, reach: int) -> Floats:
    """Over the `reach` rows before each."""
    running = np.vstack([np.zeros((reach + 1, values.shape[1])), values[:-1]]).cumsum(axis=0)
    return running[reach:] - running[:-reach]


def _over_pairs(x: Floats, y: Floats, weights: Floats, gaps: Gaps, other: Mask | None) -> Floats:
    """By date, the weighted sum of (x_i − x_j)(y_i − y_j) over the pairs; x·y if the series are pairs."""
    if gaps.level is None:
        return (weights * x * y).sum(axis=1)
    sides = np.ones((x.shape[1], 2)) if other is None else np.column_stack([other, ~other]).astype(float)
    mass, of_x, of_y, both = (part @ sides for part in (weights, weights * x, weights * y, weights * x * y))
    paired = ((weights > 0).sum(axis=1) > 1) * mass.sum(axis=1)
    return ratio((mass[:, ::-1] * both - of_x * of_y[:, ::-1]).sum(axis=1), paired)


def _solved(products: Floats, base: Mask, rows: Mask) -> Change:
    """From terms × dates. The interval is Fieller's, for the ratio of the two rates."""
    runs = Runs.of([base, rows], products.any(axis=0) & (base | rows))
    counts = np.bincount(runs.owner, minlength=2)
    sums = np.array([products[:, period].sum(axis=1) for period in (base, rows)])
    if counts.min() < FEWEST_RUNS or not np.linalg.cond(sums[:, 1:]) < 1e10:
        return Change(status=TOO_FEW)
    inverse = np.linalg.inv(sums[:, 1:])
    times = -inverse @ sums[:, 0]  # one over each share closed
    closed = 1 / np.where(times == 0, np.nan, times)
    by_run = (runs.averaging > 0) @ (np.r_[1, times] @ products)
    own = ((runs.averaging > 0) @ products[1:].T)[np.arange(len(by_run)), runs.owner]
    by_run /= 1 - np.clip(
        own / sums[:, 1:].diagonal()[runs.owner], 1 / counts[runs.owner], 0.5
    )  # a jackknife
    errors = closed[:, None] ** 2 * inverse[:, runs.owner] * by_run
    if not (closed < 1).all():
        return Change(status=NO_MEMORY)
    rates, parts = -np.log1p(-closed), errors / (1 - closed[:, None])
    spread = np.bincount(runs.owner, (parts[1] - parts[0]) ** 2)
    freedom = spread.sum() ** 2 / max((spread**2 / (counts - 1)).sum(), 1e-300)
    found = fieller(rates, parts, float(scipy.special.stdtrit(max(freedom, 1), 0.975)))
    if found is None or found[1] <= 0 or np.linalg.norm(errors, axis=1).max() > VAGUE:
        return Change(status=TOO_VAGUE)
    high, estimate, low = (
        1 / share if share > 0 else np.inf for share in (found[0], rates[1] / rates[0], found[1])
    )
    by_date = (parts[0] / rates[0] - parts[1] / max(rates[1], rates[0] / 10)) @ np.sqrt(runs.averaging)
    return Change.within(estimate, low, high, 0, by_date)
