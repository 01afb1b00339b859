import arch.unitroot
import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS

from engine.core.result import OK
from engine.methods.unit_roots import UNIT_ROOTS
from engine.models.autoregression.battery import (
    LIBRARY_TESTS,
    TESTS,
    VOTERS,
    library_test,
    verdict,
)
from engine.models.autoregression.dickey_fuller import choose_lags, deterministics, level_t_ratio
from engine.models.autoregression.ng_perron import gls_detrended, m_statistics, ng_perron
from engine.models.autoregression.stationarity import DETECTABLE, calibrated
from engine.models.autoregression.test_choices import seasonally_adjusted
from engine.models.autoregression.wild import Simulation
from engine.models.series import price_series
from engine.numerics.critical_values import Outcome
from tests.engine.methods.unit_roots.cases import SERIES, autoregression, from_r
from tests.support import make_panel


@pytest.mark.parametrize("row", from_r("adf", "dfgls", "pp", "kpss"))
def test_agrees_with_urca(row):
    phillips = (
        row["test"] == "pp"
    )  # urca has no bandwidth of 0, and scales the correction a little differently
    lags = max(row["lags"], 1) if phillips else row["lags"]
    found = library_test(row["test"], SERIES[row["series"]].to_numpy(), row["trend"], lags)
    assert found.statistic == pytest.approx(row["statistic"], abs=0.02 if phillips else 1e-8)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("series", ["prices", "gaps"])
def test_the_main_table_equals_arch(series, trend):
    logs = SERIES[["s0", "s4"]].to_numpy()
    table = UNIT_ROOTS.run(make_panel(logs), series=series, trend=trend, lags=3).table
    name, y = ("M1", logs[:, 1]) if series == "prices" else ("M0 - M1", logs[:, 0] - logs[:, 1])
    rows = table[table.series == name].set_index("test")
    assert tuple(rows.index) == TESTS
    for test, own in LIBRARY_TESTS.items():
        fit = getattr(arch.unitroot, own)(y, lags=3, trend=trend)
        assert rows.statistic[test] == pytest.approx(fit.stat, abs=1e-9)
        if test == "dfgls" or (test, trend) == ("pp", "ct"):  # arch's p is too small in 100 observations
            assert fit.pvalue < rows.p[test] < fit.pvalue + 0.1
        elif test != "kpss":  # whose p is simulated
            assert rows.p[test] == pytest.approx(fit.pvalue, abs=1e-9)


def test_a_gap_is_never_joined_and_the_stretch_is_named():
    logs = SERIES[["s0"]].to_numpy().copy()
    logs[30] = np.nan
    result = UNIT_ROOTS.run(make_panel(logs, "annual"), lags=4)
    adf = result.table.iloc[0]
    assert adf.statistic == pytest.approx(ADF(logs[31:, 0], lags=4).stat)
    assert (adf.start, adf.end, result.nobs) == ("1831", "1899", 69)
    assert "longest unbroken stretch" in result.warnings[0]


def test_series_that_cannot_be_tested_keep_their_rows():
    logs = np.column_stack([np.ones(100), np.arange(100) / 100, np.full(100, np.nan), SERIES.s0])
    logs[15:, 3] = np.nan
    result = UNIT_ROOTS.run(make_panel(logs))
    assert len(result.table) == 4 * len(TESTS)
    assert result.table.statistic.isna().all()
    assert list(result.tables["verdicts"].status) == [
        *["prices change too seldom or too regularly"] * 2,
        "needs 20 unbroken observations, and has 0",
        "needs 20 unbroken observations, and has 15",
    ]


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("name", SERIES.columns)
def test_lag_choice_and_t_ratio_equal_arch(name, criterion):
    y = SERIES[name].to_numpy()
    fit = ADF(y, trend="ct", max_lags=8, method=criterion)
    assert choose_lags(y, "ct", 8, criterion) == fit.lags
    assert level_t_ratio(y, fit.lags, deterministics(100, "ct")) == pytest.approx(fit.stat)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_ng_perron_from_archs_own_detrended_regression(trend):
    y = SERIES.s4.to_numpy()
    fit = DFGLS(y, lags=2, trend=trend).regression
    detrended = gls_detrended(y, trend)
    np.testing.assert_allclose(detrended[2:-1], fit.model.exog[:, 0], atol=1e-10)
    long_run = fit.ssr / fit.nobs / (1 - fit.params.iloc[1:].sum()) ** 2
    mza = (detrended[-1] ** 2 / 99 - long_run) / (2 * np.sum(detrended[:-1] ** 2) / 99**2)
    assert m_statistics(y, trend, 2)[0] == pytest.approx(mza)


