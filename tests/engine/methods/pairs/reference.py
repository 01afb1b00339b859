"""The pair model the plain way, one pair at a time with statsmodels. The benchmark's baseline too."""

import numpy as np
import statsmodels.api as sm


def design(logs, lags, seasons=None):
    """Responses and regressors (gap, lagged changes, then constants) on the complete rows."""
    changes = np.diff(logs, axis=0)
    rows = len(changes) - lags
    gap = (logs[:, 0] - logs[:, 1])[lags:-1]
    x = np.column_stack([gap, *(changes[lags - lag : lags - lag + rows] for lag in range(1, lags + 1))])
    y = changes[lags:]
    keep = ~(np.isnan(x).any(axis=1) | np.isnan(y).any(axis=1))
    if seasons is None:
        constants = np.ones(keep.sum())
    else:
        season = seasons[lags + 1 :][keep]
        constants = season[:, None] == np.unique(season)
    return y[keep], np.column_stack([x[keep], constants])


def var_matrices(coefficients):
    """Φ_1 to Φ_{K+1} of A5.9."""
    lags = len(coefficients) // 2
    pis = coefficients[1:].reshape(lags, 2, 2).transpose(0, 2, 1)
    first = -np.eye(2) - np.outer(coefficients[0], [1, -1])
    return np.diff([first, *pis, np.zeros((2, 2))], axis=0)


def profile_values(coefficients, omega):
    """A5.12 and A5.13, horizon after horizon."""
    phis, gamma = np.hstack(var_matrices(coefficients)), np.array([1, -1])
    recent = np.eye(phis.shape[1], 2)
    while True:
        gap = gamma @ recent[:2]
        yield np.sqrt(gap @ omega @ gap / (gamma @ omega @ gamma))
        recent = np.vstack([phis @ recent, recent[:-2]])


def half_life(coefficients, omega, level=0.5):
    before = 1.0
    for step, value in enumerate(profile_values(coefficients, omega)):
        if value <= level:
            return step - 1 + (before - level) / (before - value)
        if step == 2048 or value > 1e3:
            return np.inf
        before = value


def is_stable(coefficients):
    """Whether every root but the common trend's lies inside the unit circle."""
    phis = np.hstack(var_matrices(coefficients))
    roots = np.linalg.eigvals(np.vstack([phis, np.eye(phis.shape[1] - 2, phis.shape[1])]))
    return np.abs(np.delete(roots, np.abs(roots - 1).argmin())).max() < 1


def fit_pair(logs, lags=0, seasons=None, min_obs=30):
    y, x = design(logs, lags, seasons)
    if len(y) < min_obs:
        return {"nobs": len(y)}
    fits = [sm.OLS(y[:, side], x).fit() for side in (0, 1)]
    coefficients = np.column_stack([fit.params[: 2 * lags + 1] for fit in fits])
    residuals = np.column_stack([fit.resid for fit in fits])
    omega = residuals.T @ residuals / (len(y) - x.shape[1])
    sd = np.sqrt(np.diag(omega))
    return {
        "nobs": len(y),
        "alpha_a": coefficients[0, 0],
        "alpha_b": coefficients[0, 1],
        "half_life": half_life(coefficients, omega),
        "shock_size": 100 * sd.mean(),
        "shock_correlation": omega[0, 1] / sd.prod(),
        "shock_ratio": sd.max() / sd.min(),
        "coefficients": coefficients,
        "omega": omega,
    }
