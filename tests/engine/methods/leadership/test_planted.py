"""Planted leaders and relations are found; awkward prices get a reason."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.cointegration import COINTEGRATION, PAIR_COINTEGRATION, PEDRONI
from engine.methods.cointegration.gap_classes import classify, gap_tests
from engine.methods.leadership import GRANGER, RAVALLION, SHOCKS, TODA_PHILLIPS
from engine.methods.leadership.granger import FORMS, causality, where_valid
from engine.models.relations.cointegration_tests import ResidualTests, johansen
from engine.models.relations.regression import Model
from tests.support import integrated_logs, make_panel, with_gaps

EVERY = (COINTEGRATION, PAIR_COINTEGRATION, GRANGER, TODA_PHILLIPS, RAVALLION, PEDRONI, SHOCKS)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def ar(root, shocks):
    return lfilter([1], [1, -root], shocks)


def hub(periods=600, missing=0.03):
    """M2 wanders; M0, M1 and M3 take half of its shock at once and then close on it; M4 is apart."""
    rng = np.random.default_rng(0)
    shocks = rng.normal(0, 0.05, (5, periods))
    centre = shocks[2].cumsum()
    logs = ar(0.7, 0.3 * (centre - shocks[2]) + 0.5 * shocks[2] + shocks)
    logs[2], logs[4] = centre, shocks[4].cumsum()
    return make_panel(with_gaps(3 + logs.T, missing, rng))


def test_the_planted_leader_comes_first_in_every_form():
    result = GRANGER.run(hub())
    assert result.tables["markets"].groupby("form").market.first().tolist() == ["M2"] * 4
    arrows = result.table.query("form == 'toda_yamamoto' and leads")
    assert set(arrows.target[arrows.source == "M2"]) == {"M0", "M1", "M3"}
    assert not {"M2", "M4"} & set(arrows.target)


def test_the_planted_hub_sends_the_shocks_and_is_the_only_direct_link():
    result = SHOCKS.run(hub(2000), group="M0,M1,M2,M3,M4")
    assert result.table.market[0] == "M2"
    assert result.table.net_low[0] > 0
    assert result.table.net.sum() == pytest.approx(0, abs=1e-9)
    graph = result.tables["graph"]
    assert set(graph.market_a[graph.linked] + graph.market_b[graph.linked]) == {"M0M2", "M1M2", "M2M3"}
    assert graph.correlation[0] > 0.15  # M0 and M1 do move together, through the hub


def test_ravallion_tells_the_kinds_of_following_apart():
    shocks = np.random.default_rng(2).normal(0, 0.05, (5, 800))
    centre = shocks[0].cumsum()
    logs = [
        centre,
        centre + shocks[1],
        ar(0.7, 0.3 * centre + shocks[2]),
        0.6 * centre + shocks[3],
        shocks[4].cumsum(),
    ]
    table = RAVALLION.run(make_panel(np.transpose(logs)), a="M0", lags=1).table
    assert table.verdict.tolist() == [
        "followed fully, at once",
        "followed fully, in time",
        "followed, but not one to one",
        "no link found",
    ]
    np.testing.assert_allclose(table.at_once, [1, 0.3, 0.6, 0], atol=0.1)
    np.testing.assert_allclose(table.in_time, [1, 1, 0.6, np.nan], atol=0.05)


def test_pedroni_finds_a_common_trend_and_only_that():
    rng = np.random.default_rng(1)
    tied, apart = integrated_logs(150, 8, rng), rng.normal(0, 0.05, (150, 8)).cumsum(axis=0)
    assert (PEDRONI.run(make_panel(with_gaps(tied, 0.05, rng))).table.p <= 0.01).all()
    assert (PEDRONI.run(make_panel(with_gaps(apart, 0.05, rng))).table.p > 0.05).all()


@pytest.mark.parametrize(
    ("root", "first", "last", "periods", "verdict", "least"),
    [
        (0.7, 0.3, 0.3, 400, "converged", 0.95),
        (0.7, 0.5, 0.1, 400, "catching up", 0.95),
        (0.7, -0.5, -0.1, 400, "catching up", 0.95),
        (0.7, -0.1, -0.5, 400, "diverging", 0.95),
        (1, 0, 0, 1500, "diverging", 0.9),
        (1, 0, 0, 60, "undecided", 0.8),
        (0.95, 0, 0, 60, "undecided", 0.8),  # no rejection, yet no divergence
    ],
)
def test_classes_of_convergence(root, first, last, periods, verdict, least):
    rng = np.random.default_rng(0)
    gaps = with_gaps(
        np.linspace(first, last, periods) + ar(root, rng.normal(0, 0.05, (200, periods))), 0.03, rng
    )
    found = classify(gaps, Model(1), 24, *gap_tests(gaps, Model(1)))
    assert np.mean(found.verdict == verdict) >= least
    if root == 0.7:
        np.testing.assert_allclose(found.trend.mean(axis=0), [first, last], atol=0.01)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_unrelated_prices_are_rejected_about_one_time_in_twenty(missing):
    rng, model = np.random.default_rng(3), Model(2)
    a, b = with_gaps(rng.standard_normal((2, 1500, 200)).cumsum(axis=-1), missing, rng)
    residual = ResidualTests(a, b, model)
    for p in (
        residual.engle_granger().p,
        residual.phillips_ouliaris().p,
        johansen(a, b, model).trace.p,
        causality("toda_yamamoto", a, b, model)["p"],
    ):
        assert 0.005 < np.mean(p[np.isfinite(p)] <= 0.05) < 0.07


def test_the_error_correction_form_finds_no_leader_among_unrelated_stationary_prices():
    a, b = ar(0.8, np.random.default_rng(0).standard_normal((2, 200, 400)))
    assert np.mean(causality("error_correction", a, b, Model(1))["p"] <= 0.05) > 0.9
    assert np.mean(where_valid("error_correction", a, b, Model(1))["p"] <= 0.05) < 0.05


def test_a_jump_hidden_in_a_gap_is_never_taken_for_a_price_change():
    logs = hub(200, 0).logs[:, :2].copy()
    logs[100] = np.nan
    jumped = logs + np.outer(np.arange(200) > 100, [5, 0])
    before, after = (
        GRANGER.run(make_panel(x), lags=2).table.query("form == 'differences'") for x in (logs, jumped)
    )
    assert before.nobs.tolist() == [200 - 3 - 4] * 2
    np.testing.assert_allclose(before.statistic, after.statistic)


def test_one_pair_agrees_with_all_pairs_whichever_is_named_first():
    panel = hub()
    row = COINTEGRATION.run(panel).table.query("market_a == 'M1' and market_b == 'M2'").reset_index(drop=True)
    one = PAIR_COINTEGRATION.run(panel, a="M2", b="M1")
    pd.testing.assert_frame_equal(one.tables["verdict"], row)
    assert (row.verdict[0], row.cointegrated[0], row["rank"][0]) == ("converged", "yes", 1)
    assert one.table.set_index("test").p["one_to_one"] == pytest.approx(row.one_to_one_p[0])


def test_the_order_of_the_columns_changes_no_verdict():
    rng = np.random.default_rng(0)
    panel = make_panel(with_gaps(integrated_logs(90, 9, rng, 0.8), 0.04, rng))
    results = [
        COINTEGRATION.run(panel.select(order), lags=1) for order in (panel.markets, panel.markets[::-1])
    ]
    one = results[0].table.set_index(["market_a", "market_b"])
    other, turned = (
        table.set_index(["market_b", "market_a"]).loc[one.index] for table in results[1].tables.values()
    )
    assert one.cointegrated.nunique() == 3
    same = ["verdict", "cointegrated", "rank", "johansen_trace_p", "gap_c_p", "one_to_one_p"]
    np.testing.assert_array_equal(one[same[:2]], other[same[:2]])
    np.testing.assert_allclose(one[same[2:]], other[same[2:]], rtol=1e-6)
    np.testing.assert_allclose(one.engle_granger_p, turned.engle_granger_reversed_p)


def test_pedronis_statistics_do_not_depend_on_the_seed():
    one, other = (PEDRONI.run(hub(120), a="M2", draws=99, seed=seed).table for seed in (0, 1))
    assert one.statistic.equals(other.statistic)
    assert not one.critical_5.equals(other.critical_5)


def test_lags_are_chosen_from_the_data():
    shocks = np.random.default_rng(0).normal(0, 0.05, (4, 1000))
    slow = lfilter([1], [1, 0, 0, -0.4], shocks).cumsum(axis=1)
    assert GRANGER.resolve(make_panel(slow.T), {}).lags == 3
    assert GRANGER.resolve(make_panel(shocks.cumsum(axis=1).T), {}).lags == 1


def test_without_lags_the_test_in_differences_says_why_it_is_empty():
    statuses = GRANGER.run(hub(400), lags=0).table.groupby("form").status.first()
    assert statuses.to_dict() == {
        form: "needs at least one lag" if form == "differences" else OK for form in FORMS
    }


def awkward(kind, periods, rng):
    logs = integrated_logs(periods, 4, rng)
    logs[:, 1] = {
        "copy": logs[:, 0] + 0.1,
        "flat": 3,
        "one step": 3 + (np.arange(periods) > periods // 2),
        "straight": np.linspace(3, 4, periods),
        "empty": np.nan,
        "alternate": np.where(np.arange(periods) % 2, np.nan, logs[:, 1]),
    }[kind]
    return logs


@settings(max_examples=25)
@example("straight", 120, 0, False, "M0")
@given(
    st.sampled_from(["copy", "flat", "one step", "straight", "empty", "alternate"]),
    st.sampled_from([1, 3, 25, 120]),
    st.sampled_from([None, 0, 2, 24]),
    st.booleans(),
    st.sampled_from(["M0", "M1"]),
)
def test_awkward_prices_get_a_reason_and_no_number(kind, periods, lags, seasonal, a):
    panel = make_panel(awkward(kind, periods, np.random.default_rng(0)))
    values = {"lags": lags, "seasonal": seasonal, "a": a, "b": "M2", "draws": 99}
    for analysis in EVERY[:-1]:
        result = analysis.run(
            panel, **{k: v for k, v in values.items() if k in analysis.settings.model_fields}
        )
        table = Result.from_bytes(result.to_bytes()).table
        p = table[next(name for name in ("p", "engle_granger_p", "segmented_p") if name in table)]
        assert (p.notna() == (table.status == OK)).all()
        if analysis in (COINTEGRATION, GRANGER):
            between = table.iloc[:, :2].isin(["M0", "M1"]).all(axis=1)
            assert p[between].isna().all()
    with pytest.raises(InputError):
        SHOCKS.run(panel, group="M0,M1", lags=lags, seasonal=seasonal)


def test_spain_needs_no_job_and_every_pair_is_tested(spain):
    for analysis in EVERY:
        assert analysis.expected_seconds(spain, analysis.resolve(spain, {})) < 2
    assert (COINTEGRATION.run(spain).table.status == OK).sum() == 120


def test_the_long_run_interval_agrees_with_the_long_run_test(spain):
    table = RAVALLION.run(spain, a="Tudela").table.dropna(subset="in_time")
    covers = (table.in_time_low < 1) & (table.in_time_high > 1)
    assert covers.nunique() == 2
    assert covers.equals(table.long_run_p > 0.05)
