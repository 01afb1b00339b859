"""Is there any sign of trade at all? The fitted models will find some in any gap, so this is asked first.

The statistic is the likelihood of the gap's histogram, averaged over a fixed spread of switching models, over
its likelihood as a normal gap. Its law comes from linear gaps with the data's own shocks, so heavy tails,
noise and changing volatility do not pass for trade.
"""

from functools import cache

import numpy as np
import scipy

from engine.methods.trade.linear_gap import Floats, LinearGap, orientation
from engine.numerics.significance import monte_carlo_p

LEVEL = 0.05
DRAWS = 399
_MODELS, _NEAREST = 6000, 800
_BINS, _REACH = 100, 5.0  # in standard deviations of the gap, on either side of its mean
_EDGES = np.linspace(-_REACH, _REACH, _BINS + 1)
_STRAY = 1e-5  # the least chance of any bin, so that no single gap decides
_DEPENDENCE = 2.0  # periods counted as one; it affects the test's power, not its size


def _even_normals(count: int, dimensions: int) -> Floats:
    return scipy.special.ndtri(scipy.stats.qmc.Halton(dimensions, scramble=False).random(count + 1)[1:]).T


@cache
def _models() -> Floats:
    """A column each: the no-trade gap's mean, both log costs' means and spreads, the gap's mean and spread.

    The no-trade gap has a spread of 1. All trade at least a tenth of the time.
    """
    normal, noise = _even_normals(_MODELS, 5)[..., None], _even_normals(200, 3)
    mean, costs, spreads = 1.3 * np.abs(normal[0]), 0.7 * normal[1:3] - 0.2, np.exp(0.65 * normal[3:] - 1.1)
    out, back = np.exp(costs + spreads * noise[1:, None])
    gaps = np.clip(mean + noise[0], -out, back)
    table = np.hstack([mean, *costs, *spreads, gaps.mean(axis=1)[:, None], gaps.std(axis=1)[:, None]])
    return table[(gaps != mean + noise[0]).mean(axis=1) >= 0.1].T


def _log_ratios(offset: float) -> Floats:
    """Bins × models: the log chance of each range of the standardised gap, less that for a normal gap.

    The models are those whose mean lies, like the data's, about `offset` standard deviations above zero.
    """
    models = _models()
    nearest = np.argsort(np.abs(np.arcsinh(models[5] / models[6]) - np.arcsinh(offset)))[:_NEAREST]
    mean, out, back, out_spread, back_spread, centre, spread = models[:, nearest]
    edges, cdf = centre + spread * _EDGES[:, None], scipy.special.ndtr
    size = np.log(np.maximum(np.abs(edges), 1e-9))
    above = cdf(mean - edges) * cdf((back - size) / back_spread)
    below = np.where(edges > 0, 1 - above, cdf(edges - mean) * cdf((out - size) / out_spread))
    return np.log((np.diff(below, axis=0) + _STRAY) / (np.diff(cdf(_EDGES))[:, None] + _STRAY))


def _statistics(gaps: Floats, log_ratios: Floats) -> Floats:
    y = gaps[:, np.isfinite(gaps[0])]
    y = (y - y.mean(axis=1, keepdims=True)) / np.maximum(y.std(axis=1, keepdims=True), 1e-300)
    # A gap is shared between the two nearest bins, so that rounding cannot tip it from one to the other.
    upper_share, lower = np.modf(np.clip((y + _REACH) * (_BINS / 2 / _REACH) - 0.5, 0, _BINS - 1 - 1e-9))
    cells = (lower.astype(int) + _BINS * np.arange(len(y))[:, None]).ravel()
    counts = np.bincount(cells, 1 - upper_share.ravel(), len(y) * _BINS)
    counts += np.bincount(cells + 1, upper_share.ravel(), len(counts))
    gains = counts.reshape(len(y), _BINS) @ log_ratios / _DEPENDENCE
    best = gains.max(axis=1)
    return best + np.log(np.exp(np.maximum(gains - best[:, None], -40)).mean(axis=1))


def trade_p(
    prices: Floats, in_money: bool, waves: Floats, rng: np.random.Generator, draws: int = DRAWS
) -> float:
    """The p-value of no trade ever, for periods × two prices, without those that are doubted.

    Without trade, a gap may be linear in money or in logs, and inflation alone bends the latter when it is
    seen in money. So the null is whichever of the two fits better.
    """
    a, b = prices.T[:: orientation(np.log(prices[:, 0] / prices[:, 1]))]
    ratio = np.log(a / b)
    gap = np.where(np.isnan(ratio), np.nan, a - b) if in_money else ratio
    log_ratios = _log_ratios(float(np.nanmean(gap) / max(np.nanstd(gap), 1e-300)))
    observed = _statistics(gap[None], log_ratios)[0]
    linear, in_logs, level = LinearGap.fit(gap, waves), LinearGap.fit(ratio, waves), np.sqrt(a * b)
    batches = linear.draws(draws, rng)
    if in_money and in_logs.shock_size * np.exp(np.nanmean(np.log(level))) < linear.shock_size:
        batches = (2 * level * np.sinh(ratios / 2) for ratios in in_logs.draws(draws, rng))
    null = np.concatenate([_statistics(batch, log_ratios) for batch in batches])
    return float(monte_carlo_p(observed, null, "right", tie=1e-6))
