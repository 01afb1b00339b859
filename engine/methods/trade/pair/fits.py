"""Fitting the switching model: by simulation, and by a likelihood without memory."""

from collections.abc import Callable

import numpy as np
import scipy

from engine.core.progress import report
from engine.methods.trade.fitting.estimation import Ensemble, FitTest, Problem, coarsened, estimate
from engine.methods.trade.fitting.moments import Statistics, tamed
from engine.methods.trade.pair.switching import Switching, simulate_with_tangents
from engine.numerics.least_squares import Floats

_WIDTHS = np.array([2.0, 1.5, 1.5, 1.2, 0.8, 0.8, 1.0, 1.0, 1.0])
ENOUGH_INDEPENDENT, MOST_WIDENING = 60, 1.8  # periods, and a factor; see ../fit_constants.py
_LOG_ROOT_TAU = np.log(2 * np.pi) / 2
_LEAST_COST_SPREAD = 0.05  # below it, a cost could sit on one repeated gap and make the likelihood infinite


def simulated_periods(observed: int) -> int:
    return int(np.clip(10 * observed, 4000, 10000))


def independent_periods(gap: Floats) -> float:
    """The effective sample size n(1 − ρ) / (1 + ρ)."""
    y = tamed(gap) - np.nanmean(tamed(gap))
    rho = float(np.clip(np.nanmean(y[1:] * y[:-1]) / np.nanmean(y * y), 0, 0.99))
    return float(np.isfinite(y).sum() * (1 - rho) / (1 + rho))


def widening(gap: Floats) -> float:
    """A short, slow gap has made few swings, and so understates how much another sample would differ."""
    return float(np.clip(np.sqrt(ENOUGH_INDEPENDENT / independent_periods(gap)), 1, MOST_WIDENING))


def _centre(y: Floats) -> Floats:
    """Middling parameters for a gap of variance 1: costs of about the usual gap, a wider no-trade gap."""
    y = tamed(y)
    size = np.sqrt(np.nanmean(y * y))
    return np.array([np.nanmean(y) / size, np.log(size), np.log(size), np.log(size), -0.7, -0.7, 1, 1, 1])


def _closed(y: Floats) -> Floats:
    """A normal gap that no cost ever clips."""
    free = _centre(y) + np.array([0, 9, 9, 0, 0, 0, 0, 0, 0])
    free[0], free[3] = np.nanmean(y) / np.nanstd(y), np.log(np.nanstd(y))
    return free


def _starts(y: Floats, count: int, rng: np.random.Generator) -> list[Floats]:
    """Random guesses, and the two extremes that can look alike: no trade ever, and trade all the time."""
    centre, mean = _centre(y), float(np.nanmean(tamed(y)))
    never, always = centre.copy(), centre.copy()
    never[:4] = mean, np.log(max(-mean, 0) + 3), np.log(max(mean, 0) + 3), 0
    always[0], always[3] = 1.5 * centre[0], centre[3] + 1.5
    always[4:6] = np.log(np.log1p(1 / max(mean**2, 1))) / 2
    return [never, always, *(centre + 0.5 * _WIDTHS * rng.standard_normal((count - 2, len(centre))))]


def fit_by_simulation(
    gap: Floats,
    statistics: Callable[[Floats], Statistics],
    starts: int,
    draws: int,
    rng: np.random.Generator,
    traded: bool = True,
) -> tuple[Ensemble[Switching], FitTest]:
    """Match `statistics` with common random numbers. Unless `traded`, the best model has no trade."""
    scale = float(np.nanstd(tamed(gap)))
    y = coarsened(gap / scale)
    noise = rng.standard_normal((3, simulated_periods(int(np.isfinite(y).sum()))))
    problem = Problem(
        y,
        statistics(y),
        lambda free: simulate_with_tangents(free, noise),
        noise.shape[1],
        lambda free: Switching.from_free(free).simulate(rng.standard_normal((3, len(y))))[0],
        _centre(y),
        _WIDTHS,
        _closed(tamed(y)),
        trade_parameters=6,
        widening=widening(y),
    )
    guesses = _starts(y, starts, rng)
    restrict = None if traded else lambda _: _closed(tamed(y))
    return estimate(
        problem, lambda free: Switching.from_free(free, scale), guesses, draws, rng, 0.75, restrict
    )


