import numpy as np
import pytest
import scipy

from benchmarks.realistic import ISOLATED, Size, Trade
from benchmarks.ties import loosely_tied, shock_scores
from benchmarks.ties_histories import Towns
from engine.methods.answer import ANSWER
from engine.methods.prices import PRICE_INDEX
from engine.methods.ties import MARKET_TIES, SHOCK_SPREAD, likelihood
from engine.methods.ties.network import Network
from tests.support import integrated_logs, make_panel, with_about, with_gaps


def autoregression(root, shape, rng):
    return scipy.signal.lfilter([1], [1, -root], rng.normal(0, 0.04, shape), axis=0)


@pytest.fixture(scope="module")
def panel():
    """M0 is cut off, M1 dear, M2 volatile and M3 noisy. Lost has no place, and Brief a handful of prices."""
    rng = np.random.default_rng(3)
    drawn = Towns().draw(rng, Size(14, 600)).panel
    more = np.nanmean(drawn.logs, axis=1, keepdims=True) + autoregression(0.85, (600, 2), rng)
    more[10:, 1] = np.nan
    places = {**drawn.geography.places, "Brief": (47, 3)}
    return make_panel(np.hstack([drawn.logs, more]), markets=[*drawn.markets, "Lost", "Brief"], places=places)


def test_the_filter_gives_the_restricted_likelihood_of_the_dense_covariance():
    rng = np.random.default_rng(0)
    gap = with_gaps(autoregression(0.8, (40, 1), rng), 0.2, rng)
    dates, root, passing, noise, wandering, slow = np.flatnonzero(~np.isnan(gap)), 0.7, 2.0, 0.3, 0.1, 0.98
    lags, values = np.abs(dates[:, None] - dates), gap[dates, 0]
    covariance = passing * root**lags + wandering / (1 - slow**2) * slow**lags + noise * np.eye(len(dates))
    inverse = np.linalg.inv(covariance)
    errors = values - (inverse @ values).sum() / inverse.sum()
    expected = (len(dates) - 1) * np.log(errors @ inverse @ errors / (len(dates) - 1))
    expected += np.linalg.slogdet(covariance)[1] + np.log(inverse.sum())
    model = tuple(np.array([value]) for value in (root, passing, noise))
    assert likelihood.filtered(gap, model, np.array([[wandering]]), slow).item() == pytest.approx(expected)


@pytest.mark.parametrize("record", ["noisy", "averaged", "uneven shocks"])
def test_a_known_half_life_is_found_and_covered(record):
    rng, steps = np.random.default_rng(1), 4 if record == "averaged" else 1
    shocks = rng.normal(0, 0.04, (300 * steps, 60))
    if record == "uneven shocks":
        shocks[100:140] *= 5
    gaps = scipy.signal.lfilter([1], [1, -(0.5 ** (1 / 3 / steps))], shocks, axis=0)
    gaps = gaps.reshape(300, steps, 60).mean(axis=1) + (record == "noisy") * rng.normal(0, 0.04, (300, 60))
    found = likelihood.half_lives(with_gaps(gaps, 0.1, rng), 12)
    assert np.median(found.half_life) == pytest.approx(3, rel=0.2)
    assert ((found.low < 3) & (found.high > 3)).mean() >= 0.85


def test_only_the_cut_off_town_is_loosely_tied_and_every_market_keeps_its_row(panel):
    result = MARKET_TIES.run(panel)
    table = result.table.set_index("market")
    assert list(table.verdict[["M0", "M1", "M2", "M3", "Lost", "Brief"]]) == [
        "loosely tied",
        *["like the rest"] * 4,
        "cannot tell",
    ]
    assert "no place" in table.against["Lost"] and table.usual["Lost"] != table.usual["M0"]
    assert table.status["Brief"].startswith("too few") and table.status["Brief"] in table.sentence["Brief"]
    row = table.loc["M0"]
    assert row.sentence.startswith(
        f"M0 was loosely tied: its gaps took {row.half_life:.1f} months to halve ("
    )
    assert result.summary["sentence"].startswith("M0 was loosely tied") and not result.warnings
    np.testing.assert_allclose(table.premium, PRICE_INDEX.run(panel).tables["markets"].premium)


