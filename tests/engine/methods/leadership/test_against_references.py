"""Agreement with R's committed output, arch and statsmodels."""

import json

import numpy as np
import pandas as pd
import pytest

from engine.methods.cointegration import PAIR_COINTEGRATION
from engine.methods.cointegration.pedroni import member_terms, pooled
from engine.methods.leadership import GRANGER, RAVALLION, SHOCKS
from engine.methods.leadership.granger import FORMS, WITHHELD
from engine.methods.leadership.ravallion import TESTS
from engine.models.relations.cointegration_tests import ResidualTests, Statistic, johansen
from engine.models.relations.regression import Model
from tests.support import ROOT, make_panel

FOLDER = ROOT / "tests" / "reference" / "leadership"
PRICES = pd.read_csv(FOLDER / "prices.csv")
REFERENCE = json.loads((FOLDER / "reference.json").read_text())


def cases(kind):
    return [row for row in REFERENCE if row["kind"] == kind]


def panel_of(markets, missing=0):
    return make_panel(PRICES[PRICES.missing == missing][markets], markets=markets)


def battery(panel, **values):
    a, b = panel.markets
    return PAIR_COINTEGRATION.run(panel, a=a, b=b, **values).table.set_index("test")


@pytest.mark.parametrize("case", cases("urca"))
def test_cointegration_matches_urca(case):
    panel = panel_of([case["market"], "centre"])
    found = battery(panel, lags=case["lags"]).statistic.rename(
        {"johansen_trace": "trace", "johansen_max": "largest", "johansen_second": "second"}
    )
    for name in ("engle_granger", "trace", "largest", "second", "gap_c", "gap_ct"):
        assert found[name] == pytest.approx(case[name], rel=1e-7)
    system = johansen(*panel.logs.T[:, None], Model(case["lags"]))
    assert system.slope[0] == pytest.approx(case["slope"], rel=1e-7)
    assert system.one_to_one[0] == pytest.approx(case["one_to_one"], rel=1e-6)


@pytest.mark.parametrize("case", cases("wald"))
@pytest.mark.parametrize("errors", ["robust", "classical"])
def test_granger_and_ravallion_match_r_with_gaps_and_seasons(case, errors):
    panel = panel_of(["centre", "near"], case["missing"])
    values = {"lags": 1, "seasonal": case["seasonal"], "errors": errors}
    links = GRANGER.run(panel, **values).table.query("source == 'centre'").set_index("form")
    radial = RAVALLION.run(panel, a="centre", **values).table.iloc[0]
    for form in FORMS:
        assert links.statistic[form] == pytest.approx(case[form][errors], rel=1e-7)
        assert links.nobs[form] == case[form]["nobs"]
        if errors == "robust" and links.status[form] != WITHHELD:
            assert links.p[form] == pytest.approx(case[form]["p"], abs=1e-9)
    for test in TESTS:
        assert radial[test] == pytest.approx(case[test][errors], rel=1e-7)


@pytest.mark.parametrize("case", cases("gaps"))
def test_cointegration_and_pass_through_match_r_with_gaps_and_seasons(case):
    panel, values = panel_of(["near", "centre"], case["missing"]), {"lags": 1, "seasonal": case["seasonal"]}
    found = battery(panel, **values).statistic
    assert found["engle_granger"] == pytest.approx(case["engle_granger"], rel=1e-7)
    assert found["johansen_trace"] == pytest.approx(case["trace"], rel=1e-7)
    radial = RAVALLION.run(panel, a="centre", **values).table.iloc[0]
    assert radial.in_time == pytest.approx(case["in_time"], rel=1e-7)
    assert (radial.in_time_low, radial.in_time_high) == pytest.approx((case["low"], case["high"]))


@pytest.mark.parametrize("market", ["near", "far", "apart"])
def test_residual_tests_and_their_critical_values_match_arch(market):
    from arch.unitroot.cointegration import engle_granger, phillips_ouliaris

    panel = panel_of([market, "centre"])
    found, (a, b) = battery(panel, lags=0), panel.logs.T
    for name, theirs in [
        ("engle_granger", engle_granger(a, b[:, None], lags=0)),
        ("phillips_ouliaris", phillips_ouliaris(a, b[:, None], test_type="Zt", bandwidth=4)),
    ]:
        assert found.statistic[name] == pytest.approx(theirs.stat, rel=1e-8)
        assert found.critical_5[name] == pytest.approx(theirs.critical_values[5], abs=0.08)
        assert found.p[name] == pytest.approx(theirs.pvalue, abs=0.03)


