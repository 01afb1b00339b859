import numpy as np
import pytest
import statsmodels.api as sm
from engine.methods.trade.threshold import bootstrap_band, fit_band

from engine.core.result import OK
from tests.support import with_gaps


def banded(periods, lower, upper, speed, rng):
    gap = rng.normal(0, 1, periods)
    for t in range(1, periods):
        gap[t] += gap[t - 1] + speed * (gap[t - 1] - min(max(gap[t - 1], lower), upper))
    return gap


@pytest.mark.parametrize("missing", [0, 0.3])
def test_recovers_an_asymmetric_band(missing):
    rng = np.random.default_rng(1)
    band = fit_band(with_gaps(banded(20000, -1, 4, -0.4, rng), missing, rng))
    assert band.status == OK
    assert (band.lower, band.upper) == pytest.approx((-1, 4), abs=0.3)
    assert band.half_life == pytest.approx(np.log(0.5) / np.log(0.6), rel=0.2)
    assert band.linear_half_life > 3 * band.half_life


def test_matches_a_search_with_statsmodels_across_gaps():
    rng = np.random.default_rng(2)
    gap = with_gaps(np.round(banded(60, -1, 2, -0.6, rng), 1), 0.1, rng)
    before, change = gap[:-1], np.diff(gap)
    before, change = before[~np.isnan(change)], change[~np.isnan(change)]
    edges = np.unique(np.quantile(before, np.linspace(0.05, 0.95, 46), method="nearest"))
    fits = {
        (low, high): sm.OLS(change, before - np.clip(before, low, high)).fit()
        for low in edges
        for high in edges[edges >= low]
    }
    best = min(fits, key=lambda key: fits[key].ssr)
    linear = sm.OLS(change, sm.add_constant(before)).fit()
    band = fit_band(gap)
    assert (band.nobs, band.lower, band.upper) == pytest.approx((len(before), *best))
    assert band.speed == pytest.approx(fits[best].params[0])
    assert band.statistic == pytest.approx(len(before) * np.log(linear.ssr / fits[best].ssr))
    assert band.linear_half_life == pytest.approx(np.log(0.5) / np.log1p(linear.params[1]))


def test_swapping_markets_and_units_mirrors_the_band():
    gap = banded(502, -1, 3, -0.5, np.random.default_rng(3))
    band, mirrored = fit_band(gap), fit_band(-100 * gap)
    assert (mirrored.lower, mirrored.upper) == pytest.approx((-100 * band.upper, -100 * band.lower))
    assert mirrored.half_life == pytest.approx(band.half_life)


@pytest.mark.parametrize(
    ("gap", "reason"),
    [
        (np.tile([1, np.nan, 2, np.nan], 100), "too few prices: 0 changes"),
        (np.full(100, 0.3), "never changes"),
        (1.05 ** np.arange(100), "does not close"),
        (np.tile([1.0, -1.0], 50), "overshoots"),
    ],
)
def test_says_why_there_is_no_half_life(gap, reason):
    band = fit_band(gap)
    assert reason in band.status
    assert np.isnan(band.half_life)
    assert np.isnan(bootstrap_band(gap, band, np.random.default_rng(0), 19).p) == np.isnan(band.speed)


def test_the_bootstrap_finds_a_band_and_seldom_invents_one():
    rng = np.random.default_rng(4)
    gap = with_gaps(banded(1000, -2, 2, -0.5, rng), 0.1, rng)
    inference = bootstrap_band(gap, fit_band(gap), rng, 199)
    assert inference.p < 0.01
    assert inference.upper[0] < 2 < inference.upper[1]
    assert inference.half_life[0] < 1 < inference.half_life[1]
    linear = [with_gaps(banded(200, 0, 0, -0.2, rng), 0.1, rng) for _ in range(60)]
    p = np.array([bootstrap_band(gap, fit_band(gap), rng, 39).p for gap in linear])
    assert np.mean(p <= 0.05) < 0.13
    assert 0.4 < p.mean() < 0.7
