import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ZivotAndrews

from engine.core.result import OK
from engine.methods.breaks import BREAKS
from engine.methods.breaks.break_ratios import DummyRatios, LmRatios
from engine.methods.breaks.perron import perron_null, perron_t_ratio
from engine.methods.breaks.searches import SEARCHES, SURFACES, break_test, search
from engine.models.autoregression.wild import Simulation
from engine.numerics.critical_values import PROBABILITIES
from tests.engine.methods.breaks.refits import (
    dummy_refit,
    every_ratio,
    lagged,
    lm_refit,
    t_ratio,
    trend_and_breaks,
)
from tests.engine.methods.unit_roots.cases import FOLDER, SERIES, autoregression, from_r
from tests.support import ROOT, make_panel

AT_5 = list(PROBABILITIES).index(0.05)


@pytest.mark.parametrize("row", from_r("zivot_andrews"))
def test_zivot_andrews_equals_urca_at_every_date(row):
    ratios = DummyRatios(SERIES[row["series"]].to_numpy(), row["lags"], row["shift"])
    _, found = every_ratio(ratios, "zivot_andrews", 100, row["lags"])
    np.testing.assert_allclose(found, row["ratios"], atol=1e-8)


@pytest.mark.parametrize(("shift", "in_arch"), [("level", "c"), ("slope", "t"), ("both", "ct")])
def test_zivot_andrews_equals_arch_and_its_critical_values_approach_archs(shift, in_arch):
    y = autoregression(np.random.default_rng(0), 1, 800)
    found, fit = break_test("zivot_andrews", y, shift, 0, Simulation()).outcome, ZivotAndrews(y, 0, in_arch)
    assert found.statistic == pytest.approx(fit.stat)
    assert found.critical_5 == pytest.approx(fit.critical_values["5%"], abs=0.08)
    assert found.p == pytest.approx(fit.pvalue, abs=0.07)  # arch tabulates 2,000 observations, not 800


@pytest.mark.parametrize("lags", [0, 1, 4])
@pytest.mark.parametrize("test", ["lee_strazicich_1", "lee_strazicich_2"])
@pytest.mark.parametrize("shift", ["level", "slope", "both"])
def test_searches_equal_refitting_at_every_date(shift, test, lags):
    y = SERIES.s5.to_numpy()[30:80]
    for fast, refit in [(DummyRatios, dummy_refit), (LmRatios, lm_refit)][: 1 if shift == "slope" else 2]:
        candidates, found = every_ratio(fast(y, lags, shift), test, 50, lags)
        np.testing.assert_allclose(found, [refit(y, lags, shift, dates) for dates in candidates], atol=1e-8)


def test_running_sums_stay_accurate_in_a_long_trending_series():
    y = 0.01 * autoregression(np.random.default_rng(1), 0.9, 20_000) + np.arange(20_000) * 1e-3
    for fast, refit in (DummyRatios, dummy_refit), (LmRatios, lm_refit):
        for dates in (2001, 4001), (16_000, 18_000):
            found = fast(y, 2, "both")(*np.reshape(dates, (2, 1, 1)))
            assert found.item() == pytest.approx(refit(y, 2, "both", dates), rel=1e-5)


@pytest.mark.parametrize("test", ["lumsdaine_papell", "lee_strazicich_2"])
def test_the_bootstraps_quick_search_nearly_always_finds_the_lowest_ratio(test):
    walks = autoregression(np.random.default_rng(7), 1, 250, 20)
    missed = [search(test, y, 1, "both", quick=True)[0] - search(test, y, 1, "both")[0] for y in walks]
    assert min(missed) > -1e-9
    assert np.mean(missed) < 0.02


def test_lee_strazicich_critical_value_is_near_their_table_2():
    assert SURFACES.values("lee_strazicich_2 level", 100, 0)[AT_5] == pytest.approx(-3.842, abs=0.1)


@pytest.mark.parametrize("test", SEARCHES)
def test_stored_critical_values_hold_with_lags_and_drift(test):
    walks = autoregression(np.random.default_rng(2), 1, 80, 500) + 0.3 * np.arange(80)
    critical = SURFACES.values(f"{test} both", 80, 2)[AT_5]
    assert np.mean([search(test, y, 2, "both")[0] < critical for y in walks]) == pytest.approx(
        0.05, abs=0.025
    )


