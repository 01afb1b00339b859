"""What the gaps say for and against every possible speed of closing.

With g a gap less its usual level, and ρ the share that outlasts a period,

    Σ g[t−2]·(g[t−1] − g[t])  over  Σ g[t−2]·g[t−1]   is expected to be   (1 − ρ) / (1 − m).

m is the whole of the bias of short samples, even for gaps that never close; see `stretches`. Testing each ρ
in turn gives an interval that holds when the instrument is weak (Fieller's method).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.cleaning.records import OLDEST_INSTRUMENT, Gaps, ages
from engine.models.adjustment.stretches import HALF_LIVES, RATES, STEP, Stretch, from_usual, shortfall
from engine.numerics.least_squares import Floats

Z = 1.959963984540054
MOST_CELLS, SHORTEST_CELL = 40, 4
FEWEST_ROWS = 16


@dataclass(frozen=True)
class Moments:
    """Weighted products, as periods × series; one series if they were pooled."""

    closed: Floats  # g[t−2]·(g[t−1] − g[t])
    opened: Floats  # g[t−2]·g[t−1]
    moved: Floats  # half a squared change
    age: Floats  # how many rows further back the instrument was found
    mass: Floats  # the weights themselves
    memory: Floats  # half-lives × series: m

    @property
    def rows(self) -> NDArray[np.int64]:
        return (self.mass > 0).sum(axis=0)

    @property
    def mean_age(self) -> Floats:
        return self.age.sum(axis=0) / np.maximum(self.mass.sum(axis=0), 1e-300)


def moments(
    gaps: Gaps, rows: slice, stretch: Stretch, weights: Floats | None = None, pooled: bool = True
) -> Moments:
    """From some rows, cut into equal stretches, each with its own usual gaps."""
    weights = gaps.weights if weights is None else weights
    values = gaps.values[rows]
    edges = stretch.edges(len(values))
    sums = np.zeros((5, max(len(values), 1), 1 if pooled else len(weights)))
    spans, masses = [], []
    for first, stop in pairwise(edges):
        part, weight = values[first:stop], weights
        if pooled:
            present = (weights > 0) & ~np.isnan(part).all(axis=0)
            part, weight = part[:, present], weights[present]
        products, span = _products(part, weight, stretch, markets=gaps.level is not None)
        sums[:, first + 2 : stop] = products.sum(axis=2, keepdims=True) if pooled else products
        spans.append(span)
        masses.append(products[-1].sum(axis=0))
    lengths, position = np.unique(np.concatenate(spans), return_inverse=True)
    memory = (
        np.array([shortfall(int(length), stretch.drifting) for length in lengths]).reshape(-1, len(RATES)).T
    )
    if pooled:
        mass = np.bincount(position, np.concatenate(masses), len(lengths))
        return Moments(*sums, memory @ mass[:, None] / (mass.sum() or 1))  # type: ignore[call-arg]
    return Moments(*sums, memory[:, position[: len(weights)]])  # type: ignore[call-arg]


def usable_rows(values: Floats) -> NDArray[np.bool_]:
    """From the third period on: whether a value, the one before it and an instrument all exist."""
    seen = ~np.isnan(values)
    return seen[2:] & seen[1:-1] & (ages(seen[:-2]) <= OLDEST_INSTRUMENT)


def _products(values: Floats, weights: Floats, stretch: Stretch, markets: bool) -> tuple[Floats, Floats]:
    seen = ~np.isnan(values)
    if markets:
        seen &= seen.sum(axis=1, keepdims=True) > 1
    count = np.maximum(seen.sum(axis=0), 1)
    gaps = np.where(seen, values, 0)
    for _ in range(3 if markets else 0):  # this stretch's own premiums and level, in turn
        gaps = from_usual(gaps, seen, stretch.drifting)
        gaps -= seen * _centre(gaps, seen * weights)
    gaps = from_usual(gaps, seen, stretch.drifting)
    age = ages(seen[:-2])
    mass = (seen[2:] & seen[1:-1] & (age <= OLDEST_INSTRUMENT)) * weights * (count >= 4 + 2 * stretch.terms)
    first = np.take_along_axis(gaps, np.maximum(np.arange(len(age))[:, None] - age, 0), 0)
    second, third = gaps[1:-1], gaps[2:]
    if markets:  # among the markets that have all three prices, which is the same as taking all their pairs
        first, second, third = (term - _centre(term, mass) for term in (first, second, third))
        mass = mass * ((mass > 0).sum(axis=1, keepdims=True) > 1)
    own = mass * (1 - mass / np.maximum(mass.sum(axis=1, keepdims=True), 1e-300)) if markets else mass
    moved = mass * (third - second) ** 2 / 2
    # The usual level holds a little of each period's noise, which `moved` gives back.
    opened = mass * first * second + stretch.terms * moved / count
    products = np.stack([mass * first * (second - third), opened, moved, own * age, own])
    dates = np.arange(len(values), dtype=float)
    spread = dates**2 @ seen / count - (dates @ seen / count) ** 2
    span = np.sqrt(np.maximum(12 * spread + 1, 36))  # of the dates, had there been no gaps
    return products, np.exp((np.log(span) / STEP).round() * STEP).round()


def _centre(values: Floats, weights: Floats) -> Floats:
    return (np.einsum("ti,ti->t", values, weights) / np.maximum(weights.sum(axis=1), 1e-300))[:, None]


@dataclass(frozen=True)
class Cells:
    """Runs of periods, taken to be independent. Whatever markets share on a date stays within one."""

    starts: NDArray[np.intp]
    shares: Floats  # cells × series, of the weights
    quantile: Floats  # Student's 97.5% point, for as many cells as count when their volatility differs

    @classmethod
    def of(cls, mass: Floats, squares: Floats) -> "Cells":
        used = np.flatnonzero(mass.any(axis=1)) if mass.shape[1] == 1 else np.arange(len(mass))
        count = int(np.clip(len(used) // SHORTEST_CELL, 1, MOST_CELLS))
        starts = used[np.arange(count) * len(used) // count] if len(used) else np.zeros(1, np.intp)
        weights = np.add.reduceat(mass, starts)
        variances = np.add.reduceat(squares, starts) ** 2 / np.maximum(weights, 1e-300)
        freedom = variances.sum(axis=0) ** 2 / np.maximum((variances**2).sum(axis=0), 1e-300) - 1
        shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
        return cls(starts, shares, scipy.special.stdtrit(np.maximum(freedom, 1), 0.975))

    def errors(self, values: Floats) -> Floats:
        """Cells × series, whose squares add up to the variance of the total, stretched for being few."""
        sums = np.add.reduceat(values, self.starts)
        scale = self.quantile / Z / np.sqrt(np.maximum(1 - (self.shares**2).sum(axis=0), 1e-9))
        return (sums - self.shares * sums.sum(axis=0)) * scale

    def clearly_positive(self, values: Floats) -> NDArray[np.bool_]:
        return values.sum(axis=0) > Z * np.sqrt((self.errors(values) ** 2).sum(axis=0))


def scores(found: Moments) -> tuple[Floats, NDArray[np.bool_]]:
    """Half-lives × series: a normal score, positive where gaps closed faster than that half-life implies.

    Also whether the gaps last from one period to the next at all.
    """
    cells = Cells.of(found.mass, found.moved)
    rate = RATES[:, None]
    faded = np.minimum(np.exp(rate * found.mean_age), 1.5)  # an older instrument holds less of the gap
    expected = -np.expm1(-rate) / np.maximum(1 - found.memory * faded, (1 - found.memory) / 2)
    closed, opened = cells.errors(found.closed), cells.errors(found.opened)
    variance = (
        (closed**2).sum(axis=0)
        - 2 * expected * (closed * opened).sum(axis=0)
        + expected**2 * (opened**2).sum(axis=0)
    )
    variance *= 1 + 0.7 * found.memory  # for estimating the means, as for gaps that never close
    surplus = found.closed.sum(axis=0) - expected * found.opened.sum(axis=0)
    return surplus / np.sqrt(np.maximum(variance, 1e-300)), cells.clearly_positive(found.opened)


def crossing(score: Floats, height: float) -> Floats:
    """The half-life at which each rising score first passes `height`: 0 or infinite beyond the ends."""
    above = score > height
    after, columns = np.maximum(above.argmax(axis=0), 1), np.arange(score.shape[1])
    low, high = score[after - 1, columns], score[after, columns]
    rise = np.maximum(high - low, 1e-300)
    part = np.clip(height - low, 0, rise) / rise
    found = np.where(above[0], 0.0, HALF_LIVES[after - 1] * np.exp(STEP * part))
    return np.where(above.any(axis=0), found, np.inf)
