from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy

from engine.errors import InputError
from engine.methods.explore import LINKS, PARTNERS, links, strip
from engine.methods.explore.diagram import diagram
from engine.methods.explore.responses import generalised_responses
from engine.methods.health.duplicates import duplicates
from engine.methods.pairs import PAIR_DETAIL, PAIRS, ROLLING
from engine.models.gap_index import gap_index
from engine.models.pair_model.fits import PairModel
from tests.support import integrated_logs, make_panel, with_gaps


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(0)
    logs = with_gaps(integrated_logs(144, 70, rng), 0.08, rng)
    logs[20:, 3] = np.nan
    places = {f"M{i}": tuple(place) for i, place in enumerate(rng.uniform([46, 2], [50, 8], (70, 2)))}
    return make_panel(logs, places=places)


@pytest.mark.parametrize("model", [{}, {"lags": 2, "seasonal": True}])
def test_links_fitted_in_groups_agree_with_pairs_and_rolling(panel, model):
    found = LINKS.run(panel, window=8, **model)
    assert len(found.table) > links.GROUP
    shared = ["market_a", "market_b", "nobs", "half_life", "shock_correlation", "status"]
    expected = PAIRS.run(panel, pairs="neighbours", **model).table
    pd.testing.assert_frame_equal(found.table[shared], expected[shared], rtol=1e-7)
    shared = ["start", "end", "half_life", "shock_correlation"]
    expected = ROLLING.run(panel, pairs="neighbours", window=8, **model).table
    pd.testing.assert_frame_equal(found.tables["windows"][shared], expected[shared], rtol=1e-7)


def test_a_gap_is_the_mean_absolute_gap_on_ten_shared_dates_or_more(panel):
    found = LINKS.run(panel, window=3)
    logs = pd.DataFrame(panel.logs, columns=panel.markets)
    gaps = pd.DataFrame(100 * np.abs(logs[found.table.market_a].values - logs[found.table.market_b].values))
    np.testing.assert_allclose(found.table.gap, gaps.mean())
    expected = gaps.rolling(36, min_periods=10).mean().iloc[35::12]
    assert expected.isna().any(axis=None)
    np.testing.assert_allclose(found.arrays["gap"], expected, rtol=1e-6)


def test_two_equally_dear_markets_are_not_close_unless_their_prices_move_together():
    rng = np.random.default_rng(1)
    logs = integrated_logs(200, 6, rng) + rng.normal(0, 0.05, (200, 1))
    logs[:, 4:] = 4 + rng.normal(0, 0.01, (200, 2))
    logs = with_gaps(logs, 0.1, rng)
    table = LINKS.run(make_panel(logs), pairs="all").table.set_index(["market_a", "market_b"])
    assert (
        table.gap.idxmin() == ("M4", "M5") and not table.together["M4", "M5"] and table.together["M0", "M1"]
    )
    expected = pd.DataFrame(logs).diff().corr().to_numpy()[np.triu_indices(6, 1)]
    np.testing.assert_allclose(table.comovement, expected)


def test_the_strip_of_very_many_markets_is_close_to_the_whole_index(monkeypatch):
    rng = np.random.default_rng(2)
    logs = with_gaps(rng.normal(0, 1, (60, 300)) * np.linspace(0.3, 0.1, 60)[:, None], 0.1, rng)
    logs[:30, :60] = np.nan
    logs[:, :60] += rng.choice([-1, 1], 60)  # far-off markets enter half-way
    monkeypatch.setattr(strip, "MOST_MARKETS", 100)
    np.testing.assert_allclose(strip.like_for_like_gap(make_panel(logs)), gap_index(logs).gap, rtol=0.08)
    logs[:12, :290] = logs[12:, 290:] = np.nan  # no market spans the break
    assert list(np.isnan(strip.like_for_like_gap(make_panel(logs)))) == [True] * 12 + [False] * 48