def test_isolated_towns_are_said_to_show_no_pull_and_a_quick_one_is_not_called_close():
    rng = np.random.default_rng(2)
    logs = 3 + autoregression(0.9, (500, 8), rng)
    logs[:, 0] = 3 + 4 * autoregression(0.4, 500, rng)
    result = MARKET_TIES.run(with_about(make_panel(with_gaps(logs, 0.05, rng)), same_unit=False))
    assert "No pull" in result.warnings[0] and result.table.premium.isna().all()
    assert result.table.verdict[0] == "cannot tell" and "did not move with" in result.table.status[0]


def test_two_markets_or_copies_get_a_reason():
    logs = integrated_logs(100, 2, np.random.default_rng(0))
    assert MARKET_TIES.run(make_panel(logs)).table.status.str.startswith("fewer than 3").all()
    copies = MARKET_TIES.run(make_panel(np.repeat(logs[:, :1], 4, axis=1))).table
    assert (copies.verdict == "cannot tell").all() and copies.status.str.contains("copy").all()


def test_responses_are_the_powers_of_the_transition_matrix():
    closing, pull = np.array([0.2, 0.3, 0.25, 0.1]), np.array([0.1, 0.2, 0.1, 0.05])
    links = np.array([[0, 1], [1, 0], [1, 2], [2, 1]])
    network = Network(np.arange(4), links, *(np.tile(each[:, None], 3) for each in (closing, pull)))
    step = np.diag(1 - closing) + pull[:, None] * [[0, 1, 0, 0], [0.5, 0, 0.5, 0], [0, 1, 0, 0], [0] * 4]
    expected = [100 * (1.1 ** np.linalg.matrix_power(step, h)[:, 0] - 1) for h in range(6)]
    np.testing.assert_allclose(network.responses(0, 5), [expected] * 3)


def test_the_markets_pulls_average_to_the_answers():
    panel = Trade().draw(np.random.default_rng(0), Size(14, 400)).panel
    pull = ANSWER.run(panel).tables["pull"].iloc[0]
    markets = SHOCK_SPREAD.run(panel).tables["markets"]
    assert [markets.pull.mean(), markets.closing.mean()] == pytest.approx(
        [pull.share, pull.closing], rel=0.05
    )


def test_a_market_outside_the_model_keeps_its_rows(panel):
    result = SHOCK_SPREAD.run(panel, a="M7")
    markets = result.tables["markets"].set_index("market")
    assert "no coordinates" in markets.status["Lost"] and markets.status["Brief"] != "ok"
    start = result.table.query("horizon == 0").set_index("market").response
    assert start["M7"] == 10 and start.abs().sum() == 10 and list(start.index) == list(panel.markets)
    assert "Lost is not in the model" in SHOCK_SPREAD.run(panel, a="Lost").table.status.iloc[0]


def test_a_true_spread_is_traced_and_none_is_drawn_among_isolated_towns():
    assert shock_scores(Trade(noise=0.02), 3, seed=0)[:, 0].mean() > 0.9
    result = SHOCK_SPREAD.run(ISOLATED.draw(np.random.default_rng(0)).panel, a="M0")
    others = result.table.query("market != 'M0'")
    assert not others.response.any() and not others.low.any()
    assert "no other market to follow" in result.summary["sentence"]


@pytest.mark.slow
def test_the_verdicts_error_rates():
    shares = loosely_tied(Towns(), "Spain", 40, seed=1)
    assert shares["cut off"] >= 0.9 and shares.drop("cut off").max() <= 0.08


def test_on_annual_prices_a_shifting_premium_is_not_called_a_loose_tie():
    rng = np.random.default_rng(4)
    logs = 3 + autoregression(0.3, (300, 8), rng) + rng.normal(0, 0.1, (300, 1))
    logs[:, 0] += 0.4 * autoregression(0.99, 300, rng)
    first = MARKET_TIES.run(make_panel(with_gaps(logs, 0.1, rng), "annual")).table.iloc[0]
    assert first.verdict == "cannot tell" and "usual premium" in first.status
