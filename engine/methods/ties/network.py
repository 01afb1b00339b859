"""Each market's own pull from its neighbours, and the path of a shock that those pulls imply.

The Answer's second regression, market by market, is  Δp_i = −a_i·p_i + b_i·(p̄_neighbours − p_i): a_i of a gap
closes anyway, and b_i by pull. One market's instrumented slopes are very noisy, so they are shrunk towards
the Answer's pooled ones by empirical Bayes. With W the neighbours' weights, a rise e is followed by A^h·e,
where A = I − diag(a + b) + diag(b)·W: the impulse response of a spatial vector autoregression.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.models.adjustment.cells import Cells
from engine.models.adjustment.pull import Pull, Terms
from engine.numerics.bootstrap import percentile_interval
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Z_95

RISE = 10  # per cent
DRAWS = 399
SPREADS = np.linspace(0.025, 0.6, 12)  # tried for how far markets differ, as shares of the pooled closing
UNFELT = 1e-5  # of the rise; a smaller response is given no band of its own


@dataclass(frozen=True)
class Network:
    """Arrays over the markets in the model. A draw is one column, and the first is the estimate."""

    columns: NDArray[np.intp]  # of the panel
    links: NDArray[np.intp]  # pairs of positions: a market, and a neighbour that pulls on it
    closing: Floats  # a + b
    pull: Floats  # b
    found: bool = True  # the Answer finds a pull from neighbours; or else the estimate is that none follows
    confirmed: bool = True  # and lasting weather cannot explain it; or else the others' bands reach zero

    @classmethod
    def of(cls, arrays: Mapping[str, Any]) -> "Network":
        return cls(**arrays)

    @property
    def arrays(self) -> dict[str, Any]:
        return {name: np.asarray(value) for name, value in vars(self).items()}

    def responses(self, source: int, horizon: int) -> Floats:
        """(Estimate, low, high) × horizons × markets, in per cent, after a rise at position `source`."""
        size, (market, neighbour) = len(self.columns), self.links.T
        weights = 1 / np.bincount(market, minlength=size)[market]
        mean = scipy.sparse.csr_array((weights, (market, neighbour)), (size, size))

        def paths(some: Any, pull: Floats, closing: Floats) -> Floats:
            near, found = mean[some][:, some], np.zeros((horizon + 1, *pull.shape))
            found[0, np.searchsorted(some, source)] = np.log1p(RISE / 100)
            for step in range(horizon):
                found[step + 1] = (1 - closing) * found[step] + pull * (near @ found[step])
            return 100 * np.expm1(found)

        strongest = self.pull.max(axis=1, keepdims=True)
        reach = paths(np.arange(size), strongest, np.maximum(self.closing[:, :1], strongest))
        felt = np.flatnonzero(reach.max(axis=(0, 2)) > UNFELT * RISE)
        drawn, found = paths(felt, self.pull[felt], self.closing[felt]), np.zeros((3, horizon + 1, size))
        estimate, (low, high) = drawn[..., 0], percentile_interval(drawn[..., 1:])
        found[:, :, felt] = estimate, np.minimum(low, estimate), np.maximum(high, estimate)
        found[1, :, np.arange(size) != source] *= bool(self.found and self.confirmed)
        found[:, 0, source] = RISE
        return found


def fit_network(terms: Terms, links: NDArray[np.bool_], pooled: Pull, rng: np.random.Generator) -> Network:
    """The slopes' mean and its interval are `pooled`'s. Each market's departure is its own, shrunk."""
    regressors = np.stack([-terms.own, terms.other - terms.own])
    instruments = np.stack([-terms.own_earlier, terms.other_earlier - terms.own_earlier])
    reach = np.einsum("jti,kti->ijk", instruments, regressors)
    weights = terms.weights
    inverse = np.linalg.pinv(np.einsum("ijk,i->jk", reach, weights))
    slopes = inverse @ np.einsum("jti,ti,i->j", instruments, terms.change, weights)
    errors = terms.change - np.einsum("k,kti->ti", slopes, regressors)
    variance = np.maximum((errors**2).sum(axis=0) / terms.used.sum(axis=0), 1e-18)
    noise = np.einsum("jti,kti,i->ijk", instruments, instruments, variance)
    scores = instruments * errors
    departure, doubt = _shrunk(reach, noise, scores.sum(axis=1).T, max(pooled.closing, pooled.share, 0.01))

    # The mean moves as the pooled pull does, with errors clustered by the same runs of dates.
    cells = Cells.of((terms.used @ weights)[:, None], (terms.change**2 @ weights)[:, None])
    by_cell = np.hstack([cells.errors(part[:, None]) for part in scores @ weights]) @ inverse.T
    shifts = rng.standard_normal((DRAWS, len(by_cell))) @ by_cell
    shifts *= (pooled.high - pooled.share) / Z_95 / max(shifts[:, 1].std(), 1e-12)
    by_strength = np.argsort(np.argsort(weights, kind="stable"))  # so that no draw depends on a name
    own = np.linalg.cholesky(doubt) @ rng.standard_normal((len(weights), 2, DRAWS))[by_strength]
    departure -= np.average(departure, axis=0, weights=weights * terms.used.sum(axis=0))
    centre = np.array([pooled.closing - pooled.share, pooled.share]) + departure
    anyway, pull = (centre[..., None] + np.pad(shifts.T + own, ((0, 0), (0, 0), (1, 0)))).transpose(1, 0, 2)
    closing = np.clip(anyway + pull, 0, 1)
    among = np.argwhere(links[np.ix_(terms.columns, terms.columns)])
    return Network(terms.columns, among, closing, np.clip(pull, 0, closing))


def _shrunk(reach: Floats, noise: Floats, scores: Floats, closing: float) -> tuple[Floats, Floats]:
    """The posterior mean and covariance of each market's departure δ, where scores = reach·δ + noise.

    δ is normal about 0. Its two spreads are unknown, so those tried are averaged by their likelihood.
    Nothing divides by `reach`, which a weak instrument leaves near zero.
    """
    weighted = np.linalg.pinv(noise) @ reach
    information, evidence = reach.mT @ weighted, np.einsum("ijk,ij->ik", weighted, scores)
    spreads = (closing * np.stack(np.meshgrid(SPREADS, SPREADS), axis=-1).reshape(-1, 1, 2)) ** 2
    (p, q), (_, r) = information.transpose(1, 2, 0)
    p, r = p + 1 / spreads[..., 0], r + 1 / spreads[..., 1]
    determinant = p * r - q * q
    covariance = np.array(np.broadcast_arrays(r, -q, -q, p)).reshape(2, 2, *p.shape) / determinant
    mean = np.einsum("jkgi,ik->gij", covariance, evidence)
    fit = ((mean * evidence).sum(axis=2) - np.log(determinant * spreads.prod(axis=2))).sum(axis=1) / 2
    shares = scipy.special.softmax(fit)
    departure = np.einsum("g,gij->ij", shares, mean)
    apart = mean - departure
    return departure, np.einsum("g,jkgi->ijk", shares, covariance) + np.einsum(
        "g,gij,gik->ijk", shares, apart, apart
    )
