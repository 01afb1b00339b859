from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from engine.models.pair_model import dynamics, fits, products
from engine.models.pair_model.fits import PairModel, all_pairs, fit_pairs
from engine.models.pair_model.status import Status
from engine.models.pair_model.tables import pair_year_table
from engine.models.pair_model.windows import without_harvest, year_windows
from engine.numerics.half_life import half_life
from tests.engine.methods.pairs import reference
from tests.support import integrated_logs, make_panel, with_gaps

MEASURES = ("alpha_a", "alpha_b", "half_life", "shock_size", "shock_correlation", "shock_ratio")
ONE_PAIR = np.array([[0, 1]])


@pytest.fixture(params=["together", "small tiles", "one by one"])
def route(request, monkeypatch):
    monkeypatch.setattr(products, "grid_seconds", lambda *_: 1e9 if request.param == "one by one" else 0)
    if request.param == "small tiles":
        monkeypatch.setattr(products, "BATCH_NUMBERS", 40)
        monkeypatch.setattr(fits, "BATCH_NUMBERS", 40)


def gap_panel(rho, periods=300, seed=0):
    rng = np.random.default_rng(seed)
    gap = rng.normal(0, 0.02, periods)
    for t in range(1, periods):
        gap[t] += rho * gap[t - 1]
    return make_panel(rng.normal(0, 0.02, (periods, 1)).cumsum(axis=0) + np.outer(gap, [0.5, -0.5]))


@pytest.mark.parametrize("gaps", [0, 0.12])
@pytest.mark.parametrize("seasonal", [False, True])
@pytest.mark.parametrize("lags", [0, 1, 3])
def test_every_pair_and_window_equals_statsmodels(route, lags, seasonal, gaps):
    rng = np.random.default_rng(lags)
    panel = make_panel(with_gaps(integrated_logs(400, 5, rng), gaps, rng))
    pairs, windows = np.vstack([all_pairs(5), [[4, 0]]]), np.array([[0, 400], [7, 230], [300, 325]])
    found = fit_pairs(panel, pairs, PairModel(lags, seasonal), windows)
    seasons = panel.calendar.seasons(panel.periods)
    assert found.estimated[0].all() and (found.status[2] == Status.TOO_FEW).all()
    for w, (first, stop) in enumerate(windows):
        for p, pair in enumerate(pairs):
            logs = panel.logs[first:stop, pair]
            expected = reference.fit_pair(logs, lags, seasons[first:stop] if seasonal else None)
            assert found.nobs[w, p] == expected["nobs"]
            gap = 100 * (logs[:, 0] - logs[:, 1])
            assert found.mean_gap[w, p] == pytest.approx(np.nanmean(gap))
            assert found.gap_sd[w, p] == pytest.approx(np.nanstd(gap))
            for name in MEASURES:
                assert getattr(found, name)[w, p] == pytest.approx(
                    expected.get(name, np.nan), 1e-8, nan_ok=True
                )


@pytest.mark.parametrize("tiles", [2_000_000, 300])
@pytest.mark.parametrize(("lags", "gaps"), [(5, 0), (6, 0.02), (13, 0.01)])
def test_many_lags_equal_statsmodels_and_keep_their_reasons(monkeypatch, lags, gaps, tiles):
    monkeypatch.setattr(products.runs, "seconds", lambda *_: 0)
    monkeypatch.setattr(products.runs, "FEWEST_IN_BATCH", 4)
    for module in (products, products.runs):
        monkeypatch.setattr(module, "BATCH_NUMBERS", tiles)
    monkeypatch.setattr(products, "_tile_products", None)
    rng = np.random.default_rng(lags)
    logs = integrated_logs(500, 8, rng)
    logs[:, 5], logs[:, 6], logs[:, 7] = 2.0, logs[:, 0] + 1, np.arange(500) >= 498
    logs[:-20] = with_gaps(logs[:-20], gaps, rng)
    pairs = np.vstack([all_pairs(5), [[4, 0], [0, 5], [0, 6], [0, 7]]])
    found = fit_pairs(make_panel(logs), pairs, PairModel(lags))[0]
    assert found.status[-3:].tolist() == [Status.CONSTANT, Status.DUPLICATE, Status.SINGULAR]
    for p, pair in enumerate(pairs[:-3]):
        expected = reference.fit_pair(logs[:, pair], lags)
        assert [getattr(found, name)[p] for name in MEASURES] == pytest.approx(
            [expected[name] for name in MEASURES], 1e-8
        )


