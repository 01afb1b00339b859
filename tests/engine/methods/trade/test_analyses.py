from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.progress import listening
from engine.core.result import OK, Result
from engine.errors import InputError, SettingError
from engine.methods.trade import REGIME_SHARES, THRESHOLD, TRANSMISSION, WHAT_IF
from engine.methods.trade.model_choices import Scenario
from engine.methods.trade.network.equilibrium import solve
from engine.methods.trade.network.model import Network
from engine.methods.trade.network.what_if import what_if
from engine.methods.trade.pair.switching import Switching, unit_ar1
from tests.support import integrated_logs, make_panel, with_gaps

QUICK = {"starts": 6, "draws": 19}


@pytest.fixture(scope="module")
def farm_and_city():
    """Grain is usually cheaper at Farm and is carted to City for about 3. The way back costs 50."""
    rng = np.random.default_rng(0)
    autarky = np.column_stack([40 + 3 * unit_ar1(0.8, rng.standard_normal(1500)), np.full(1500, 44.0)])
    costs = np.column_stack([3 * np.exp(0.15 * unit_ar1(0.5, rng.standard_normal(1500))), np.full(1500, 50)])
    truth = solve(autarky, costs, 1)
    panel = make_panel(with_gaps(np.log(truth.prices), 0.05, rng), markets=["Farm", "City"])
    return panel, np.mean(truth.flows[:, 0] > 0)


@pytest.fixture(scope="module")
def carted(farm_and_city):
    return REGIME_SHARES.run(farm_and_city[0], a="Farm", b="City", **QUICK)


@pytest.mark.parametrize("table", ["regimes", "independent"])
def test_a_to_b_is_goods_moving_to_a_dearer_b(farm_and_city, carted, table):
    rows = carted.tables[table].set_index("regime")
    out = rows.loc["a_to_b"]
    assert (out.origin, out.destination, out.status, out.cost_status) == ("Farm", "City", OK, OK)
    assert out.probability == pytest.approx(farm_and_city[1], abs=0.08)
    assert out.cost == pytest.approx(3, rel=0.08)
    assert rows.probability.sum() == pytest.approx(1)


def test_a_direction_without_trade_has_no_cost(carted):
    back = carted.table.set_index("regime").loc["b_to_a"]
    assert back.probability < 0.05
    assert np.isnan(back.cost)
    assert "almost no trade" in back.cost_status


def test_swapping_the_markets_only_swaps_the_labels(farm_and_city, carted):
    swapped = REGIME_SHARES.run(farm_and_city[0], a="City", b="Farm", **QUICK).table
    same = carted.table.iloc[[1, 0, 2]].drop(columns="regime").reset_index(drop=True)
    pd.testing.assert_frame_equal(swapped.drop(columns="regime"), same)


def test_the_simulated_distribution_follows_the_observed_one(carted):
    shares = carted.tables["distribution"]
    assert np.abs(shares.observed.cumsum() - shares.simulated.cumsum()).max() < 0.04
    assert shares.a_to_b[shares.gap_from > 0].sum() == 0
    assert carted.tables["test"].p[0] > 0.01


def test_recovers_the_papers_medium_case_through_gaps_in_per_cent():
    rng = np.random.default_rng(1)
    model = Switching.from_paper((0.1, 0.2, 0.2, 0.8, 0.5, 0.6, 1.8, 0.5, 0.4))
    gap = with_gaps(model.simulate(rng.standard_normal((3, 4000)))[0], 0.2, rng)
    level = rng.normal(0, 0.05, 4000).cumsum()
    fractions = []
    with listening(lambda fraction, *_: fractions.append(fraction)):
        result = REGIME_SHARES.run(
            make_panel(np.column_stack([level + gap / 100, level])), units="percent", **QUICK
        )
    assert result.table.probability.to_numpy() == pytest.approx(model.probabilities(), abs=0.1)
    assert result.table.cost[:2].to_numpy() == pytest.approx(model.mean_costs(), rel=0.25)
    assert fractions == sorted(fractions)
    assert fractions[-1] > 0.9