@pytest.mark.parametrize(
    ("trend", "published"), [("c", (-8.1, -1.98, 0.233, 3.17)), ("ct", (-17.3, -2.91, 0.168, 5.48))]
)
def test_ng_perron_critical_values_approach_their_table_1(trend, published):
    found = ng_perron(autoregression(np.random.default_rng(0), 1, 1000), trend, 0)
    assert [outcome.critical_5 for outcome in found] == pytest.approx(published, rel=0.05)


def test_ng_perron_holds_its_size_and_has_power():
    rng = np.random.default_rng(1)
    size, power = (
        np.mean(
            [[o.rejects for o in ng_perron(y, "c", 1)] for y in autoregression(rng, root, 120, 500)], axis=0
        )
        for root in (1, 0.8)
    )
    assert size == pytest.approx(0.05, abs=0.025)
    assert power.min() > 0.6


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_detectable_half_life_is_detected_four_times_in_five(trend):
    draws = autoregression(np.random.default_rng(2), 1 - DETECTABLE[trend] / 200, 200, 4000)
    critical = ADF(draws[0], lags=0, trend=trend).critical_values["5%"]
    assert np.mean(level_t_ratio(draws, 0, deterministics(200, trend)) < critical) == pytest.approx(
        0.8, abs=0.04
    )


@pytest.mark.parametrize(
    ("rejections", "kpss_p", "expected"),
    [
        (3, 0.5, "shocks fade"),
        (4, 0.01, "shocks probably fade"),
        (2, 0.5, "tests disagree"),
        (1, 0.01, "shocks seem to last"),
        (0, 0.5, "cannot tell"),
    ],
)
def test_verdicts(rejections, kpss_p, expected):
    votes = [Outcome(test, p=0.01 if i < rejections else 0.5) for i, test in enumerate(VOTERS)]
    found = verdict([*votes, Outcome("kpss", p=kpss_p)])
    assert (found.verdict, found.rejections, found.status) == (expected, rejections, OK)


def test_seasonal_adjustment_removes_any_fixed_pattern():
    pattern = np.random.default_rng(3).normal(size=12)
    plain, seasonal = (
        seasonally_adjusted(price_series(make_panel(y[:, None]), "M0")).values
        for y in (SERIES.s0.to_numpy(), SERIES.s0.to_numpy() + np.resize(pattern, 100))
    )
    np.testing.assert_allclose(np.diff(seasonal), np.diff(plain), atol=1e-10)


def test_kpss_keeps_its_size_when_shocks_fade_slowly_and_its_row_agrees_with_itself():
    rng = np.random.default_rng(5)
    series = autoregression(rng, 0.9, 300, 150)
    tabulated = [library_test("kpss", y, "c", None) for y in series]
    found = [
        calibrated(one, y, "c", Simulation(n))
        for n, (one, y) in enumerate(zip(tabulated, series, strict=True))
    ]
    assert np.mean([one.rejects for one in found]) < 0.09 < np.mean([one.rejects for one in tabulated])
    assert all(one.rejects == (one.statistic > one.critical_5) for one in found)
    walks = autoregression(rng, 1, 300, 30)
    assert (
        np.mean(
            [calibrated(library_test("kpss", y, "c", None), y, "c", Simulation(0)).rejects for y in walks]
        )
        > 0.4
    )
