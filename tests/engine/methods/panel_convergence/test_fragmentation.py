import numpy as np
import pandas as pd
import pytest

from benchmarks.convergence_accuracy import rejection_rates, simulated_panel
from engine.core.result import OK, Result
from engine.datasets import load_dataset, simulated
from engine.methods.panel_convergence import CONVERGENCE, dating
from engine.methods.panel_convergence.critical_values import NullModel
from engine.models.mean_group.sample import Sample
from engine.models.mean_group.window_fit import fit_window
from tests.support import make_panel, with_gaps

YEARS = 1740 + np.arange(972) // 12


@pytest.mark.parametrize(
    ("markets", "periods", "lags", "seasons"), [(7, 200, 0, 1), (7, 200, 2, 12), (60, 50, 1, 1)]
)
def test_the_simulation_computes_the_same_statistics_as_the_estimates(markets, periods, lags, seasons):
    rng = np.random.default_rng(0)
    steps = rng.standard_normal((markets + 2, periods + 5, 3), np.float32)
    logs = steps.cumsum(axis=1)
    mask = with_gaps(np.ones((markets, periods)), 0.15, rng)
    mask[0, 12:] = np.nan  # in the average, but too short for a regression
    for draw in range(3):
        fit = fit_window(
            Sample(logs[:markets, :periods, draw] * mask, np.arange(periods) % seasons, lags, 30)
        )
        expected = [fit.row[name] for name in ("cips", "ncips", "beta_mean")]
        np.testing.assert_allclose(
            NullModel(fit.design).statistics(logs, steps)[:, draw], expected, atol=2e-4
        )


def test_the_paper_s_critical_values():
    panel = simulated_panel(np.random.default_rng(0), np.ones(190), 131, gaps=0)
    result = CONVERGENCE.run(panel, window="all", lags=2)
    assert result.settings["replications"] == "10000"
    found = result.table[["cips_critical_10", "cips_critical_5", "cips_critical_1"]].iloc[0]
    np.testing.assert_allclose(found, [-2.01, -2.06, -2.15], atol=0.02)


def test_critical_values_follow_the_seed_and_the_gaps_but_not_the_prices():
    def critical(prices_seed, seed=0, markets=10):
        logs = np.random.default_rng(prices_seed).normal(size=(100, 10)).cumsum(axis=0)
        logs[:, markets:] = np.nan
        return CONVERGENCE.run(
            make_panel(logs), window="all", seed=seed, replications=500
        ).table.cips_critical_5.item()

    assert critical(1) == critical(2) != critical(1, seed=1)
    assert critical(1, markets=3) < critical(1) - 0.2


def test_unconnected_markets_are_seldom_called_connected_and_connected_ones_are():
    assert all(0.01 <= rate <= 0.11 for rate in rejection_rates(10, 60, 0, False, 1.0, 120))
    assert min(rejection_rates(20, 120, 0, False, 0.8, 10)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("case", [(20, 120, 0, False), (20, 240, 2, True)])
def test_size_with_a_common_factor_and_gaps(case):
    assert all(0.03 <= rate <= 0.07 for rate in rejection_rates(*case, 1.0, 1000))


@pytest.mark.parametrize(
    ("before", "after", "finding"),
    [(0.85, 1.0, dating.STOPPED), (1.0, 0.85, dating.BEGAN), (0.5, 0.85, dating.SLOWED)],
)
def test_a_change_is_dated(before, after, finding):
    panel = simulated_panel(np.random.default_rng(1), np.where(YEARS < 1780, before, after), 30)
    change = CONVERGENCE.run(panel, replications=200).tables["changes"].iloc[0]
    assert change.finding == finding
    assert abs(change.year - 1780) <= 1
    assert f"{change.year} fits best" in change.sentence


@pytest.mark.parametrize("persistence", [0.85, 1.0])
def test_no_change_gets_no_date(persistence):
    panel = simulated_panel(np.random.default_rng(2), np.full(972, persistence), 20)
    change = CONVERGENCE.run(panel, replications=200, step=2).tables["changes"].iloc[0]
    assert pd.isna(change.year)
    assert "cannot date" in change.sentence or "dates no" in change.sentence


def windows(p, beta, width=0.02):
    beta = np.array(beta, float)
    return pd.DataFrame({"cips_p": p, "beta_low": beta - width, "beta_high": beta + width})


def test_a_test_that_only_loses_power_is_not_a_disintegration():
    p = [0.001] * 5 + [0.5] * 5
    assert dating.classify(windows(p, [-0.2] * 5 + [-0.03] * 5), True) == (dating.STOPPED, 5)
    assert dating.classify(windows(p, [-0.2] * 10), True) == (dating.UNCLEAR, None)


def test_weak_or_alternating_rejections_date_nothing():
    assert dating.classify(windows([0.05] * 5 + [0.5] * 5, [-0.2] * 5 + [0] * 5), True)[0] == dating.UNCLEAR
    there_and_back = windows([0.001] * 8 + [0.5] * 8 + [0.001] * 8, [-0.2] * 8 + [0] * 8 + [-0.2] * 8)
    assert dating.classify(there_and_back, True)[0] == dating.UNCLEAR


def test_a_switch_is_not_claimed_when_the_last_windows_reverse_it():
    table = windows([0.001] * 8 + [0.5] * 20 + [0.001] * 4, [-0.2] * 8 + [0] * 20 + [-0.2] * 4)
    assert dating.classify(table, True)[0] == dating.UNCLEAR


def test_england_s_known_change_is_found():
    result = CONVERGENCE.run(load_dataset(simulated.ID), step=10, replications=200)
    change = result.tables["changes"].iloc[0]
    assert (change.finding, change.year) == (dating.QUICKENED, simulated.CHANGE_YEAR)
    assert result.table.half_life.iloc[0] / result.table.half_life.iloc[-1] == pytest.approx(
        simulated.SPEED_UP, rel=0.15
    )


def test_nothing_to_test_is_a_result():
    result = CONVERGENCE.run(make_panel(np.ones((100, 3))), window=3)
    assert result.table.status.str.contains("fixed price").all()
    assert Result.from_bytes(result.to_bytes()).tables["changes"].finding.item() == dating.UNTESTED


@pytest.mark.parametrize("name", ["finland", "spain", "europe"])
def test_real_data(name, request):
    result = CONVERGENCE.run(
        request.getfixturevalue(name), replications=200, step=20 if name == "europe" else 2
    )
    table = Result.from_bytes(result.to_bytes()).table
    assert (table.status == OK).all()
    assert table[["half_life", "cips", "cips_critical_10", "ncips_critical_10"]].notna().all(axis=None)
    assert (table.cips < table.cips_critical_1).all()
    assert (table.cips_critical_1 < table.cips_critical_10).all()
    assert (table.half_life < table.half_life_unconnected).all()
