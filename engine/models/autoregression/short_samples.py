"""The unit-root tests' distributions in samples that are short for their lags or their seasons.

The libraries' p-values assume a long series. They are kept where simulation confirms them, and replaced where
it does not. The simulation repeats everything done to the data, including the choice of lags.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from engine.models.autoregression.dickey_fuller import (
    Trend,
    autocovariances,
    deterministics,
    dickey_fuller_rows,
    level_t_ratio,
    long_run_variance,
    usual_most_lags,
    without,
)
from engine.models.autoregression.ng_perron import NG_PERRON_TESTS, gls_detrended, m_statistics
from engine.models.autoregression.wild import Simulation, without_seasons
from engine.numerics.critical_values import Floats, Outcome

SEED, DRAWS, BATCH_CELLS = 1979, 1999, 400_000
LONG, OBSERVATIONS_PER_LAG = 300, 25  # with more than both, the usual p-values hold
LONGEST_SIMULATED = 1500
CONFIRMED = (0.03, 0.07)  # the simulated size at which a 5% test is left alone
ASYMPTOTIC_5 = {"adf": (-2.862, -3.411), "pp": (-2.862, -3.411), "dfgls": (-1.941, -2.848)}  # c, ct


def lags_of_draws(
    y: Floats, trend: Trend | None, most: int, weight: float = 2, modified: bool = False
) -> Floats:
    """As `choose_lags`, for many well-behaved series at once. `weight` is the penalty for a lag."""
    terms = deterministics(y.shape[-1], trend or "n")[most + 1 :]
    rows = without(terms, dickey_fuller_rows(y, most)[:, [most, *range(most), most + 1]])
    factor, count = np.linalg.cholesky(rows @ rows.swapaxes(1, 2)), rows.shape[-1]
    variance = np.cumsum(factor[:, -1, ::-1] ** 2, axis=1)[:, :-1][:, ::-1] / count
    penalty = np.arange(most + 1.0)
    if modified:
        slopes = np.cumsum(np.linalg.inv(factor[:, :-1, :-1])[:, :, 0] * factor[:, -1, :-1], axis=1)
        penalty = penalty + (slopes * factor[:, :1, 0]) ** 2 / variance
    return np.asarray(np.argmin(np.log(variance) + weight * penalty / count, axis=1))


def at_own_lags(statistic: Callable[[Floats, int], Floats], y: Floats, lags: Floats | int) -> Floats:
    """`statistic` of each row of `y`, with that row's lags."""
    each = np.broadcast_to(lags, len(y))
    found = np.concatenate([statistic(y[each == k], int(k)) for k in np.unique(each)])
    return np.asarray(found[np.argsort(np.argsort(each, kind="stable"))])


def phillips_perron(y: Floats, trend: Trend, bandwidth: int | None) -> Floats:
    """arch's Z-tau, for each row."""
    length = y.shape[-1]
    level, change = np.moveaxis(without(deterministics(length - 1, trend), dickey_fuller_rows(y, 0)), -2, 0)
    squares = np.vecdot(level, level)
    slope = np.vecdot(level, change) / squares
    shocks = change - slope[..., None] * level
    short_run, freedom = np.mean(shocks**2, axis=-1), length - 2 - len(trend)
    long_run = long_run_variance(
        shocks, int(np.ceil(12 * (length / 100) ** 0.25)) if bandwidth is None else bandwidth
    )
    plain = slope * np.sqrt(squares * freedom / (length - 1) / long_run)
    return np.asarray(plain - (long_run - short_run) * (length - 1) / (2 * np.sqrt(long_run * squares)))


