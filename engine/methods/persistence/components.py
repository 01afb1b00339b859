"""Harvey's structural model of one series with missing periods, and its outliers and shifts.

The series is scaled so that its changes have unit variance. The variances are estimated by statsmodels.
Interventions are then found one at a time, and the two steps alternate.
"""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import scipy

from engine.core.progress import report
from engine.numerics.critical_values import Floats, NotEstimable

Movement = Literal["wandering", "turning", "smooth"]
Kind = Literal["outlier", "level shift", "slope change"]
Intervention = tuple[Kind, int]
KINDS: tuple[Kind, ...] = ("outlier", "level shift", "slope change")
TRENDS = {"wandering": (True, False), "turning": (True, True), "smooth": (False, True)}  # level, slope vary
MIN_OBSERVATIONS, MAX_PERIODS = 40, 6000
MOST_INTERVENTIONS, MOST_HARMONICS = 20, 3
MOST_DAMPING = 0.995
CLEAR_CYCLE = 10.0  # a likelihood ratio, well above χ² as the period is searched for; see fit_constants.py
DIGITS = 7
NOISE_FLOOR = 1e-4  # keeps the outlier statistic defined when no noise is estimated


@dataclass(frozen=True, eq=False)
class Components:
    """Smoothed parts in the series' own units. The trend includes its shifts; the rest is noise."""

    trend: Floats
    trend_error: Floats
    season: Floats
    cycle: Floats
    outliers: Floats
    interventions: list[tuple[Kind, int, float, float]]  # kind, row, size, standard error
    deviations: dict[str, float]  # of each part's shocks
    cycle_period: float  # in rows; NaN without a cycle
    cycle_damping: float
    cycle_is_clear: bool  # it fits much better than swings that merely fade, and its period is not at a limit
    cycle_evidence: float
    converged: bool


def intervention_column(length: int, kind: Kind, at: int) -> Floats:
    time = np.arange(length) - at
    return {"outlier": time == 0, "level shift": time >= 0, "slope change": np.maximum(time + 1, 0)}[
        kind
    ].astype(float)


