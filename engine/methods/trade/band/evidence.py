"""Do large gaps close faster than small ones, once bad records are allowed for?

An error in a recorded price also makes a large gap that closes at once. But an error shows in the latest
*surprise*, whereas a transport cost acts on the gap's *level* however it was reached. So the change in the
gap is regressed on its distance beyond a band, beside the level itself and terms in the latest surprise.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.methods.trade.linear_gap import Floats, LinearGap
from engine.numerics.least_squares import solve_products
from engine.numerics.significance import monte_carlo_p

_TAILS = np.array([0.05, 0.13, 0.3])  # the shares of gaps beyond an edge; each lower edge meets each upper


@dataclass(frozen=True)
class BandEvidence:
    statistic: float = np.nan  # the largest robust t-ratio of the pull beyond a band
    p: float = np.nan


def band_evidence(gap: Floats, waves: Floats, rng: np.random.Generator, draws: int = 499) -> BandEvidence:
    """The edges do not exist under a linear gap, so the statistic's law is bootstrapped (Hansen 1996)."""
    observed = _statistics(gap[None], waves)[0]
    null = np.concatenate(
        [_statistics(batch, waves) for batch in LinearGap.fit(gap, waves).draws(draws, rng)]
    )
    return BandEvidence(float(observed), float(monte_carlo_p(observed, null, "right", tie=1e-6)))


def _surprise_terms(levels: Floats, rows: np.ndarray) -> list[Floats]:
    """Terms that predict the error in each observed gap: from noise, from slips, and from changing noise."""
    follows = np.diff(rows) == 1
    before, after = levels[:, :-1][:, follows], levels[:, 1:][:, follows]
    root = np.clip((before * after).sum(axis=1) / ((before**2).sum(axis=1) + 1e-300), 0, 1)[:, None]
    last, earlier = (
        np.pad(
            levels[:, back:] - root ** (rows[back:] - rows[:-back]) * levels[:, :-back], ((0, 0), (back, 0))
        )
        for back in (1, 2)
    )
    # The return from a slip is a surprise too, but only against the slip itself and not the gap before it.
    both = np.clip(last, np.minimum(earlier, 0), np.maximum(earlier, 0))
    usual = 1.25 * np.abs(last).mean(axis=1, keepdims=True)
    nearby = scipy.ndimage.uniform_filter1d(np.minimum(last**2, 9 * usual**2), 61, mode="mirror")
    unrest = np.log(nearby / (usual**2 + 1e-300) + 1e-3)
    return [last, both - np.clip(both, -1.5 * usual, 1.5 * usual), last * unrest]


def _statistics(gaps: Floats, waves: Floats) -> Floats:
    """One for each row of `gaps`, which all have the same missing periods."""
    rows = np.flatnonzero(np.isfinite(gaps[0]))
    levels = gaps[:, rows] - gaps[:, rows].mean(axis=1, keepdims=True)
    levels /= np.maximum(levels.std(axis=1, keepdims=True), 1e-300)
    steps = np.flatnonzero(np.diff(rows) == 1)
    level = levels[:, steps]
    lower, upper = np.split(np.quantile(level, np.r_[_TAILS, 1 - _TAILS], axis=1)[..., None], 2)
    controls = [
        *np.broadcast_arrays(level, 1.0, *waves[rows[steps]].T),
        *(term[:, steps] for term in _surprise_terms(levels, rows)),
    ]
    beyond = [*np.minimum(level - lower, 0), *np.maximum(level - upper, 0)]
    variables, k = np.stack([*controls, *beyond, levels[:, steps + 1]], axis=1), len(controls)
    products = np.moveaxis(variables @ variables.mT, 0, -1)
    fit = solve_products(products, k, np.full(products.shape[1:], 100.0 * len(steps)))
    residuals = variables[:, k:] - fit.coefficients.T @ variables[:, :k]
    scores = residuals[:, :-1] * residuals[:, -1:]
    sums, squares, n = scores.sum(axis=2), scores @ scores.mT, len(_TAILS)
    own = np.einsum("dii->di", squares)
    variances = own[:, :n, None] + own[:, None, n:] + 2 * squares[:, :n, n:]
    # The floor keeps a ratio of rounding errors from passing for evidence.
    ratios = -(sums[:, :n, None] + sums[:, None, n:]) / np.sqrt(np.maximum(variances, 1e-10))
    return ratios.max(axis=(1, 2))