@pytest.mark.parametrize(("root", "periods"), [(0.9, 100), (0.97, 150), (0.9, 500)])
def test_intervals_of_slow_pairs_cover(root, periods):
    rng = np.random.default_rng(periods)
    logs = with_gaps(integrated_logs(periods + 100, 1200, rng, root)[100:], 0.05, rng)
    found = fit_pairs(make_panel(logs), np.arange(1200).reshape(-1, 2), intervals=True)[0]
    truth = half_life(root)
    assert 0.92 < ((found.half_life_low <= truth) & (truth <= found.half_life_high)).mean() < 0.98


@pytest.mark.parametrize(
    ("rows", "loadings", "from_profile"),
    [
        ([[-0.127, 0.133]], 2.30, 2.33),
        ([[-0.095, 0.099], [-0.005, 0.211], [0.257, -0.034]], 3.21, 2.56),
        ([[-0.082, 0.081], [-0.039, 0.242], [0.289, -0.077], [-0.071, 0.112], [0.078, -0.062]], 3.90, 1.20),
    ],
)
def test_half_lives_of_the_papers_equations_10_to_12(rows, loadings, from_profile):
    coefficients, omega = np.array(rows)[..., None], np.array([[1, 0.5], [0.5, 1]])[..., None]
    rho = 1 + coefficients[0, 0] - coefficients[0, 1]
    assert half_life(rho)[0] == pytest.approx(loadings, abs=0.005)
    assert dynamics.half_lives(coefficients, omega)[0] == pytest.approx(from_profile, abs=0.005)


@given(st.integers(0, 10**6), st.integers(0, 5))
def test_stability_sum_and_half_life_match_the_var_form(seed, lags):
    rng = np.random.default_rng(seed)
    coefficients = rng.normal(0, 0.2, (2 * lags + 1, 2))
    coefficients[0] += [-0.15, 0.15]
    root = rng.normal(size=(2, 2))
    omega = root @ root.T + 0.1 * np.eye(2)
    total = dynamics.profile_sum(coefficients[..., None], omega[..., None])[0]
    found = dynamics.half_lives(coefficients[..., None], omega[..., None])[0]
    assert np.isfinite(total) == reference.is_stable(coefficients)
    assert found == pytest.approx(reference.half_life(coefficients, omega) if total < np.inf else np.inf)
    if total < np.inf:
        path = np.array(list(islice(reference.profile_values(coefficients, omega), 600)))
        assert total >= (path**2).sum() * (1 - 1e-9)
        assert path[-20:].max() > 1e-5 or total == pytest.approx((path**2).sum())


@pytest.mark.parametrize("lags", [0, 2])
def test_constant_duplicated_and_empty_series_get_their_reasons(route, lags):
    base = integrated_logs(120, 2, np.random.default_rng(1))
    odd = [np.full(120, 2.0), base[:, 0], base[:, 0] + np.log(3), np.full(120, np.nan), np.arange(120) / 100]
    pairs = np.array([[0, column] for column in range(1, 7)])
    found = fit_pairs(make_panel(np.column_stack([base, *odd])), pairs, PairModel(lags), intervals=True)[0]
    assert found.status.tolist() == [
        Status.OK, Status.CONSTANT, Status.DUPLICATE, Status.DUPLICATE, Status.TOO_FEW, Status.SINGULAR,
    ]  # fmt: skip
    assert np.isnan(found.half_life[1:]).all() and np.isnan(found.shock_size[1:]).all()
    for twin in (base[:, 0], base[:, 0] + 1):
        alone = make_panel(np.column_stack([base[:, 0], twin]))
        assert fit_pairs(alone, ONE_PAIR, PairModel(lags)).status[0, 0] == Status.DUPLICATE


@pytest.mark.parametrize("lags", [0, 1])
def test_gaps_that_do_not_close_or_overshoot_keep_their_place(lags):
    widening = fit_pairs(gap_panel(1.02), ONE_PAIR, PairModel(lags))[0, 0]
    assert (widening.status, widening.half_life) == (Status.DOES_NOT_CLOSE, np.inf)
    assert widening.shock_size > 0
    swinging = fit_pairs(gap_panel(-0.3), ONE_PAIR, PairModel(lags))[0, 0]
    assert swinging.status == Status.OVERSHOOTS
    assert 0.5 < swinging.half_life < 1 and np.isnan(swinging.half_life_loadings)


def test_too_little_data_is_a_status():
    assert fit_pairs(gap_panel(0.5, 3), ONE_PAIR, PairModel(5, True)).status[0, 0] == Status.TOO_FEW
    assert fit_pairs(gap_panel(0.5, 60), ONE_PAIR, PairModel(20)).status[0, 0] == Status.TOO_MANY_TERMS
    assert fit_pairs(make_panel(np.full((50, 2), np.nan)), ONE_PAIR).status[0, 0] == Status.TOO_FEW
    assert fit_pairs(gap_panel(0.5, 31), ONE_PAIR).estimated.all()
    assert not fit_pairs(gap_panel(0.5, 30), ONE_PAIR).estimated.any()


