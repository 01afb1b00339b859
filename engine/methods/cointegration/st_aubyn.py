"""St. Aubyn's Kalman-filter test: did the lasting shocks to a price gap die away? (Greasley and Oxley, 4.4.2)

    gap_t = level_t + noise_t,   level_t = level_(t-1) + shock_t,   Var(shock_t) = φ² Var(shock_(t-1))

With φ = 1 the gap wanders for ever. With φ < 1 it settles. The changes between recorded gaps have a
tridiagonal covariance, whose factors are the Kalman filter's prediction errors and variances, across any
missing periods.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.core.analysis import Analysis
from engine.core.common_settings import PairChoice, PanelSettings
from engine.core.precision import OPTIMISED
from engine.core.result import Result
from engine.core.settings import setting
from engine.methods.cointegration import references
from engine.models.autoregression.references import SURVEY
from engine.models.series import Series, gap_series
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, outcome_table
from engine.panel import Panel

PLAIN, CHANGING_NOISE = "st_aubyn", "st_aubyn_changing_noise"
NULL = "lasting shocks kept their size"
MIN_OBSERVATIONS, FEWEST_CHANGES = 40, 20
# The log of the noise's variance over the shocks' half-way, and the change in each log variance.
BOUNDS = ((-12.0, 14.0), (-30.0, 30.0), (-12.0, 12.0))
# The likelihood ratio against a fixed level below which there is nothing to shrink; see fit_constants.py.
WANDERS = 12.0
DIGITS = 9  # the gap is rounded, so that the search takes the same path whatever the unit of the prices


class StAubynSettings(PairChoice, PanelSettings):
    seasonal: bool = setting(False, "Allow for seasons", "Removes the gap's usual pattern within the year.")


class LocalLevel:
    """The model of one gap, with its overall scale concentrated out."""

    def __init__(self, gap: Floats) -> None:
        self.dates, self.time = np.flatnonzero(np.isfinite(gap)), np.linspace(-0.5, 0.5, len(gap))
        steps = np.diff(gap[self.dates])
        if len(self.dates) < MIN_OBSERVATIONS:
            raise NotEstimable(
                f"needs {MIN_OBSERVATIONS} periods with both prices, and has {len(self.dates)}"
            )
        if np.count_nonzero(np.abs(steps - np.median(steps)) > 1e-10) < FEWEST_CHANGES:
            raise NotEstimable("prices change too seldom, or one copies the other")
        self.unit = steps.std()
        self.steps = (steps / self.unit).round(DIGITS)

    def variances(self, at: Floats) -> tuple[Floats, Floats]:
        """Of the shocks and of the noise, in every period."""
        return np.exp(at[1] * self.time), np.exp(at[0] + at[2] * self.time)

    def _factored(self, at: Floats) -> tuple[Floats, Floats]:
        shocks, noise = self.variances(at)
        noise, moved = noise[self.dates], np.add.reduceat(shocks[1:], self.dates[:-1])
        return scipy.linalg.lapack.dpttrf(moved + noise[1:] + noise[:-1], -noise[1:-1])[:2]

    def predictions(self, at: Floats) -> tuple[Floats, Floats, float]:
        """The prediction errors, their variances, and the scale."""
        variance, carried = self._factored(at)
        band = np.array([np.ones(len(variance)), np.append(carried, 0)])
        errors = scipy.linalg.lapack.dtbtrs(band, self.steps, uplo="L")[0]
        scale = float(np.mean(errors**2 / variance))
        return errors, variance * scale, scale

    def misfit(self, at: Floats) -> float:
        """-2 log likelihood, less a constant."""
        return float(np.log(self.predictions(at)[1]).sum())

    def best(self, free: list[int], *guesses: Floats) -> Floats:
        """The maximum-likelihood parameters, with those not `free` at zero."""
        spread = np.eye(3)[free]
        grid = [
            np.array([r, c, 0.0]) for r in (-5, -2, 0, 2, 5) for c in ((-12, -5, 0, 4) if 1 in free else (0,))
        ]
        fits = [
            scipy.optimize.minimize(
                lambda x: self.misfit(x @ spread),
                start[free],
                method="L-BFGS-B",
                jac="3-point",
                bounds=np.array(BOUNDS)[free],
                options={"ftol": 1e-12},
            )
            for start in (min(grid, key=self.misfit), *guesses)
        ]
        return np.asarray(min(fits, key=lambda fit: fit.fun).x @ spread)

    def noise(self, at: Floats) -> Floats:
        """The smoothed noise at the recorded dates, in the gap's own units."""
        weights = scipy.linalg.lapack.dpttrs(*self._factored(at), self.steps)[0]
        return np.asarray(
            -np.diff(weights, prepend=0, append=0) * self.variances(at)[1][self.dates] * self.unit
        )

    def overstatement(self, at: Floats, free: list[int]) -> tuple[float, int]:
        """How much fat tails and calm and wild spells inflate the likelihood ratio, and its freedom.

        It is the long-run variance of the change's score, net of the other parameters', over its information.
        """
        errors, variance, _ = self.predictions(at)
        slopes = [np.concatenate([np.zeros(len(errors)), np.full(len(errors), 0.5**0.5)])]  # the scale's
        for step in 1e-5 * np.eye(3)[[*(index for index in free if index != 1), 1]]:
            moved, other, _ = self.predictions(at + step)
            slopes.append(
                np.concatenate([(errors - moved) / np.sqrt(variance), np.log(other / variance) / 2**0.5])
            )
        others = np.transpose([slope / max(np.linalg.norm(slope), 1e-9) for slope in slopes[:-1]])
        own = slopes[-1] - others @ np.linalg.lstsq(others, slopes[-1], rcond=1e-3)[0]
        surprises = np.concatenate([errors / np.sqrt(variance), (errors**2 / variance - 1) / 2**0.5])
        scores = (own * surprises).reshape(2, -1).sum(axis=0)
        # Only the slowest waves, since a calm spell can last a hundred periods.
        waves = scipy.fft.dct(scores, norm="ortho")[1 : 1 + int(np.clip(len(scores) / 100, 2, 12))]
        return float(len(scores) * np.mean(waves**2) / max(own @ own, 1e-300)), len(waves)


