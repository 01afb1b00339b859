"""Unit-root tests that pool many series, which may differ in length."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from engine.core.progress import report
from engine.models.autoregression.battery import library_test
from engine.models.autoregression.dickey_fuller import (
    Trend,
    check_regression,
    check_series,
    choose_lags,
    deterministics,
    dickey_fuller_rows,
    long_run_variance,
    usual_most_lags,
    without,
)
from engine.models.autoregression.ng_perron import SURFACES
from engine.models.autoregression.short_samples import at_own_lags, kpss, lags_of_draws, phillips_perron
from engine.models.autoregression.stationarity import fading_root
from engine.models.autoregression.wild import Simulation, WildWalks, without_seasons
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import STATIONARY, UNIT_ROOT, Floats, NotEstimable, Outcome, Tail, need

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
LONG, OBSERVATIONS_PER_LAG, OBSERVATIONS_PER_SERIES = 100, 25, 10  # from which the usual p-values hold
BATCH_CELLS = 600_000


@dataclass(frozen=True, eq=False)
class Member:
    """One series' unbroken stretch, which begins in row `first` of the panel."""

    y: Floats
    first: int
    lags: int
    simulation: Simulation

    def shocks(self, trend: Trend) -> Floats:
        """The residuals of the ADF regression."""
        rows, terms = dickey_fuller_rows(self.y, self.lags), deterministics(len(self.y), trend)
        return without(np.hstack([terms[self.lags + 1 :], rows[:-1].T]), rows[-1])


def member(y: Floats, first: int, trend: Trend, lags: int | None, simulation: Simulation) -> Member:
    """Lags not given are chosen by BIC. Raises NotEstimable for a series that cannot take part."""
    check_series(y, LLC_LENGTHS[0])
    chosen = choose_lags(y, trend, usual_most_lags(len(y)), "bic") if lags is None else lags
    need(len(y), 10 * chosen, f"for {chosen} lags")
    check_regression(y, trend, chosen)
    library_test("pp", y, trend, lags)  # for its refusals
    return Member(y, first, chosen, simulation)


def _breitung_sums(rows: Floats, trend: Trend) -> tuple[Floats, Floats]:
    """Of the prewhitened level and change, transformed so that they are uncorrelated under a unit root."""
    drift = deterministics(rows.shape[-1], "c" if trend == "ct" else "n")
    past, change = without(drift, rows[:, :-2]), without(drift, rows[:, -1])
    slopes = np.linalg.solve(past @ past.swapaxes(1, 2), past @ change[..., None])
    change -= (slopes.swapaxes(1, 2) @ past)[:, 0]
    change /= np.sqrt(np.vecdot(change, change) / (change.shape[1] - drift.shape[1]))[:, None]
    level = change.cumsum(axis=1) - change
    if trend == "ct":
        later = np.arange(change.shape[1] - 1, 0, -1)
        later_mean = change[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1:] / later
        level, change = level[:, :-1], np.sqrt(later / (later + 1)) * (change[:, :-1] - later_mean)
    return np.vecdot(level, change), np.vecdot(level, level)


def regression_terms(y: Floats, trend: Trend, lags: int) -> Floats:
    """For each row of `y`: the ADF t-ratio; Levin-Lin-Chu's sums, in units of the shocks' deviation,
    with their rows and the ratio of long-run to short-run deviation; and Breitung's two sums."""
    length, rows = y.shape[1], dickey_fuller_rows(y, lags)
    net, count = without(deterministics(length, trend)[lags + 1 :], rows), rows.shape[-1]
    factor = np.linalg.cholesky(net @ net.swapaxes(1, 2))
    deviation = factor[:, -1, -1] / np.sqrt(count)
    level, explained = factor[:, -2, -2] / deviation, factor[:, -1, -2] / deviation
    t_ratio = explained * np.sqrt((count - lags - 1 - len(trend)) / count)
    long_run = long_run_variance(
        without(deterministics(length - 1, trend), np.diff(y)), round(3.21 * length ** (1 / 3))
    )
    pooled = (
        level**2,
        level * explained,
        explained**2 + count,
        np.full(len(y), count),
        np.sqrt(long_run) / deviation,
    )
    return np.column_stack([t_ratio, *pooled, *_breitung_sums(rows, trend)])


@cache
def _fisher_curve(trend: Trend) -> tuple[Floats, Floats]:
    from arch.unitroot.unitroot import mackinnonp

    ratios = np.linspace(-12, 4, 801)
    return ratios, -2 * np.log(np.maximum([mackinnonp(ratio, trend) for ratio in ratios], SMALLEST_P))