def test_unlike_units_withhold_only_the_gap(panel):
    found = LINKS.run(replace(panel, about=replace(panel.about, same_unit=False)))
    assert found.table.gap.isna().all() and np.isnan(found.arrays["gap"]).all()
    assert found.table.half_life.notna().any() and "different units" in " ".join(found.notes)


def test_a_copy_is_left_out_for_as_long_as_it_lasts_as_data_health_finds_it(panel):
    logs = panel.logs[:, 4:10].copy()
    logs[:, 1] = np.log((7 * np.exp(logs[:, 0])).round(1))
    logs[:48, 3] = logs[:48, 2]
    logs[100:] += np.log(1000)  # a new currency makes every pair's changes alike, and no pair a copy
    found = LINKS.run(make_panel(logs), pairs="all", window=4, step=4)
    table = found.table.set_index(["market_a", "market_b"])
    assert list(table.index[table.status == links.COPY]) == [("M0", "M1")]
    assert table.loc["M0", "M1"][list(links.MEASURES)].isna().all()
    assert list(found.tables["windows"].copied_links) == [2, 1, 1]
    partly = found.arrays["gap"][:, table.index.get_loc(("M2", "M3"))]
    assert list(np.isnan(partly)) == [True, False, False]
    assert {(fault.other, fault.column) for fault in duplicates(logs)} == {(0, 1), (2, 3)}


def test_too_many_fits_are_refused_with_advice(panel, monkeypatch):
    monkeypatch.setattr(links, "MOST_FITS", 1000)
    with pytest.raises(InputError, match="2,415 links in 7 windows"):
        LINKS.run(panel, pairs="all")


def test_partners_are_the_highest_correlations_of_changes(panel):
    table = PARTNERS.run(panel).table
    expected = pd.DataFrame(panel.logs, columns=panel.markets).diff().corr(min_periods=30)
    best = expected["M7"].drop("M7").nlargest(5)
    found = table[table.market == "M7"]
    assert list(found.partner) == list(best.index)
    np.testing.assert_allclose(found.correlation, best)
    assert table[table.market == "M3"].status.item().startswith("no other market shares 30 price changes")


@pytest.mark.parametrize("model", [{}, {"lags": 2, "seasonal": True}])
def test_responses_of_many_pairs_are_those_of_one(panel, model):
    found = generalised_responses(panel, np.array([[0, 3], [1, 5], [2, 4]]), PairModel(**model), 8)
    one = PAIR_DETAIL.run(panel, a="M1", b="M5", horizon=8, draws=99, **model).tables["responses"]
    expected = one[one.method == "generalised"].sort_values(["shock", "price", "horizon"]).response
    np.testing.assert_allclose(found[1].ravel(), expected, rtol=1e-7)
    assert np.isnan(found[0]).all()


def test_the_diagram_recovers_a_country_from_its_prices():
    rng = np.random.default_rng(1)
    truth = np.array([(x, y) for x in range(10) for y in range(4)], float)
    shocks = rng.multivariate_normal(
        np.zeros(40), np.exp(-scipy.spatial.distance.cdist(truth, truth) / 2), 600
    )
    panel = make_panel(with_gaps(3 + 0.05 * shocks, 0.1, rng))
    assert scipy.spatial.procrustes(truth, diagram(panel))[2] < 0.05
    found = LINKS.run(panel)
    a, b = (found.table[end].str[1:].astype(int) for end in ("market_a", "market_b"))
    assert found.settings["pairs"] == "partners" and np.abs(truth[a] - truth[b]).max() == 1


@pytest.mark.parametrize("markets", [2, 3, 9])
def test_the_diagram_parts_markets_that_share_no_dates_or_never_move(markets):
    logs = np.full((12, markets), 3.0)
    logs[:, 0] = np.nan
    points = diagram(make_panel(logs))
    assert scipy.spatial.distance.pdist(points).min() > 0.05 * np.ptp(points, axis=0).max()