@given(st.integers(0, 10**6), st.integers(0, 2), st.floats(-8, 8))
def test_order_and_units_change_no_half_life(seed, lags, shift):
    rng = np.random.default_rng(seed)
    logs = with_gaps(integrated_logs(150, 2, rng), 0.05, rng)
    one = fit_pairs(make_panel(logs), ONE_PAIR, PairModel(lags), intervals=True)
    other = fit_pairs(make_panel(logs[:, ::-1] + [shift, 0]), ONE_PAIR, PairModel(lags), intervals=True)
    assert one.alpha_a == pytest.approx(-other.alpha_b, abs=1e-8)
    for name in ("half_life", "half_life_low", "half_life_high", "profile_sum", "shock_ratio"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), 1e-6)


@pytest.mark.parametrize(("lags", "persistence"), [(1, 0.2), (2, 0.7), (3, 0.95)])
def test_the_interval_equals_a_numerical_delta_method(lags, persistence):
    rng = np.random.default_rng(3)
    logs = with_gaps(integrated_logs(3000, 2, rng, persistence) + rng.normal(0, 0.02, (3000, 2)), 0.02, rng)
    plain = reference.fit_pair(logs, lags)
    theta, omega = plain["coefficients"], plain["omega"]
    y, x = reference.design(logs, lags)

    def slope(d_theta, d_omega):
        moved = [reference.half_life(theta + h * d_theta, omega + h * d_omega) for h in (1e-8, -1e-8)]
        return (moved[0] - moved[1]) / 2e-8

    g = np.array([slope(unit.reshape(theta.shape), 0) for unit in np.eye(theta.size)])
    m = np.array([slope(0, unit.reshape(2, 2)) for unit in np.eye(4)]).reshape(2, 2)
    variance = g @ np.kron(np.linalg.inv(x.T @ x)[:-1, :-1], omega) @ g
    variance += 2 * np.trace(m @ omega @ m @ omega) / len(y)
    margin = 1.959964 * np.sqrt(variance) / plain["half_life"] ** 2
    found = fit_pairs(make_panel(logs), ONE_PAIR, PairModel(lags), intervals=True)[0, 0]
    path = list(islice(reference.profile_values(theta, omega), int(plain["half_life"]) + 2))
    height = 1.959964 * np.sqrt(variance) * (path[-2] - path[-1])
    early, late = (reference.half_life(theta, omega, 0.5 + shift) for shift in (height, -height))
    assert found.half_life_low == pytest.approx(min(1 / (1 / plain["half_life"] + margin), early), 1e-5)
    assert found.half_life_high == pytest.approx(max(1 / (1 / plain["half_life"] - margin), late), 1e-5)
    assert found.t_ratio == pytest.approx(sm.OLS(y[:, 0] - y[:, 1], x).fit().tvalues[0])


def test_unrelated_random_walks_seldom_get_an_upper_limit():
    walks = make_panel(np.random.default_rng(0).normal(0, 0.03, (200, 800)).cumsum(axis=0))
    found = fit_pairs(walks, np.arange(800).reshape(-1, 2), intervals=True)
    assert 0.02 < np.isfinite(found.half_life_high).mean() < 0.08


def test_harvest_years_keep_weeks_45_to_33():
    panel = make_panel(integrated_logs(260, 3, np.random.default_rng(0)), "weekly", "1600-10-02")
    panel = without_harvest(replace(panel, calendar=replace(panel.calendar, year_start=10)))
    weeks = panel.calendar.seasons(panel.periods) + 1
    assert set(weeks[panel.observed[:, 0]]) == {*range(45, 53), *range(1, 34)}
    table = pair_year_table(panel, all_pairs(3), PairModel(1))
    assert table.year.tolist() == np.repeat(range(1600, 1605), 3).tolist()
    assert set(table.nobs) <= {39, 40} and table.start.str[5:7].eq("10").all()
    first, stop = year_windows(panel)[2]
    row = table.query("year == 1602 and market_a == 'M1' and market_b == 'M2'").iloc[0]
    assert row.alpha_a == pytest.approx(reference.fit_pair(panel.logs[first:stop, 1:], 1)["alpha_a"])


def test_monthly_prices_lose_september_and_october_and_a_harvest_may_span_new_year():
    panel = make_panel(np.zeros((12, 2)))
    assert np.flatnonzero(~without_harvest(panel).observed[:, 0]).tolist() == [8, 9]
    assert np.flatnonzero(~without_harvest(panel, 49, 5).observed[:, 0]).tolist() == [0, 11]