def _draws(m: Member, trend: Trend, lags: int | None, signs: Floats) -> Floats:
    """Draws × terms: those of the regression, then the two Fisher terms and KPSS."""
    walks, length = WildWalks(m.y, m.lags, m.simulation), len(m.y)
    # A trace of noise keeps the draws of a series that seldom moves from being singular.
    trace = 1e-4 * walks.shocks[np.abs(walks.shocks).argmax()] * np.sin(np.arange(length) ** 2.0)
    y = walks.signed(signs) + trace
    own = (
        m.lags
        if lags is not None or length > 2 * LONG
        else lags_of_draws(y, trend, usual_most_lags(length), np.log(length))
    )
    terms = at_own_lags(lambda x, k: regression_terms(x, trend, k), y, own)
    fisher = np.interp([terms[:, 0], phillips_perron(y, trend, lags)], *_fisher_curve(trend))
    root, shocks = fading_root(m.y, trend)
    steady = scipy.signal.lfilter(
        [1], [1, -root], np.append(shocks.std() / np.sqrt(1 - root**2) * np.sign(trace[1]), shocks) * signs
    )
    return np.column_stack([terms, *fisher, kpss(without_seasons(steady, m.simulation.seasons), trend, lags)])


def _statistics(sums: Floats, members: Sequence[Member], moments: Floats, trend: Trend) -> Floats:
    """PANEL_TESTS × samples, from the members' terms added up. `moments` are the t-ratios' mean ones."""
    t_ratios, squares, products, changes, rows, ratios, crossed, levels, adf, pp, stationarity = sums.T
    count, slope = len(members), products / squares
    # Levin-Lin-Chu is the pooled t-ratio less its bias, (t - N·T·S·se·μ* / σ²) / σ*, with T the mean length.
    variance = (changes - slope * products) / rows
    error, length = np.sqrt(variance / squares), np.mean([len(m.y) for m in members])
    bias, deviation = (np.interp(length, LLC_LENGTHS, column) for column in LLC_ADJUSTMENTS[trend])
    llc = (slope / error - rows * ratios / count * error * bias / variance) / deviation
    ips = (t_ratios / count - moments[0]) * np.sqrt(count / moments[1])
    hadri = (stationarity / count - HADRI_MOMENTS[trend][0]) * np.sqrt(count / HADRI_MOMENTS[trend][1])
    return np.array([llc, ips, crossed / np.sqrt(levels), adf, pp, hadri])


def _suits_tables(members: Sequence[Member]) -> bool:
    return all(
        len(m.y) >= max(LONG, OBSERVATIONS_PER_LAG * m.lags, OBSERVATIONS_PER_SERIES * len(members))
        and SURFACES.cover(len(m.y), m.lags)
        and not m.simulation.seasons_matter
        for m in members
    )


def panel_tests(
    members: Sequence[Member], trend: Trend, lags: int | None, independent: bool, draws: int
) -> list[Outcome]:
    """An outcome for each of PANEL_TESTS. In the bootstrap, all series share each date's sign."""
    from arch.unitroot.unitroot import mackinnonp

    if len(members) < 2:
        raise NotEstimable(f"needs two series that can be tested, and has {len(members)}")
    rng = np.random.default_rng(members[0].simulation.seed)
    signs = wild_signs(rng, (draws, max(m.first + len(m.y) for m in members)))
    sums, moments = np.zeros((1 + draws, 11)), np.zeros(2)
    for index, m in enumerate(members):
        report(index / len(members), "Simulating series in which shocks last")
        terms, own = regression_terms(m.y[None], trend, m.lags)[0], signs[:, m.first : m.first + len(m.y)]
        p = [mackinnonp(float(ratio), trend) for ratio in (terms[0], phillips_perron(m.y, trend, lags))]
        batches = np.array_split(own, min(-(-own.size * (m.lags + 2) // BATCH_CELLS), draws))
        drawn = np.vstack([_draws(m, trend, lags, batch) for batch in batches])
        sums += np.vstack([[*terms, *-2 * np.log(np.maximum(p, SMALLEST_P)), kpss(m.y, trend, lags)], drawn])
        tabulated = SURFACES.cover(len(m.y), m.lags)
        moments += (
            SURFACES.values(f"adf_moments {trend}", len(m.y), m.lags)
            if tabulated
            else (drawn[:, 0].mean(), drawn[:, 0].var())
        )
    normal, chi_square = scipy.stats.norm(), scipy.stats.chi2(2 * len(members))
    laws = (
        (None, normal, normal, chi_square, chi_square, None)
        if independent and _suits_tables(members)
        else (None,) * 6
    )
    found, outcomes = _statistics(sums, members, moments / len(members), trend), []
    for test, values, law in zip(PANEL_TESTS, found, laws, strict=True):
        tail: Tail = "right" if test.startswith(("fisher", "hadri")) else "left"
        facts = {
            "nobs": sum(len(m.y) for m in members),
            "lags": lags,
            "null": STATIONARY if test == "hadri" else UNIT_ROOT,
        }
        outcomes.append(
            Outcome.from_distribution(test, values[0], law, tail, **facts)
            if law
            else Outcome.from_draws(test, values[0], values[1:], tail, **facts)
        )
    return outcomes