def test_the_test_rejects_a_gap_that_the_model_cannot_make():
    cycle = 5 * np.sin(np.arange(600) * 2 * np.pi / 8) + np.random.default_rng(0).normal(0, 1, 600)
    result = REGIME_SHARES.run(make_panel(np.log(np.column_stack([50 + cycle, np.full(600, 50)]))), **QUICK)
    assert result.tables["test"].p[0] <= 0.01
    assert "cannot reproduce" in result.warnings[0]
    assert result.table.probability.isna().all()


def test_a_linear_gap_leaves_room_for_no_trade_despite_a_misprint():
    logs = integrated_logs(400, 2, np.random.default_rng(0))
    logs[50, 0] += np.log(1000)
    result = REGIME_SHARES.run(make_panel(logs), units="percent", **QUICK)
    assert result.table.probability_high[2] == pytest.approx(1)
    assert result.tables["parameters"].estimate[3] == pytest.approx(0.7, abs=0.15)
    assert not np.isfinite(result.table.cost_high).any()


def test_warns_of_prices_in_different_units():
    logs = integrated_logs(200, 2, np.random.default_rng(0)) + np.array([0, np.log(12)])
    assert any("coins or measures" in warning for warning in THRESHOLD.run(make_panel(logs)).warnings)


def test_a_short_linear_gap_shows_no_sign_of_trade_and_rules_none_out():
    logs = integrated_logs(120, 2, np.random.default_rng(0)) + np.array([0.15, 0])
    apart = REGIME_SHARES.run(make_panel(logs), **QUICK).table.iloc[2]
    assert "no sign of trade" in apart.status and np.isnan(apart.probability)
    assert apart.probability_high == pytest.approx(1) and apart.probability_low < 0.6


@pytest.mark.parametrize("analysis", [THRESHOLD, REGIME_SHARES, TRANSMISSION])
@pytest.mark.parametrize("flaw", ["one row", "short", "never together", "identical"])
def test_hopeless_prices_give_a_reason_at_once(analysis, flaw):
    logs = integrated_logs({"one row": 1, "short": 25}.get(flaw, 300), 3, np.random.default_rng(0))
    if flaw == "never together":
        logs[:150, 0] = logs[150:, 1] = np.nan
    if flaw == "identical":
        logs[:, 1] = logs[:, 0]
    values = {} if analysis is TRANSMISSION else {"a": "M0", "b": "M1"}
    panel = make_panel(logs)
    assert analysis.expected_seconds(panel, analysis.resolve(panel, values)) < 1
    table = Result.from_bytes(analysis.run(panel, **values).to_bytes()).table
    assert table.status.str.contains("too few|changes|exactly").all()


def test_threshold_half_lives_are_in_the_datasets_own_periods():
    panel = make_panel(integrated_logs(900, 2, np.random.default_rng(0), persistence=0.9))
    quarterly = THRESHOLD.run(panel, frequency="quarterly", units="percent").table
    assert quarterly.linear_half_life[0] == pytest.approx(np.log(0.5) / np.log(0.9), rel=0.3)


def test_warns_of_stale_inflating_and_unrelated_prices():
    walks = np.random.default_rng(0).normal(0.02, 0.03, (100, 2)).cumsum(axis=0)
    warnings = " ".join(THRESHOLD.run(make_panel(np.repeat(walks, 2, axis=0))).warnings)
    assert all(words in warnings for words in ("repeat the one before", "times as high", "no clear tendency"))
    assert not THRESHOLD.run(make_panel(integrated_logs(200, 2, np.random.default_rng(0)))).warnings


@pytest.fixture(scope="module")
def network():
    rng, model = np.random.default_rng(0), Network.from_paper()
    logs = with_gaps(np.log(30 * model.simulate(model.noise(1000, rng)).prices), 0.02, rng)
    return Result.from_bytes(TRANSMISSION.run(make_panel(logs), **QUICK).to_bytes())


