from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks.calibration.cases.trade import PAIR, linear_gap, miscopied, pair_panel
from engine.core.result import OK
from engine.methods.trade import THRESHOLD
from engine.methods.trade.band.evidence import band_evidence
from engine.models.band import fit_band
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


def band_of(gap, rng):
    return THRESHOLD.run(pair_panel(rng, gap, 0.1), units="percent", **PAIR)


def test_a_band_is_found_and_bounded_despite_slips():
    rng = np.random.default_rng(0)
    result = band_of(miscopied(rng, banded(1000, -3, 3, -0.5, rng) / 50), rng)
    row = result.table.iloc[0]
    assert row.p < 0.01 and 3 < len(result.tables["slips"]) < 20
    assert row.lower_low < -6 < row.lower_high and row.upper_low < 6 < row.upper_high
    assert row.half_life_low < 1 < row.half_life_high


@pytest.mark.parametrize("flaw", ["none", "noise", "slips"])
def test_bad_records_make_no_band(flaw):
    """Slips are set aside first, but the test must withstand those that are missed."""
    rng, p = np.random.default_rng(5), []
    for _ in range(50):
        gap = with_gaps(linear_gap(rng, 300, 0.8, "steady", flaw, 0), 0.1, rng)
        p.append(band_evidence(gap, np.empty((300, 0)), rng, 39).p)
    assert np.mean(np.array(p) <= 0.05) < 0.15
    assert 0.35 < np.mean(p) < 0.7


def test_a_band_that_is_not_found_has_no_intervals():
    rng = np.random.default_rng(2)
    row = band_of(linear_gap(rng, 400, 0.8, "steady", "slips", 0), rng).table.iloc[0]
    assert row.p > 0.05 and row.filter(regex="_(low|high)$").isna().all()


def test_unlike_units_withhold_the_edges_and_keep_the_test():
    rng = np.random.default_rng(6)
    panel = pair_panel(rng, banded(600, -2, 2, -0.5, rng) / 50, 0)
    unlike = replace(panel, prices=panel.prices * [12, 1], about=replace(panel.about, same_unit=False))
    same, other = (THRESHOLD.run(each, units="percent", **PAIR).table.iloc[0] for each in (panel, unlike))
    assert np.isnan(other.lower) and (other.p, other.half_life) == pytest.approx((same.p, same.half_life))
