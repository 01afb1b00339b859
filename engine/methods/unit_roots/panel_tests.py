"""Unit-root tests that pool independent series, which may differ in length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from engine.models.autoregression.battery import library_test
from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_series,
    choose_lags,
    deterministics,
    dickey_fuller_rows,
    level_t_ratio,
    long_run_variance,
    usual_most_lags,
    without,
)
from engine.models.autoregression.ng_perron import SURFACES
from engine.numerics.critical_values import STATIONARY, Floats, NotEstimable, Outcome, need, surface_values

PANEL_TESTS = ("levin_lin_chu", "im_pesaran_shin", "breitung", "fisher_adf", "fisher_pp", "hadri")
# Levin, Lin and Chu (2002), Table 2, as tabulated in R's plm: the mean and deviation adjustments by length.
LLC_LENGTHS = (25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 250, 500)
LLC_ADJUSTMENTS = {
    "c": (
        (-0.554, -0.546, -0.541, -0.537, -0.533, -0.531, -0.527, -0.524, -0.521, -0.52, -0.518, -0.509, -0.5),
        (0.919, 0.889, 0.867, 0.850, 0.837, 0.826, 0.810, 0.798, 0.789, 0.782, 0.776, 0.742, 0.707),
    ),
    "ct": (
        (-0.703, -0.674, -0.653, -0.637, -0.624, -0.614, -0.598, -0.587, -0.578, -0.571, -0.566, -0.533,
         -0.5),
        (1.003, 0.949, 0.906, 0.871, 0.842, 0.818, 0.780, 0.751, 0.728, 0.710, 0.695, 0.603, 0.5),
    ),
}  # fmt: skip
HADRI_MOMENTS = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}  # of the KPSS statistic's limit
SMALLEST_P = 1e-16  # MacKinnon's approximation returns zero far out in the tail


@dataclass(frozen=True, eq=False)
class Member:
    """What one series brings to the pooled tests."""

    y: Floats
    lags: int
    t_ratio: float
    level: Floats  # the lagged level, net of lags and deterministic terms, in units of the shocks' deviation
    change: Floats  # likewise the change
    shock_deviation: float
    pp_p: float
    kpss: float

    @property
    def shocks(self) -> Floats:
        return self.change - self.level * (self.level @ self.change) / (self.level @ self.level)


def member(y: Floats, trend: Trend, lags: int | None) -> Member:
    """Lags not given are chosen by BIC. Raises NotEstimable for a series that cannot take part."""
    check_series(y, LLC_LENGTHS[0])
    chosen = choose_lags(y, trend, usual_most_lags(len(y)), "bic") if lags is None else lags
    need(len(y), 10 * chosen, f"for {chosen} lags")
    terms, rows = deterministics(len(y), trend), dickey_fuller_rows(y, chosen)
    t_ratio = float(level_t_ratio(y, chosen, terms))
    level, change = without(np.hstack([terms[chosen + 1 :], rows[:chosen].T]), rows[chosen:])
    deviation = float(np.sqrt((change @ change - (level @ change) ** 2 / (level @ level)) / len(change)))
    pp, kpss = (library_test(test, y, trend, lags) for test in ("pp", "kpss"))
    return Member(y, chosen, t_ratio, level / deviation, change / deviation, deviation, pp.p, kpss.statistic)


def levin_lin_chu(members: Sequence[Member], trend: Trend) -> float:
    """The pooled t-ratio less its bias, (t - N·T·S·se·μ* / σ²) / σ*, with T the mean length."""
    level, change = np.concatenate([m.level for m in members]), np.concatenate([m.change for m in members])
    slope = level @ change / (level @ level)
    variance = np.mean((change - slope * level) ** 2)
    error = np.sqrt(variance / (level @ level))
    ratios = []
    for m in members:
        changes = without(deterministics(len(m.y) - 1, trend), np.diff(m.y))
        ratios.append(
            np.sqrt(long_run_variance(changes, round(3.21 * len(m.y) ** (1 / 3)))) / m.shock_deviation
        )
    length = np.mean([len(m.y) for m in members])
    mean, deviation = (np.interp(length, LLC_LENGTHS, column) for column in LLC_ADJUSTMENTS[trend])
    return float((slope / error - len(level) * np.mean(ratios) * error * mean / variance) / deviation)


def im_pesaran_shin(members: Sequence[Member], trend: Trend) -> float:
    """W = √N (mean t - mean E[t]) / √(mean Var[t]), with moments simulated for each length and lag order."""
    moments = [surface_values(SURFACES, f"adf_moments {trend}", len(m.y), m.lags) for m in members]
    mean, variance = np.mean(moments, axis=0)
    return float((np.mean([m.t_ratio for m in members]) - mean) * np.sqrt(len(members) / variance))


def _breitung_pair(m: Member, trend: Trend) -> tuple[Floats, Floats]:
    """The prewhitened level and change, transformed so that they are uncorrelated under a unit root."""
    rows = dickey_fuller_rows(m.y, m.lags)
    drift = deterministics(rows.shape[1], "c" if trend == "ct" else "n")
    slopes = np.linalg.lstsq(np.hstack([rows[: m.lags].T, drift]), rows[-1])[0][: m.lags]
    change = rows[-1] - slopes @ rows[: m.lags]
    change = without(drift, change)
    change /= np.sqrt(change @ change / (len(change) - drift.shape[1]))
    level = change.cumsum() - change
    if trend == "c":
        return level, change
    later = np.arange(len(change) - 1, 0, -1)
    later_mean = change[::-1].cumsum()[::-1][1:] / later
    return level[:-1], np.sqrt(later / (later + 1)) * (change[:-1] - later_mean)


def breitung(members: Sequence[Member], trend: Trend) -> float:
    """λ = Σ level·change / √(Σ level²), which needs no correction for bias (Breitung 2000)."""
    level, change = np.hstack([_breitung_pair(m, trend) for m in members])
    return float(level @ change / np.sqrt(level @ level))


def fisher(p_values: Sequence[float]) -> float:
    return float(-2 * np.log(np.maximum(p_values, SMALLEST_P)).sum())


def hadri(members: Sequence[Member], trend: Trend) -> float:
    """The standardised mean of KPSS statistics, each with its own long-run variance."""
    mean, variance = HADRI_MOMENTS[trend]
    return float((np.mean([m.kpss for m in members]) - mean) * np.sqrt(len(members) / variance))


def panel_tests(members: Sequence[Member], trend: Trend, lags: int | None) -> list[Outcome]:
    """An outcome for each of PANEL_TESTS."""
    from arch.unitroot.unitroot import mackinnonp

    if len(members) < 2:
        raise NotEstimable(f"needs two series that can be tested, and has {len(members)}")
    normal, chi_square = scipy.stats.norm(), scipy.stats.chi2(2 * len(members))
    facts = {"nobs": sum(len(m.y) for m in members), "lags": lags}
    adf_p = [mackinnonp(m.t_ratio, trend) for m in members]
    of = Outcome.from_distribution
    return [
        of("levin_lin_chu", levin_lin_chu(members, trend), normal, "left", **facts),
        of("im_pesaran_shin", im_pesaran_shin(members, trend), normal, "left", **facts),
        of("breitung", breitung(members, trend), normal, "left", **facts),
        of("fisher_adf", fisher(adf_p), chi_square, "right", **facts),
        of("fisher_pp", fisher([m.pp_p for m in members]), chi_square, "right", **facts),
        of("hadri", hadri(members, trend), normal, "right", null=STATIONARY, **facts),
    ]