def log_density(free: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The log density of each gap under the first six free parameters, and its gradient (parameters first).

    A gap y > 0 is either d, with the cost above it, or the cost, with d above it:
    f(y) = f_d(y) · P(cost > y) + f_cost(y) · P(d > y). A negative gap is the mirror image.
    """
    back = y >= 0
    sign, size = np.where(back, 1.0, -1.0), np.maximum(np.abs(y), 1e-12)
    cost_mean, log_spread = np.where(back, free[2], free[1]), np.where(back, free[5], free[4])
    reach, spread = size * np.exp(-free[3]), np.exp(log_spread)
    u, v = reach - sign * free[0], (np.log(size) - cost_mean) / spread
    log_u, log_v = -u * u / 2 - _LOG_ROOT_TAU, -v * v / 2 - _LOG_ROOT_TAU
    above_u, above_v = scipy.special.log_ndtr(-u), scipy.special.log_ndtr(-v)
    apart, trading = log_u - free[3] + above_v, log_v - log_spread - np.log(size) + above_u
    density = np.logaddexp(apart, trading)
    traded = np.exp(trading - density)
    by_u = -(1 - traded) * u - traded * np.exp(log_u - above_u)
    by_v = -traded * v - (1 - traded) * np.exp(log_v - above_v)
    by_mean, by_spread = -by_v / spread, -by_v * v - traded
    gradient = [-sign * by_u, by_mean * ~back, by_mean * back, -reach * by_u - (1 - traded)]
    return density, np.array([*gradient, by_spread * ~back, by_spread * back])


def fit_by_likelihood(
    gap: Floats, starts: int, draws: int, rng: np.random.Generator, traded: bool = True
) -> Ensemble[Switching]:
    """Maximum likelihood as if periods were independent (Tastan, section 3.5), with log-normal costs.

    They are not independent, so intervals come from reweighting whole blocks of periods.
    """
    scale = float(np.nanstd(tamed(gap)))
    y = coarsened(gap[np.isfinite(gap)] / scale)
    centre, widths = _centre(y)[:6], _WIDTHS[:6]
    lowest = np.r_[centre[:4] - 8 * widths[:4], np.log([_LEAST_COST_SPREAD] * 2)]
    bounds = scipy.optimize.Bounds(lowest, centre + np.r_[8 * widths[:4], 1.5, 1.5])
    rho = np.clip(np.corrcoef(y[1:], y[:-1])[0, 1], 0, 0.99)
    dependence = (1 + rho) / (1 - rho)  # about how many periods are worth one independent one
    blocks = np.arange(len(y)) // int(np.clip(3 * dependence, 1, len(y) // 10))

    def loss(free: Floats, weights: Floats, centre: Floats) -> tuple[float, Floats]:
        density, gradient = log_density(free, y)
        pull = (free - centre) / widths
        return pull @ pull / 2 - density @ weights, pull / widths - gradient @ weights

    def maximise(start: Floats, weights: Floats, centre: Floats) -> tuple[float, Floats]:
        found = scipy.optimize.minimize(
            loss, start, (weights, centre), "L-BFGS-B", jac=True, bounds=bounds, tol=1e-6
        )
        return found.fun, found.x

    def build(free: Floats) -> Switching:
        return Switching.from_free(np.r_[free, 0, 0, 0], scale)

    equal = np.ones(len(y))
    guesses = [np.clip(start[:6], bounds.lb, bounds.ub) for start in _starts(y, starts, rng)]
    optima = sorted((maximise(guess, equal, centre) for guess in guesses), key=lambda found: found[0])
    least, best = optima[0]
    rivals = [free for value, free in optima[1:] if value - least < 1.92 * dependence]
    # Departures from the normal shape are of third order and above, so they have less memory than the gap.
    gain = (log_density(best, y)[0] - log_density(_closed(y), y)[0]).sum()
    if 2 * gain < scipy.special.chdtri(4, 0.05) * (1 + rho**3) / (1 - rho**3):
        rivals.append(_closed(y)[:6])
    refits = []
    for done in range(draws):
        report(0.78 + 0.22 * done / draws, "Fitting the version without memory")
        weights = rng.exponential(size=blocks[-1] + 1)[blocks]
        refits.append(maximise(best, weights, centre + widths * rng.standard_normal(6))[1])
    if not traded:
        best, rivals = _closed(y)[:6], [*rivals, best]
    return Ensemble(build(best), [build(free) for free in rivals], [build(free) for free in refits])