def kpss(y: Floats, trend: Trend, bandwidth: int | None) -> Floats:
    """arch's statistic for each row, with Hobijn, Franses and Ooms's bandwidth unless one is given."""
    length = y.shape[-1]
    residuals = without(deterministics(length, trend), y)
    gamma, lags = autocovariances(residuals, length - 1), np.arange(length)
    width = np.full((*y.shape[:-1], 1), bandwidth or 0)
    if bandwidth is None:
        first = gamma[..., : int(length ** (2 / 9)) + 1]
        ratio = 2 * first @ lags[: first.shape[-1]] / (2 * first.sum(axis=-1) - first[..., 0])
        width = np.minimum(np.floor(1.1447 * (ratio**2 * length) ** (1 / 3)), length)[..., None]
    long_run = 2 * np.vecdot(gamma, np.maximum(1 - lags / (width + 1), 0)) - gamma[..., 0]
    return np.asarray(np.sum(residuals.cumsum(axis=-1) ** 2, axis=-1) / length**2 / long_run)


def battery_statistics(y: Floats, trend: Trend, lags: int | None) -> dict[str, Floats]:
    """The statistics of the tests of a unit root, for each row. Those whose lags do not fit are left out."""
    length, most = y.shape[-1], usual_most_lags(y.shape[-1])
    terms, found = deterministics(length, trend), {"pp": phillips_perron(y, trend, lags)}
    if length >= 2 * (lags or 0) + 10:
        own = lags_of_draws(y, trend, most) if lags is None else lags
        found["adf"] = at_own_lags(lambda x, k: level_t_ratio(x, k, terms), y, own)
        own = lags_of_draws(without(terms, y), None, most) if lags is None else lags
        found["dfgls"] = at_own_lags(
            lambda x, k: level_t_ratio(x, k, terms[:, :0]), gls_detrended(y, trend), own
        )
    if length >= 10 * (lags or 0):
        own = lags_of_draws(without(terms, y), None, most, modified=True) if lags is None else lags
        found |= zip(
            NG_PERRON_TESTS, at_own_lags(lambda x, k: m_statistics(x, trend, k), y, own).T, strict=True
        )
    return found


@lru_cache(maxsize=200)
def null_draws(length: int, trend: Trend, lags: int | None, seasons: int) -> dict[str, Floats]:
    """Of random walks. `seasons` is their number if they are removed."""
    rng, found = np.random.default_rng(SEED), defaultdict(list)
    labels = np.arange(length) % seasons if seasons else None
    cells = DRAWS * length * (min(usual_most_lags(length) if lags is None else lags, length // 2) + 2)
    for batch in np.array_split(np.arange(DRAWS), min(-(-cells // BATCH_CELLS), DRAWS)):
        noise = rng.standard_normal((len(batch), length))
        for test, values in battery_statistics(
            without_seasons(noise.cumsum(axis=1), labels), trend, lags
        ).items():
            found[test].append(values)
    return {test: np.concatenate(parts) for test, parts in found.items()}


def confirmed(
    outcome: Outcome, length: int, trend: Trend, lags: int | None, simulation: Simulation
) -> Outcome:
    """The outcome itself if its p-value holds at these settings; otherwise with a simulated one."""
    tabulated = np.isfinite(outcome.p)
    if tabulated and length > max(LONG, OBSERVATIONS_PER_LAG * (lags or 0)) and not simulation.seasons_matter:
        return outcome
    seasons = len(np.unique(np.asarray(simulation.seasons))) if simulation.seasons_matter else 0
    if not seasons and length > 12 * (lags or 0):  # nearby lengths share one simulation
        length = min(
            round(20 * 1.15 ** np.ceil(np.log(length / 20) / np.log(1.15) - 1e-9)), LONGEST_SIMULATED
        )
    draws = null_draws(length, trend, lags, seasons)[outcome.test]
    critical = ASYMPTOTIC_5.get(outcome.test, (outcome.critical_5,) * 2)[trend == "ct"]
    size = np.mean(draws <= critical)
    if tabulated and CONFIRMED[0] <= size <= CONFIRMED[1]:
        return outcome
    facts = {"nobs": outcome.nobs, "lags": outcome.lags, "null": outcome.null}
    return Outcome.from_draws(outcome.test, outcome.statistic, draws, "left", **facts)