def test_johansen_without_lags_uses_last_periods_levels():
    a, b = panel_of(["near", "centre"]).logs.T
    steps, levels = (np.column_stack(x) for x in ([np.diff(a), np.diff(b)], [a[:-1], b[:-1]]))
    bases = [np.linalg.qr(x - x.mean(axis=0))[0] for x in (steps, levels)]
    canonical = np.linalg.svd(bases[0].T @ bases[1], compute_uv=False)
    expected = -len(steps) * np.log(1 - canonical**2).sum()
    assert johansen(a[None], b[None], Model(0)).trace.value[0] == pytest.approx(expected)


def test_simulated_critical_values_match_published_ones():
    from statsmodels.tsa.adfvalues import mackinnoncrit

    def at_5(name, nobs):
        test = Statistic(name, np.zeros(0), np.zeros(0, int), 0, np.zeros(0, object))
        return test.sign * test.quantiles(nobs)[3]

    (urca,) = cases("critical")
    for name, theirs in [
        ("johansen_trace", "trace"),
        ("johansen_max", "largest"),
        ("johansen_second", "second"),
    ]:
        assert at_5(name, 1000) == pytest.approx(urca[theirs][1], rel=0.025)
    for nobs in (30, 100, 800):
        for name, series, terms in [("gap_c", 1, "c"), ("gap_ct", 1, "ct"), ("engle_granger", 2, "c")]:
            assert at_5(name, nobs) == pytest.approx(mackinnoncrit(series, terms, nobs)[1], abs=0.05)


def test_pedroni_statistics_have_their_published_means():
    """Pedroni (1999), Table 2: one regressor and a constant for each member."""
    y, x = np.random.default_rng(0).standard_normal((2, 3000, 400)).cumsum(axis=-1)
    terms, _ = member_terms(y, x, Model(0))
    np.testing.assert_allclose(pooled(terms), [8.62, -6.02, -1.73, -1.73, -9.05, -2.03, -2.03], rtol=0.06)
    np.testing.assert_allclose(pooled(member_terms(100 * y, x / 7, Model(0))[0]), pooled(terms))
    assert pooled(terms)[-1] == pytest.approx(ResidualTests(y, x, Model(0)).engle_granger().value.mean())


def test_variance_shares_and_graph_match_statsmodels():
    import statsmodels.api as sm

    names = ["apart", "centre", "far", "near"]
    panel = panel_of(names)
    result = SHOCKS.run(panel, group=names, lags=1, horizon=9, errors="classical")
    fit = sm.tsa.VAR(panel.logs).fit(2)
    squares = ((fit.ma_rep(8) @ fit.sigma_u) ** 2).sum(axis=0) / np.diag(fit.sigma_u)
    np.testing.assert_allclose(
        result.tables["shares"].share, (100 * squares.T / squares.sum(axis=1)).T.ravel()
    )
    logs = panel.logs
    others = np.column_stack([logs[2:, [1, 0, 2]], logs[1:-1], logs[:-2], np.ones(len(logs) - 2)])
    regression = sm.OLS(logs[2:, 3], others).fit()
    link = result.tables["graph"].query("market_a == 'centre' and market_b == 'near'").iloc[0]
    assert (link.t, link.p) == pytest.approx((regression.tvalues[0], regression.pvalues[0]))


def test_gain_is_the_fall_in_error_variance():
    import statsmodels.api as sm

    panel = panel_of(["centre", "near"])
    x, y = panel.logs.T
    own = sm.add_constant(y[:-1])
    without, with_source = (sm.OLS(y[1:], z).fit().scale for z in (own, np.column_stack([own, x[:-1]])))
    link = GRANGER.run(panel, lags=0).table.query("source == 'centre' and form == 'levels'").iloc[0]
    assert link.gain == pytest.approx(100 * (1 - with_source / without))
