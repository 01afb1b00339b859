"""The shapes that a closing curve can take, and the least-squares mix of them that fits best.

Half a gap's mean squared change over k periods is  V(k) = n² + f²·(1 − passing(k)) + s²·(1 − r^k):
recording noise, a passing part, and a wandering premium.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from engine.numerics.least_squares import Floats

STEP = 0.1
GRID = np.exp(
    np.arange(np.log(0.1), np.log(6000), STEP)
)  # half-lives in rows; the ends stand for 0 and never
# Trade among many markets has many roots. These are standard deviations of the log of their rates.
SPREADS = np.array([0, 0.5, 0.75, 1.05])
PREMIUM_YEARS = 6  # the shortest half-life of a premium, which is also
PREMIUM_TIMES = 6  # at least so many times the passing one
# After none: premiums with these multiples of that half-life, a random walk, and a steady drift.
PREMIUMS = (1, 1.8, 4)
KINDS_OF_PREMIUM = len(PREMIUMS) + 3
_NODES, _SHARES = np.polynomial.hermite_e.hermegauss(5)
_SHARES = _SHARES / _SHARES.sum()


def _rates(spread: float) -> Floats:
    """Rates of closing, log-normally spread, whose mixed autocorrelation is a half after one period."""
    rates = np.exp(spread * _NODES)
    return rates * scipy.optimize.brentq(lambda x: _SHARES @ np.exp(-x * rates) - 0.5, 0.1, 10)


@lru_cache(maxsize=1)
def _all_rates() -> Floats:
    return np.array([_rates(spread) for spread in SPREADS])[:, None] / GRID[:, None]


def passing_left(lags: Floats, spread: object = slice(None), at: object = slice(None)) -> Floats:
    """(Spreads × half-lives ×) lags: the share of a passing gap that is left."""
    return _SHARES @ np.exp(-_all_rates()[spread, at][..., None] * lags)  # type: ignore[index]


def _kept_by_averaging(rates: Floats) -> Floats:
    """The variance of a period's average, over what its covariances at lags 1, 2... extrapolate to."""
    rates = np.clip(rates, 1e-4, 30)
    return (rates + np.expm1(-rates)) / (2 * np.sinh(rates / 2) ** 2)


def wandering(lags: Floats, rows_per_year: float, at: object = slice(None)) -> Floats:
    """Kinds of premium × (half-lives ×) lags: its part of V(k) as if prices were averages, in any unit."""
    shortest = np.maximum(PREMIUM_YEARS * rows_per_year, PREMIUM_TIMES * GRID[at])[..., None]
    rates = [np.log(2) / (times * shortest) for times in PREMIUMS]
    walk = np.zeros(shortest.shape) + lags - 1 / 3
    return np.array(
        [0 * walk, *(-np.expm1(-rate * (lags - 1 / 3)) / rate for rate in rates), walk, 0 * walk + lags**2]
    )


@dataclass(frozen=True)
class Shapes:
    """For one set of lags. Prices may be averages, so noise is measured from the least that they allow."""

    lags: Floats
    rows_per_year: float
    averaging: Floats  # spreads × half-lives: the share of f² that averaging hides
    passing: Floats  # spreads × half-lives × lags
    premium: Floats  # kinds × half-lives × lags

    def curve(self, at: tuple[int, ...], sizes: Floats, lags: Floats) -> Floats:
        """V at `lags` of 1 or more, for the (kind of premium, spread, half-life) `at`."""
        kind, spread, place = at
        passing = 1 - self.averaging[spread, place] - passing_left(lags, spread, place)
        return sizes[0] + sizes[1] * passing + sizes[2] * wandering(lags, self.rows_per_year, place)[kind]

    def fit(self, means: Floats, whitener: Floats) -> tuple[Floats, Floats, Floats]:
        """Kinds × spreads × half-lives of the least sum of squares; the three sizes, none negative; and the
        premium's size if it could be negative, with its precision.

        Where gaps last a period or more the first lags are well measured, and the noise takes what they
        leave.
        """
        y, one = whitener @ means, whitener.sum(axis=1)
        p, w = self.passing @ whitener.T, self.premium @ whitener.T
        py, p1, wy, w1 = p @ y, p @ one, (w @ y)[:, None], (w @ one)[:, None]
        pp, ww = np.vecdot(p, p), np.vecdot(w, w)[:, None]
        pw, mean, count = np.vecdot(p, w[:, None]), y @ one / (one @ one), one @ one
        net = (
            pp * (1 + 1e-12) - p1**2 / count,
            pw - p1 * w1 / count,
            ww - w1**2 / count,
            py - p1 * mean,
            wy - w1 * mean,
        )
        gain, f, s = _two_sizes(*net, pp)
        precision = np.maximum(net[2] - net[1] ** 2 / net[0], 1e-10 * ww + 1e-100)
        premium = np.array([np.where(s > 0, s, np.minimum(net[4] - net[1] * f, 0) / precision), precision])
        gain += mean**2 * count
        sizes = np.array([mean - (f * p1 + s * w1) / count, f, s])
        if (bound := (sizes[0] < 0) & (GRID < 1)).any():
            terms = [np.broadcast_to(term, bound.shape)[bound] for term in (pp, pw, ww, py, wy, pp)]
            gain[bound], sizes[1, bound], sizes[2, bound] = _two_sizes(*terms)
            sizes[0, bound] = 0
        return np.maximum(y @ y - gain, 0), sizes, premium


def _two_sizes(
    pp: Floats, pw: Floats, ww: Floats, py: Floats, wy: Floats, scale: Floats
) -> tuple[Floats, ...]:
    """Non-negative least squares on two regressors, from cross-products: the explained sum, and each
    slope."""
    pp, ww = pp + 1e-12 * scale + 1e-300, ww + 1e-300
    determinant = np.maximum(pp * ww - pw**2, 1e-10 * pp * ww + 1e-300)
    f, s = (py * ww - wy * pw) / determinant, (wy * pp - py * pw) / determinant
    f_alone, s_alone = np.maximum(py, 0) / pp, np.maximum(wy, 0) / ww
    both, first = (f > 0) & (s > 0), f_alone * py >= s_alone * wy
    f, s = np.where(both, f, f_alone * first), np.where(both, s, s_alone * ~first)
    return 2 * (f * py + s * wy - f * s * pw) - f**2 * pp - s**2 * ww, f, s


@lru_cache(maxsize=32)
def shapes_for(lags: tuple[int, ...], rows_per_year: float) -> Shapes:
    at = np.array(lags, float)
    averaging = 1 - _kept_by_averaging(_all_rates()) @ _SHARES
    passing = 1 - averaging[..., None] - passing_left(at)
    return Shapes(at, rows_per_year, averaging, passing, wandering(at, rows_per_year))