class _Model:
    """statsmodels' model, with the variances searched for as logs between bounds."""

    def __init__(self, length: int, per_year: float, movement: Movement, cycle: bool) -> None:
        seasonal = per_year > 1 and length >= 2 * per_year
        harmonics = min(MOST_HARMONICS, int(per_year // 2))
        shortest = max(1.5 * per_year, 2.5)
        self.periods = (shortest, min(30 * per_year, length / 3))
        self.cycle = cycle and self.periods[1] > 1.2 * shortest
        self.options = {
            "irregular": True,
            "level": True,
            "trend": True,
            "stochastic_level": TRENDS[movement][0],
            "stochastic_trend": TRENDS[movement][1],
            **dict.fromkeys(("cycle", "stochastic_cycle", "damped_cycle"), self.cycle),
            "freq_seasonal": [{"period": per_year, "harmonics": harmonics}] if seasonal else None,
            "stochastic_freq_seasonal": [False] if seasonal else None,
        }

    def of(self, y: Floats) -> Any:
        from statsmodels.tsa.statespace.initialization import Initialization
        from statsmodels.tsa.statespace.structural import UnobservedComponents

        model = UnobservedComponents(y, **self.options)
        # No periods are burnt, since the first may be missing. The last states are the stationary cycle.
        start, diffuse = Initialization(model.k_states), model.k_states - 2 * self.cycle
        start.set((0, diffuse), "approximate_diffuse")
        if self.cycle:
            start.set((diffuse, model.k_states), "stationary")
        model.ssm.initialization, model.ssm.loglikelihood_burn = start, 0
        return model

    def parameters(self, free: Floats) -> Floats:
        if not self.cycle:
            return np.exp(free)
        return np.array([*np.exp(free[:-1]), 1 - np.exp(free[-1])])

    def estimate(self, y: Floats, start: Floats | None = None) -> tuple[Floats, bool]:
        """The maximum-likelihood values, on the scale that `parameters` reads, and whether they converged."""
        model = self.of(y)
        bounds = self._bounds(model)
        guesses = [
            np.log([1e-4 if "trend" in name else 0.2 for name in model.param_names if "sigma2" in name])
        ]
        if self.cycle:
            guesses = [
                np.array([*guesses[0], log_frequency, np.log(np.clip(np.exp(log_frequency) / 4, 0.02, 0.4))])
                for log_frequency in np.linspace(bounds[-2, 0], bounds[-2, 1], 10)[1:-1]
            ]
        # The likelihood has several peaks in the cycle's period, so the two best of many starts are climbed.
        starts = sorted(guesses, key=lambda free: self._misfit(free, model))[:2] if start is None else [start]
        best = min((self._climb(model, free, bounds) for free in starts), key=lambda fit: fit.fun)
        return best.x, bool(best.success)

    def cycle_evidence(self, y: Floats, free: Floats) -> float:
        """The likelihood ratio against the same model at frequency zero, where the cycle merely fades."""
        model = self.of(y)
        bounds = self._bounds(model)
        bounds[-2] = np.log(1e-6)
        start = np.array([*free[:-3], max(free[-3], -2), bounds[-2, 0], max(free[-1], -3)])
        return 2 * len(y) * (self._climb(model, start, bounds).fun - self._misfit(free, model))

    def _bounds(self, model: Any) -> Floats:
        names = [name for name in model.param_names if name.startswith("sigma2")]
        variances = [(NOISE_FLOOR if "irregular" in name else 1e-10, 20) for name in names]
        cycle = [2 * np.pi / np.array(self.periods[::-1]), (1 - MOST_DAMPING, 0.7)] if self.cycle else []
        return np.log(np.array([*variances, *cycle]))

    def _misfit(self, free: Floats, model: Any) -> float:
        return -model.loglike(self.parameters(free)) / model.nobs

    def _climb(self, model: Any, start: Floats, bounds: Floats) -> Any:
        options = {"eps": 1e-5, "ftol": 1e-7, "maxiter": 80}
        return scipy.optimize.minimize(self._misfit, start, model, "L-BFGS-B", bounds=bounds, options=options)


def _innovations(model: _Model, y: Floats, parameters: Floats) -> Floats:
    """Standardised prediction errors at the observed periods. They are linear in `y`."""
    filtered = model.of(y).filter(parameters, return_ssm=True)
    return (filtered.forecasts_error[0] / np.sqrt(filtered.forecasts_error_cov[0, 0]))[np.isfinite(y)]


def auxiliary_residuals(smoothed: Any, y: Floats) -> Floats:
    """For each of KINDS and each period, the t-ratio that such an intervention would have."""
    noise = smoothed.obs_cov[0, 0, 0]
    estimates = np.full((3, len(y)), np.nan)
    variances = np.ones_like(estimates)
    estimates[0] = smoothed.smoothed_measurement_disturbance[0] / noise
    variances[0] = (noise - smoothed.smoothed_measurement_disturbance_cov[0, 0]) / noise**2
    # A shock in period t moves the level at t + 1; one to the slope is first seen at t + 2.
    scaled, covariance = smoothed.scaled_smoothed_estimator, smoothed.scaled_smoothed_estimator_cov
    for state, delay in ((0, 1), (1, 2)):
        estimates[1 + state, delay:] = scaled[state, :-delay]
        variances[1 + state, delay:] = covariance[state, state, :-delay]
    usable = np.isfinite(y) & (variances > 1e-5)
    return np.where(usable, estimates / np.sqrt(np.abs(variances) + 1e-300), 0)


def _regress(model: _Model, y: Floats, parameters: Floats, found: list[Intervention]) -> tuple[Floats, ...]:
    """Generalised least squares of the series on its interventions: their columns, sizes and errors."""
    columns = np.array([intervention_column(len(y), *one) for one in found]).reshape(len(found), len(y))
    if not found:
        return columns, np.empty(0), np.empty(0)
    design = np.column_stack([_innovations(model, column + 0 * y, parameters) for column in columns])
    weights = np.linalg.pinv(design)
    return columns, weights @ _innovations(model, y, parameters), np.sqrt((weights**2).sum(axis=1))


def _find_interventions(
    model: _Model, y: Floats, parameters: Floats, found: list[Intervention]
) -> list[Intervention]:
    """Add the largest auxiliary residual while it passes a 5% Bonferroni bound for the whole search."""
    bound = -scipy.special.ndtri(0.025 / (len(KINDS) * np.isfinite(y).sum()))
    found = list(found)
    while len(found) < MOST_INTERVENTIONS:
        columns, sizes, _ = _regress(model, y, parameters, found)
        smoothed = model.of(y - sizes @ columns).smooth(parameters, return_ssm=True)
        # At either end a shift cannot be told from an outlier; the factor gives such ties to the outlier.
        ratios = np.abs(np.nan_to_num(auxiliary_residuals(smoothed, y))) * [[1.001], [1], [1]]
        kind, at = np.unravel_index(ratios.argmax(), ratios.shape)
        if ratios[kind, at] < bound or (KINDS[kind], at) in found:
            break
        found.append((KINDS[kind], int(at)))
    return found


def decompose(
    values: Floats, per_year: float, movement: Movement, cycle: bool, intervene: bool
) -> Components:
    """`values` may hold NaN anywhere but at its ends. Raises NotEstimable."""
    seen = values[np.isfinite(values)]
    if len(seen) < MIN_OBSERVATIONS:
        raise NotEstimable(f"needs {MIN_OBSERVATIONS} observations, and has {len(seen)}")
    if len(values) > MAX_PERIODS:
        raise NotEstimable(f"takes at most {MAX_PERIODS:,} periods: choose a lower frequency")
    steps = np.diff(seen)  # only a unit of measurement, so it may reach across holes
    if np.count_nonzero(np.abs(steps - np.median(steps)) > 1e-10) < 10:
        raise NotEstimable("prices change too seldom or too regularly")
    # Rounded, and turned so that its first clear move is up: the search then takes the same path whatever
    # the unit of the prices, or the order of a pair.
    centre, scale = seen.mean(), steps.std()
    sign = np.sign(steps[np.argmax(np.abs(steps) > 1e-3 * scale)])
    y, model = (
        (sign * (values - centre) / scale).round(DIGITS) + 0.0,
        _Model(len(values), per_year, movement, cycle),
    )
    with warnings.catch_warnings(action="ignore"):
        report(0.05, "Estimating trend, season and cycle")
        free, converged = model.estimate(y)
        found: list[Intervention] = []
        for done in (0.6, 0.8) if intervene else ():
            report(done, "Looking for outliers and shifts")
            before, found = found, _find_interventions(model, y, model.parameters(free), found)
            if found == before:
                break
            columns, sizes, _ = _regress(model, y, model.parameters(free), found)
            free, converged = model.estimate(y - sizes @ columns, free)
        parameters = model.parameters(free)
        columns, sizes, errors = _regress(model, y, parameters, found)
        fit = model.of(y - sizes @ columns).smooth(parameters, cov_type="none")
        evidence = model.cycle_evidence(y - sizes @ columns, free) if model.cycle else 0.0
    impulses = np.array([kind == "outlier" for kind, _ in found], bool)
    named = dict(zip(fit.model.param_names, parameters, strict=True))
    period = 2 * np.pi / named.get("frequency.cycle", np.nan)
    none = np.zeros(len(y))
    return Components(
        trend=centre + sign * scale * (fit.level.smoothed + sizes[~impulses] @ columns[~impulses]),
        trend_error=scale * np.sqrt(np.maximum(fit.level.smoothed_cov, 0)),
        season=sign * scale * fit.freq_seasonal[0].smoothed if fit.freq_seasonal else none,
        cycle=sign * scale * fit.cycle.smoothed if model.cycle else none,
        outliers=sign * scale * sizes[impulses] @ columns[impulses],
        interventions=sorted(
            (
                (*one, sign * scale * size, scale * error)
                for one, size, error in zip(found, sizes, errors, strict=True)
            ),
            key=lambda one: one[1],
        ),
        deviations={
            name.removeprefix("sigma2."): scale * np.sqrt(value)
            for name, value in named.items()
            if "sigma2" in name
        },
        cycle_period=period,
        cycle_damping=named.get("damping.cycle", np.nan),
        cycle_is_clear=bool(
            evidence > CLEAR_CYCLE and not np.isclose(period, model.periods, rtol=0.01).any()
        ),
        cycle_evidence=float(evidence),
        converged=converged,
    )
