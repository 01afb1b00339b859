"""A block bootstrap of the median half-life that keeps the dependence between pairs.

The regression's rows are cut into blocks of consecutive periods, and each draw takes the same blocks for
every pair. A row carries its own lags, so no lag joins two blocks. A draw's cross-products are a weighted sum
of the blocks', which makes it cheap. Seasonal means and the bias correction stay at their full-sample values.
"""

import math

import numpy as np
import scipy

from engine.methods.robustness.estimators import PAIR_ESTIMATORS, model_half_lives, samples_of
from engine.models.pair_model.estimates import estimate
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.products import BATCH_NUMBERS, Integers, Products, Samples
from engine.numerics.bootstrap import quantiles
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MOST_BLOCKS = 50
LEVEL = 0.95


def block_count(rows: int) -> int:
    """Blocks of about n^(1/3) rows, the usual rate for a variance, and longer in long series."""
    return min(MOST_BLOCKS, rows // math.ceil(rows ** (1 / 3)))


def _rows(samples: Samples, pairs: Integers) -> Floats:
    """Pairs × (1, gap, lagged changes, changes) × rows, and 0 on a row that the pair lacks."""
    first, second = (samples.variables(markets)[0] for markets in pairs.T)
    usable = samples.usable[0, pairs[:, 0]] & samples.usable[0, pairs[:, 1]]
    rows = np.empty((len(pairs), 2 * samples.lags + 4, usable.shape[1]))
    rows[:, 0], rows[:, 1], rows[:, 2::2], rows[:, 3::2] = (
        1,
        first[:, 0] - second[:, 0],
        first[:, 1:],
        second[:, 1:],
    )
    rows *= usable[:, None]
    if samples.seasons is not None:
        seasons = samples.seasons[0, samples.lags + 1 :]
        sums = rows @ np.eye(seasons.max() + 1)[seasons]
        rows[:, 1:] -= (sums[:, 1:] / np.maximum(sums[:, :1], 1))[..., seasons] * usable[:, None]
    return rows


def blocks_to_draw(samples: Samples, pairs: Integers, blocks: list[Integers]) -> int:
    """Fewer than there are, by (1 − h)², where h is the leverage of a typical block on the gap's coefficient.

    A few wide gaps carry much of the evidence and pull the fit towards themselves, so plain resampling
    understates the variance. This is the HC3 correction of MacKinnon and White (1985), applied to blocks.
    """
    rows = _rows(samples, pairs[:: len(pairs) // 50 + 1])
    present, gaps = rows[:, 0], rows[:, 1]
    squares = present * (gaps - gaps.sum(axis=1, keepdims=True) / present.sum(axis=1, keepdims=True)) ** 2
    shares = np.stack([squares[:, block].sum(axis=1) for block in blocks]) / squares.sum(axis=1)
    return max(round(len(blocks) * (1 - np.median((shares**2).sum(axis=0))) ** 2), len(blocks) // 2, 2)


def median_draws(
    panel: Panel, pairs: Integers, model: PairModel, bias: Floats, draws: int, rng: np.random.Generator
) -> tuple[Floats, int]:
    """Draws of the median over `pairs` (PAIR_ESTIMATORS × draws, in own periods), and the block count."""
    samples = samples_of(panel, model)
    used = np.flatnonzero(samples.usable[0, np.unique(pairs)].sum(axis=0) > 1)
    blocks = np.array_split(used, block_count(len(used)))
    drawn = blocks_to_draw(samples, pairs, blocks)
    weights = rng.multinomial(drawn, np.full(len(blocks), 1 / len(blocks)), draws).astype(float)
    width = 2 * model.lags + 4
    size = max(BATCH_NUMBERS // (width * max(width * draws, len(panel.prices))), 1)
    half_lives = []
    for start in range(0, len(pairs), size):
        rows = _rows(samples, pairs[start : start + size])
        by_block = np.stack([(part := rows[..., block]) @ part.mT for block in blocks], axis=-1)
        sums = (by_block.transpose(1, 2, 0, 3).reshape(-1, len(blocks)) @ weights.T).reshape(width, width, -1)
        nobs, totals = sums[0, 0], sums[0, 1:]
        centred = sums[1:, 1:] - totals[:, None] * totals / np.maximum(nobs, 1)
        cases = np.arange(len(nobs))
        products = Products(cases, centred, np.einsum("iic->ic", sums[1:, 1:]), np.ones_like(cases))
        fit, _ = estimate(products, nobs.round().astype(np.int64))
        batch = np.full((len(PAIR_ESTIMATORS), len(cases)), np.nan)
        batch[:, fit.cases] = model_half_lives(
            fit.coefficients, fit.omega, bias[..., start + fit.cases // draws]
        )
        half_lives.append(batch.reshape(len(batch), -1, draws))
    medians = quantiles(np.concatenate(half_lives, axis=1).transpose(0, 2, 1), [0.5])[0]
    return medians * panel.own_periods_per_row, len(blocks)


def interval(point: float, draws: Floats, blocks: int) -> tuple[float, float]:
    """Limits for a positive quantity: the draws' percentiles, moved so that their median is the estimate.

    Resampling repeats the estimator's bias, and the move takes that out. The tails are widened as Student's t
    would widen them for so few blocks. A draw with no value counts against both limits.
    """
    tail = float(scipy.stats.norm.cdf(scipy.stats.t.ppf((1 - LEVEL) / 2, blocks - 1)))
    missing = np.isnan(draws)
    low = np.quantile(np.where(missing, 0, draws), tail, method="inverted_cdf")
    high = np.quantile(np.where(missing, np.inf, draws), 1 - tail, method="inverted_cdf")
    middle = quantiles(draws, [0.5])[0]
    move = point / middle if 0 < point < np.inf and 0 < middle < np.inf else 1.0
    return min(float(low * move), point), max(float(high * move), point)


def bootstrap_seconds(pairs: float, rows: float, lags: int, draws: int) -> float:
    width = 2 * lags + 4
    return 3e-3 + pairs * (rows * width * 1.2e-8 + draws * (2e-7 + 2e-8 * width**2 + 3e-6 * (lags > 0)))
