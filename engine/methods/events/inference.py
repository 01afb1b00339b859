"""One design's effects with their intervals: by leaving out markets or, for few pairs, by permutation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from engine.core.result import OK
from engine.methods.events.comparison import Sums, compare
from engine.methods.events.sample import Sample
from engine.methods.events.trends import own_trends, without_trends
from engine.models import jackknife
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats

FEW_JOINED = 6  # markets; leaving one of so few out cannot show the error
PLACEBOS, PLACEBO_PAIRS = 79, 300
NOT_MEASURED = "too few pairs have prices in this year, in their base and among those not yet connected"
NO_PLACEBOS = "one connected pair needs at least five markets that were never connected, to be judged against"


@dataclass(frozen=True)
class Effects:
    """Sample 0 of `sums` is real. The others each lack some markets or, with a `pool`, are placebos."""

    sums: Sums
    joined: int  # markets
    waiting: int  # markets that were connected later or never
    pool: int = 0  # unconnected markets to which the real dates were dealt

    def interval(self, by_sample: Floats) -> dict[str, Any]:
        reach = self.margin(by_sample)
        if np.isnan(estimate := by_sample[0] + 0 * reach):
            alone = self.joined == 2 and np.isfinite(by_sample[0]) and not self.pool
            return {
                "effect": np.nan,
                "low": np.nan,
                "high": np.nan,
                "status": NO_PLACEBOS if alone else NOT_MEASURED,
            }
        return {"effect": estimate, "low": estimate - reach, "high": estimate + reach, "status": OK}

    def margin(self, by_sample: Floats) -> float:
        """Half the width of the 95% interval of a figure that is given for each sample."""
        if self.pool:
            # Conley and Taber's interval. Placebos among few markets repeat one another, hence Student's t.
            placebos = np.abs(by_sample[1:][np.isfinite(by_sample[1:])])
            if len(placebos) < PLACEBOS / 4:
                return np.nan
            spread = scipy.special.stdtrit(self.pool - 2, 0.975) * np.sqrt(np.mean(placebos**2))
            return float(max(np.quantile(placebos, 0.95), spread))
        if self.joined < 3:
            return np.nan
        # A pair goes with either end, which overstates the variance the more, the fewer markets a side has.
        variance, freedom = jackknife.variance_and_freedom(by_sample[1:])
        return float(jackknife.margin(variance * (1 - 1.5 / max(min(self.joined, self.waiting), 4)), freedom))


def estimate(sample: Sample, groups: Indices, since: Indices, base: int, trends: bool = False) -> Effects:
    """`groups` says, for each market, which others it is left out with."""
    fitted = own_trends(sample, len(groups)) if trends else None

    def alone(part: Sample, start: Floats | None = None) -> Sums:
        if trends and len(part.a):
            part = without_trends(part, own_trends(part, len(groups), start))
        return compare(
            part.outcomes, part.first, part.second, np.zeros((2, len(part.a)), np.intp), since, base
        )

    whole = sample if fitted is None else without_trends(sample, fitted)
    ends = groups[np.array([sample.a, sample.b])]
    sums = compare(whole.outcomes, whole.first, whole.second, ends, since, base, int(groups.max()) + 1)
    if not sums.used.any():
        return Effects(sums, 0, 0)
    joined = np.unique([sample.a[sums.used], sample.b[sums.used]])
    later = sample.first > sample.second[sums.used].min()
    waiting = len(np.unique([sample.a[later], sample.b[later]]))
    never = (sample.first >= sample.years) & ~np.isin([sample.a, sample.b], joined).any(axis=0)
    pool = np.unique([sample.a[never], sample.b[never]])
    if len(joined) <= FEW_JOINED and len(pool) >= len(joined) + 3:
        placebos = _placebos(sample.select(sums.used), sample.select(never), joined, pool)
        return Effects(_stacked(sums, list(map(alone, placebos))), len(joined), waiting, len(pool))
    if trends:  # their errors must be in the interval too
        parts = [
            alone(sample.select((ends != group).all(axis=0)), fitted) for group in range(groups.max() + 1)
        ]
        sums = _stacked(sums, parts)
    return Effects(sums, len(joined), waiting)


def _stacked(real: Sums, others: list[Sums]) -> Sums:
    found, expected = (
        np.concatenate([getattr(sums, name)[:, :1] for sums in (real, *others)], axis=1)
        for name in ("found", "expected")
    )
    return replace(real, found=found, expected=expected)


def _placebos(real: Sample, never: Sample, joined: Indices, pool: Indices) -> Iterator[Sample]:
    """The real pairs' dates and missing years, dealt to markets that were never connected."""
    rng, size = np.random.default_rng(0), int(max(joined.max(), pool.max())) + 1
    place = np.full((size, size), -1)
    place[never.a, never.b] = place[never.b, never.a] = np.arange(len(never.a))
    # Dealing in proportion to their records spares most draws from markets with no prices at the time.
    years = (~np.isnan(never.outcomes[0]) & ~np.isnan(real.outcomes[0]).all(axis=0)).sum(axis=1)
    best = np.zeros(size)
    np.maximum.at(best, np.concatenate([never.a, never.b]), np.tile(years, 2))
    chances = (best[pool] + 0.1) ** 2
    for _ in range(PLACEBOS):
        stand_in = np.zeros(size, np.intp)
        stand_in[joined] = rng.choice(pool, len(joined), replace=False, p=chances / chances.sum())
        dealt = place[stand_in[real.a], stand_in[real.b]]
        others = np.flatnonzero(~np.isin([never.a, never.b], stand_in[joined]).any(axis=0))
        own = real.select(dealt >= 0)
        placebo = never.select(np.concatenate([dealt[dealt >= 0], rng.permutation(others)[:PLACEBO_PAIRS]]))
        count = len(own.a)
        placebo.outcomes[:, :count] += 0 * own.outcomes
        placebo.first[:count], placebo.second[:count] = own.first, own.second
        yield placebo
