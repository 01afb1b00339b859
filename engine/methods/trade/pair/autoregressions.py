"""One auxiliary model of a gap, and the two ways to match it (Tastan, sections 4.3 and 4.4).

The model is an autoregression of the gap, with its residual variance. A linear model cannot see trade, so it
is joined by an AR(1) of whether the gap lies above each of several levels, which records where the gap stays
and where it is calm. Indirect inference matches the coefficients; the efficient method of moments asks that
the simulation's scores, at the data's coefficients, be zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.methods.trade.fitting.moments import STEP_SHARES, Floats, smooth_steps, spaced_knots, tamed


@dataclass(frozen=True, eq=False)
class _Equation:
    """One transform of the series, on a constant and its own lags, over the periods in which all exist."""

    rows: Floats  # (1 + lags) × periods: the transform now and at each lag
    periods: np.ndarray
    slopes: Floats  # of the transform in the series, at every period
    with_variance: bool

    @property
    def x(self) -> Floats:
        return np.vstack([np.ones(self.rows.shape[1]), self.rows[1:]])

    def curvature(self) -> Floats:
        x = self.x
        return x @ x.T / x.shape[1] + 1e-9 * np.eye(len(x))

    def fit(self) -> Floats:
        """The coefficients, then the residual variance if it is wanted."""
        x, y = self.x, self.rows[0]
        beta = np.linalg.solve(self.curvature(), x @ y / len(y))
        return np.append(beta, np.mean((y - beta @ x) ** 2)) if self.with_variance else beta

    def scores(self, fitted: Floats) -> Floats:
        """Parameters × periods: the quasi-likelihood's scores, up to factors that the weights absorb."""
        x = self.x
        errors = self.rows[0] - fitted[: len(x)] @ x
        return np.vstack([x * errors, errors**2 - fitted[-1]]) if self.with_variance else x * errors

    def score_jacobian(self, fitted: Floats, tangents: Floats) -> Floats:
        """Of the mean scores in the structural parameters, for a complete series."""
        x, lags = self.x, len(self.rows) - 1
        errors = self.rows[0] - fitted[: len(x)] @ x
        by_error = np.vstack([x, 2 * errors]) if self.with_variance else x
        by_transform = np.zeros((len(by_error), len(tangents)))
        for lag, weight in enumerate(np.r_[1, -fitted[1 : len(x)]]):
            span = slice(lags - lag, len(tangents) - lag)
            by_transform[:, span] += weight * by_error
            if lag:
                by_transform[lag, span] += errors
        return (by_transform * self.slopes) @ tangents / len(errors)

    def as_estimates(self, scores: Floats) -> Floats:
        """The change in `fit` that a change in the mean scores brings."""
        size = len(self.rows)
        return np.vstack([np.linalg.solve(self.curvature(), scores[:size]), scores[size:]])


class _Autoregressions:
    def __init__(self, gap: Floats, lags: int = 3, shares: Sequence[float] = STEP_SHARES) -> None:
        self.centre, self.scale = float(np.nanmean(tamed(gap))), float(np.nanstd(tamed(gap)))
        whole = np.isfinite(np.lib.stride_tricks.sliding_window_view(gap, lags + 1)).all(axis=1)
        self.lags = lags if whole.sum() >= 15 * lags else 1
        self.steps = spaced_knots((gap - self.centre) / self.scale, shares) if shares else None
        self.observed = [equation.fit() for equation in self._equations(gap)]

    def _equations(self, series: Floats) -> Iterator[_Equation]:
        y = (series - self.centre) / self.scale
        transforms = [(y, np.ones(len(y)), self.lags)]
        if self.steps:
            transforms += [(f, slope, 1) for f, slope in zip(*smooth_steps(y, *self.steps), strict=True)]
        for f, slope, lags in transforms:
            rows = np.array([f[lags - lag : len(f) - lag] for lag in range(lags + 1)])
            whole = np.flatnonzero(np.isfinite(rows.sum(axis=0)))
            rows = rows if len(whole) == rows.shape[1] else rows[:, whole]
            yield _Equation(rows, whole + lags, slope / self.scale, f is y)

    def _influence(self, series: Floats, on_estimates: bool) -> Floats:
        blocks = []
        for equation, fitted in zip(self._equations(series), self.observed, strict=True):
            scores = equation.scores(fitted) / len(equation.periods)
            blocks.append(np.zeros((len(series), len(scores))))
            blocks[-1][equation.periods] = (equation.as_estimates(scores) if on_estimates else scores).T
        return np.hstack(blocks)


class Coefficients(_Autoregressions):
    """Indirect inference: the auxiliary model is fitted again to every simulation."""

    def values(self, series: Floats) -> Floats:
        return np.concatenate([equation.fit() for equation in self._equations(series)])

    def influence(self, series: Floats) -> Floats:
        return self._influence(series, on_estimates=True)

    def linearised(self, series: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        fits = [(equation, equation.fit()) for equation in self._equations(series)]
        jacobians = [equation.as_estimates(equation.score_jacobian(fit, tangents)) for equation, fit in fits]
        return np.concatenate([fit for _, fit in fits]), np.vstack(jacobians)


class Scores(_Autoregressions):
    """The efficient method of moments (equation 4.18): the auxiliary model is fitted once, to the data."""

    def values(self, series: Floats) -> Floats:
        pairs = zip(self._equations(series), self.observed, strict=True)
        return np.concatenate([equation.scores(fitted).mean(axis=1) for equation, fitted in pairs])

    def influence(self, series: Floats) -> Floats:
        return self._influence(series, on_estimates=False)

    def linearised(self, series: Floats, tangents: Floats) -> tuple[Floats, Floats]:
        pairs = list(zip(self._equations(series), self.observed, strict=True))
        values = np.concatenate([equation.scores(fitted).mean(axis=1) for equation, fitted in pairs])
        return values, np.vstack([equation.score_jacobian(fitted, tangents) for equation, fitted in pairs])