def test_perron_equals_its_regression_and_its_table():
    y, changes = SERIES.s5.to_numpy(), np.diff(SERIES.s5)
    terms = np.column_stack([np.ones(100), trend_and_breaks(100, [55], "both"), np.arange(100) == 55])[3:]
    assert perron_t_ratio(y, 55, "both", 2) == pytest.approx(
        t_ratio(changes[2:], y[2:-1], terms, *lagged(changes, 2))
    )
    for shift, published in ("level", -3.76), ("both", -4.24):  # Perron (1989), a break half-way, 5%
        null = perron_null(1000, 500, shift, 0, np.random.default_rng(3))
        assert np.quantile(null, 0.05) == pytest.approx(published, abs=0.1)


@pytest.mark.parametrize(
    ("series", "lags", "published"), [("gnp.r", 8, -5.03), ("gnp.n", 8, -5.42), ("gnp.pc", 7, -4.09)]
)
def test_perrons_own_nelson_plosser_results(series, lags, published, few_draws):
    logs = np.log(pd.read_csv(FOLDER / "nelson_plosser.csv")[[series]])
    found = BREAKS.run(make_panel(logs, "annual", "1909"), break_date="1930", shift="level", lags=lags).table
    assert set(found.status) == {OK}
    assert found.statistic[0] == pytest.approx(published, abs=0.01)


def test_the_searches_need_no_compiler():
    code = """
import sys, numpy, engine, components.pages.persistence, tests.support
panel = tests.support.make_panel(numpy.random.default_rng(0).normal(size=(40, 1)))
for name in "breaks", "persistence-regimes", "explosive":
    engine.run(name, panel)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def planted(rng):
    time = np.arange(200)
    return 0.03 * autoregression(rng, 0.5, 200) + 0.5 * (time >= 60) - 0.4 * (time >= 140)


@pytest.mark.parametrize("test", ["lumsdaine_papell", "lee_strazicich_2"])
def test_planted_breaks_are_found_dated_and_sized(test):
    logs = np.concatenate([np.zeros(9), [np.nan], planted(np.random.default_rng(4))])[:, None]
    result = BREAKS.run(make_panel(logs, "annual", "1690"))
    row = result.table.set_index("test").loc[test]
    assert row.p < 0.01
    assert (int(row.break_1), int(row.break_2)) == pytest.approx((1760, 1840), abs=1)
    sizes = result.tables["breaks"].query("test == @test").level_change
    assert list(sizes) == pytest.approx([100 * np.expm1(0.5), 100 * np.expm1(-0.4)], abs=7)
    assert "1700 to 1899" in result.warnings[0]


def test_perron_rejects_at_the_true_date_only():
    panel = make_panel(planted(np.random.default_rng(5))[:140, None], "annual", "1700")
    right, wrong, outside = (BREAKS.run(panel, break_date=date).table.iloc[0] for date in (1760, 1810, 1900))
    assert (right.test, right.break_1) == ("perron", "1760")
    assert right.p < 0.001 < 0.05 < wrong.p
    assert "before the date" in outside.status


@pytest.mark.parametrize(
    ("logs", "settings", "reason"),
    [
        (np.ones(100), {}, "too seldom"),
        (SERIES.s0[:30], {}, "needs 40"),
        (SERIES.s0, {"lags": 17}, "needs 102"),
        (SERIES.s0, {"lags": 30}, "at most 24 lags"),
        (SERIES.s0[:30], {"seasonal": True}, "seasons"),
    ],
)
def test_what_cannot_be_searched_says_why(logs, settings, reason):
    table = BREAKS.run(make_panel(np.asarray(logs)[:, None]), break_date="1801", **settings).table
    assert len(table) == 5
    assert table.status.str.contains(reason).all()


def test_a_change_in_volatility_is_not_taken_for_fading_shocks():
    walks = (np.random.default_rng(6).standard_normal((40, 60)) * np.repeat([1, 5], 30)).cumsum(axis=1)
    found = [break_test("lumsdaine_papell", y, "both", 0, Simulation(draws=39)).outcome for y in walks]
    stored = SURFACES.values("lumsdaine_papell both", 60, 0)[AT_5]
    assert sum(one.statistic < stored for one in found) >= 10
    assert sum(one.rejects for one in found) <= 5


def test_lee_strazicich_has_no_slope_model():
    table = BREAKS.run(make_panel(SERIES[["s0"]]), shift="slope").table
    assert list(table.status == OK) == [True, True, False, False]