def test_recovers_the_papers_network_through_gaps(network):
    assert network.table.transmission.to_numpy() == pytest.approx([0.475, 0.501, 0.874], abs=0.1)
    assert network.table.correlation.min() > 0.9
    assert (network.table.status[:2] == OK).all()
    regimes, by_route = (
        network.tables["regimes"],
        network.tables["routes"].set_index(["origin", "destination"]),
    )
    assert regimes.probability.sum() == pytest.approx(1)
    assert set(regimes.regime[:2]) == {"M1 → M2", "M0 → M2; M1 → M2"}
    assert by_route.cost_paid["M1", "M2"] == pytest.approx(30 * np.exp(-0.9), rel=0.05)
    assert np.isnan(by_route.cost_paid["M2", "M1"])


def test_no_change_in_costs_repeats_the_fit(network):
    table = what_if(network, Scenario(cost_change=0)).table
    assert table.flow_after.sum() == pytest.approx(100)
    assert table.probability_after.tolist() == network.tables["routes"].probability.tolist()
    assert table.transmission_after[[0, 1, 3]].tolist() == network.table.transmission.tolist()


def test_cheaper_transport_raises_trade_and_rising_costs_damp_it(network):
    cheaper, congested = (what_if(network, Scenario(cost_change=-50, congestion=c)) for c in (0, 200))
    assert (cheaper.table.transmission_change_low > 0).all()
    assert cheaper.summary["volume_change"][0] == pytest.approx(cheaper.table.flow_after.sum() - 100)
    assert congested.table.flow_after.sum() < cheaper.table.flow_after.sum() > 100
    assert (congested.table.transmission_after < cheaper.table.transmission_after).all()


def test_closing_one_link_diverts_trade(network):
    table = what_if(network, Scenario(cost_change=1000, routes=("M0", "M2"))).table
    assert table.changed.tolist() == [False, True, False, False, True, False]
    assert table.flow_after[1] == 0
    assert table.flow_after[0] > table.flow_before[0]
    assert what_if(network, Scenario(routes=("M0",))).table.changed.sum() == 4


def test_a_network_without_trade_has_no_scale_for_flows(network):
    closed = replace(network, arrays={**network.arrays, "log_costs": network.arrays["log_costs"] + 9})
    result = what_if(closed, Scenario())
    assert result.summary["volume_change"] is None
    assert "no trade" in result.table.status[0]


def test_the_choice_of_markets_is_checked():
    panel = make_panel(integrated_logs(200, 6, np.random.default_rng(0)))
    assert TRANSMISSION.resolve(panel, {"markets": "M4,M0,M2,M0"}).markets == ("M0", "M2", "M4")
    for markets in ("M0,M1", "M0,M1,M2,M3,M4,M5"):
        with pytest.raises(InputError, match="three to five"):
            TRANSMISSION.run(panel, markets=markets)
    with pytest.raises(InputError, match="at least three"):
        TRANSMISSION.run(panel.select(["M0", "M1"]))
    with pytest.raises(SettingError, match="not one of the markets"):
        WHAT_IF.run(panel, markets="M0,M1,M2", routes="M3")


def test_both_run_on_spain(spain):
    pair = REGIME_SHARES.run(spain, a="Medina", b="Gerona", **QUICK).table
    assert pair.probability_high[0] > pair.probability_high[1], "Castile was cheap and Catalonia dear"
    values = {"end": "1835", "starts": 4, "draws": 19}
    fit = TRANSMISSION.run_or_recall(spain, **values)
    assert (fit.table.transmission_low <= fit.table.transmission_high).all()
    assert fit.mark and any("periods for a model" in warning for warning in fit.warnings)
    assert WHAT_IF.expected_seconds(spain, WHAT_IF.resolve(spain, {**values, "congestion": 9})) < 2