@dataclass(frozen=True, eq=False)
class Shrinking:
    outcome: Outcome
    parameters: Floats


def shrinking(model: LocalLevel, test: str) -> Shrinking:
    """The signed root of the likelihood ratio of φ = 1, which is negative if the shocks shrank."""
    free = [0, 1, 2] if test == CHANGING_NOISE else [0, 1]
    steady = model.best([index for index in free if index != 1])
    best = model.best(free, steady)
    if model.misfit(np.array([40, 0, best[2]])) - model.misfit(best) < WANDERS:
        raise NotEstimable("the gap kept to one level throughout, so it had no lasting shocks to shrink")
    factor, freedom = model.overstatement(best, free)
    ratio = np.sign(best[1]) * np.sqrt(max(model.misfit(steady) - model.misfit(best), 0) / max(factor, 1))
    law = scipy.stats.t(freedom)
    return Shrinking(
        Outcome.from_distribution(test, ratio, law, "left", nobs=len(model.dates), null=NULL), best
    )


def _adjusted(gap: Series, seasonal: bool) -> Floats:
    values = pd.Series(gap.values)
    usual = (
        values.groupby(gap.calendar.seasons(gap.periods)).transform("mean") - values.mean() if seasonal else 0
    )
    return (values - usual).to_numpy()


def st_aubyn(panel: Panel, settings: StAubynSettings) -> Result:
    """St. Aubyn's (1999) Kalman-filter test of convergence: a local level model whose shock variance is
    multiplied by φ² each period, and the test of φ = 1 against φ < 1."""
    gap = gap_series(panel, str(settings.a), str(settings.b)).trimmed()
    values, rows = _adjusted(gap, settings.seasonal), []
    drawn = {name: np.full(len(gap), np.nan) for name in ("level", "shock_size", "noise_size")}
    for test in PLAIN, CHANGING_NOISE:  # the last that can be fitted is drawn
        row: dict[str, Any] = {"market_a": settings.a, "market_b": settings.b}
        try:
            model = LocalLevel(values)
            found = shrinking(model, test)
        except NotEstimable as reason:
            blank = dict.fromkeys(("phi", "shock_first", "shock_last"), math.nan)
            rows.append({**row, **Outcome(test, null=NULL, status=str(reason)).row(), **blank})
            continue
        scale = model.predictions(found.parameters)[2]
        shocks, noise = 100 * model.unit * np.sqrt(scale * np.array(model.variances(found.parameters)))
        drawn["level"][model.dates] = 100 * (values[model.dates] - model.noise(found.parameters))
        drawn |= {"shock_size": shocks, "noise_size": noise}
        phi = np.exp(found.parameters[1] / (2 * (len(gap) - 1)))
        rows.append(
            {**row, **found.outcome.row(), "phi": phi, "shock_first": shocks[0], "shock_last": shocks[-1]}
        )
    notes = (
        "A small p says that the lasting shocks to the gap shrank. phi is the factor by which their size "
        "changed each period; sizes are standard deviations in per cent. Better records alone can pass the "
        "first test, but not the second, which lets the passing noise change too. Calmer harvests pass both, "
        "without trade.",
    )
    dates = pd.DataFrame({"date": gap.dates, "gap": 100 * values, **drawn})
    return Result({"tests": outcome_table(rows), "dates": dates}, gap.nobs, notes)


ST_AUBYN = Analysis(
    "st-aubyn",
    "Shrinking shocks to a price gap",
    StAubynSettings,
    st_aubyn,
    "The gap between two log prices is a random walk plus noise, and the variance of the walk's shocks is "
    "multiplied by φ² each period (St. Aubyn 1999). The model is fitted by maximum likelihood with the "
    "Kalman filter, which passes through missing periods without filling them in. φ = 1 is tested against "
    "φ < 1 by the signed root of the likelihood ratio, scaled for fat tails and clustered volatility. A "
    "second test lets the noise's variance change as well.",
    (references.ST_AUBYN, SURVEY),
    seconds=lambda panel, settings: 0.2 + 1e-4 * len(panel.prices),
    repeats_prices=True,
    precision=OPTIMISED,
)
