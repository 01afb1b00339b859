"""The four M tests of Ng and Perron (2001)."""

from pathlib import Path
from typing import Any

import numpy as np

from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_regression,
    check_series,
    choose_lags,
    deterministics,
    dickey_fuller_rows,
    usual_most_lags,
    without,
)
from engine.numerics.critical_values import Floats, NotEstimable, Outcome, Surfaces, need

# Written by engine.models.autoregression.tabulate.
SURFACES = Surfaces(Path(__file__).with_name("surfaces.json"), {20: 2, 200: 20, 1000: 24, 5000: 32})
NG_PERRON_TESTS = ("ng_perron_mza", "ng_perron_mzt", "ng_perron_msb", "ng_perron_mpt")
LOCAL_ALTERNATIVE = {"c": -7.0, "ct": -13.5}


def gls_detrended(y: Floats, trend: Trend) -> Floats:
    """`y` less its mean or trend, estimated from quasi-differences (Elliott, Rothenberg and Stock 1996)."""
    length = y.shape[-1]
    root = 1 + LOCAL_ALTERNATIVE[trend] / length

    def quasi_differences(x: Floats) -> Floats:
        return np.concatenate([x[..., :1], x[..., 1:] - root * x[..., :-1]], axis=-1)

    terms = deterministics(length, trend).T
    return y - quasi_differences(y) @ np.linalg.pinv(quasi_differences(terms)) @ terms


def m_statistics(y: Floats, trend: Trend, lags: int) -> Floats:
    """MZα, MZt, MSB and MPT along a new last axis.

    With T changes of the detrended series, κ = Σ y²_(t-1) / T² and s² = σ² / (1 - Σb)² from its Dickey-Fuller
    regression: MZα = (y²_T / T - s²) / 2κ, MSB = √(κ / s²), MZt = MZα·MSB, and MPT = (c²κ - c·y²_T / T) / s²,
    with 1 - c in place of -c under a trend.
    """
    detrended, changes, c = gls_detrended(y, trend), y.shape[-1] - 1, LOCAL_ALTERNATIVE[trend]
    rows = dickey_fuller_rows(detrended, lags)
    gram = rows @ rows.swapaxes(-1, -2)
    slopes = np.linalg.solve(gram[..., :-1, :-1], gram[..., :-1, -1:])[..., 0]
    variance = (gram[..., -1, -1] - (slopes * gram[..., :-1, -1]).sum(axis=-1)) / rows.shape[-1]
    long_run = variance / (1 - slopes[..., :lags].sum(axis=-1)) ** 2
    kappa = (detrended[..., :-1] ** 2).sum(axis=-1) / changes**2
    last = detrended[..., -1] ** 2 / changes
    mza, msb = (last - long_run) / (2 * kappa), np.sqrt(kappa / long_run)
    mpt = (c**2 * kappa + (-c if trend == "c" else 1 - c) * last) / long_run
    return np.stack([mza, mza * msb, msb, mpt], axis=-1)


def compressed(statistics: Floats) -> Floats:
    """The statistics on the scale of their surfaces, where the long tails that lags bring are tame."""
    return np.concatenate([np.arcsinh(statistics[..., :2]), np.log(statistics[..., 2:])], axis=-1)


def ng_perron(y: Floats, trend: Trend, lags: int | None) -> list[Outcome]:
    """Lags are chosen by the modified AIC on the OLS-detrended series (Perron and Qu 2007).

    Outside the range of the stored surfaces, p is NaN.
    """
    check_series(y)
    if lags is None:
        lags = choose_lags(without(deterministics(len(y), trend), y), "n", usual_most_lags(len(y)), "maic")
    need(len(y), 10 * lags, f"for {lags} lags")
    check_regression(y, trend, lags)
    with np.errstate(all="ignore"):
        statistics = m_statistics(y, trend, lags)
    if not np.isfinite(statistics).all():
        raise NotEstimable("prices change too seldom or too regularly")
    facts: dict[str, Any] = {"nobs": len(y) - 1 - lags, "lags": lags}
    return [
        Outcome.from_quantiles(
            test, statistic, undo(SURFACES.values(f"{test} {trend}", len(y), lags)), **facts
        )
        if SURFACES.cover(len(y), lags)
        else Outcome(test, float(statistic), **facts)
        for test, statistic, undo in zip(
            NG_PERRON_TESTS, statistics, (np.sinh, np.sinh, np.exp, np.exp), strict=True
        )
    ]
