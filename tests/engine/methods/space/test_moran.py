import itertools

import esda
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from libpysal.weights import full2W

from engine.errors import InputError, SettingError
from engine.methods.space import CLUSTERS, MORAN
from engine.panel.neighbours import adjacency
from tests.support import make_panel, with_gaps

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:engine")


def landscape(periods=12, markets=30, gaps=0.3, slope=0.03, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.uniform([50, 0], [54, 6], (markets, 2))
    logs = with_gaps(rng.normal(0, 0.05, (periods, markets)) + slope * places[:, 1], gaps, rng)
    return make_panel(logs, places={f"M{i}": tuple(place) for i, place in enumerate(places)})


def chain(logs):
    links = tuple((f"M{i}", f"M{i + 1}") for i in range(len(logs[0]) - 1))
    return make_panel(logs, neighbours=links)


def observed_weights(links, seen):
    return full2W(links[np.ix_(seen, seen)].astype(float), silence_warnings=True)


def test_finnish_check_values(finland):
    row = MORAN.run(finland).table.set_index("date").loc["1861-07"]
    assert row.markets == 75
    assert (row.moran_i, row.z) == pytest.approx((0.469392, 6.011037), abs=5e-7)


@pytest.mark.parametrize("gaps", [0, 0.1, 0.5])
@pytest.mark.parametrize("weights", ["binary", "row"])
@pytest.mark.parametrize("rule", ["delaunay", "distance"])
def test_matches_esda_with_gaps_and_islands(gaps, weights, rule):
    panel = landscape(gaps=gaps)
    table = MORAN.run(panel, neighbours=rule, radius=70, weights=weights).table
    links = adjacency(panel, rule, radius_km=70)
    assert rule == "delaunay" or table.without_neighbours.all()
    for row, logs, seen in zip(table.itertuples(), panel.logs, panel.observed, strict=True):
        theirs = esda.Moran(logs[seen], observed_weights(links, seen), weights[0], permutations=0)
        assert (row.moran_i, row.z, row.p) == pytest.approx((theirs.I, theirs.z_norm, theirs.p_norm))
        assert (row.p < 0.05) == (not row.chance_low <= row.moran_i <= row.chance_high)


def test_redrawn_neighbours_are_those_of_the_markets_present():
    panel = landscape(gaps=0.6)
    table = MORAN.run(panel, relink=True).table
    assert not table.without_neighbours.any()
    for row in (0, 5):
        present = panel.select(np.array(panel.markets)[panel.observed[row]].tolist())
        assert table.moran_i[row] == pytest.approx(MORAN.run(present).table.moran_i[row])
        assert CLUSTERS.run(panel, relink=True, date=panel.dates[row]).summary["moran_i"] == pytest.approx(
            table.moran_i[row]
        )


def test_an_unplaced_market_is_left_out_and_said_to_be():
    panel = landscape()
    wider = make_panel(np.column_stack([panel.logs, np.full(12, 9.0)]), places=panel.geography.places)
    result = MORAN.run(wider)
    np.testing.assert_allclose(result.table.moran_i, MORAN.run(panel).table.moran_i)
    assert "(1 of 31)" in result.notes[-1]
    assert CLUSTERS.run(wider).table.status.iloc[-1] == "its place is unknown"


def test_each_undefined_date_gives_its_reason():
    _ = np.nan
    logs = [[1, 2, _, _, _], [1, _, 2, _, 3], [0.1] * 5, [_] * 5, [1, 2, 3, 4, 5]]
    table = MORAN.run(chain(logs), permutations=99).table
    assert table.status.tolist() == [
        "fewer than three markets have a price",
        "no two neighbours have a price",
        "all prices are the same",
        "fewer than three markets have a price",
        "ok",
    ]
    assert table[["moran_i", "z", "p", "p_permutation"]][:4].isna().all(axis=None)
    everyone = MORAN.run(landscape(), neighbours="distance", radius=5000)
    assert set(everyone.table.status) == {"every market is a neighbour of every other"}
    assert everyone.summary["mean"] is None


def test_refusals():
    with pytest.raises(InputError, match="coordinates"):
        MORAN.run(make_panel(np.zeros((3, 4))))
    with pytest.raises(SettingError, match="at least 99"):
        MORAN.run(landscape(), permutations=5)


def test_permutation_p_approaches_the_exact_one():
    logs = np.array([0.1, 0.3, 0.2, 0.9, 0.5, 0.8])
    z = logs - logs.mean()
    orders = np.array(list(itertools.permutations(z)))
    exact = 2 * ((orders[:, 1:] * orders[:, :-1]).sum(axis=1) >= z[1:] @ z[:-1] - 1e-12).mean()
    assert MORAN.run(chain([logs]), permutations=9999).table.p_permutation[0] == pytest.approx(
        exact, abs=0.03
    )


def test_a_dates_permutation_p_depends_on_the_seed_but_not_the_period():
    panel = landscape(slope=0)
    whole = MORAN.run(panel, permutations=199).table.p_permutation.tolist()
    assert MORAN.run(panel, permutations=199, start="1800-07").table.p_permutation.tolist() == whole[6:]
    assert MORAN.run(panel, permutations=199, seed=1).table.p_permutation.tolist() != whole


def test_both_tests_reject_one_random_map_in_twenty():
    table = MORAN.run(landscape(periods=2000, slope=0), permutations=199).table
    assert 0.03 < (table.p < 0.05).mean() < 0.065
    assert 0.025 < (table.p_permutation < 0.05).mean() < 0.06


@pytest.mark.parametrize("weights", ["binary", "row"])
def test_local_statistics_match_esda(weights):
    panel = landscape()
    seen = panel.observed[3]
    table = CLUSTERS.run(panel, date="1800-04", weights=weights, local_permutations=9999).table
    assert set(table.status[~seen]) == {"no price on this date"}
    w = observed_weights(adjacency(panel, "delaunay"), seen)
    theirs = esda.Moran_Local(panel.logs[3, seen], w, weights[0], permutations=0)
    ours = table[seen]
    np.testing.assert_allclose(ours.local_i.fillna(0), theirs.Is, atol=1e-12)
    named = ours.p.to_numpy() < 0.05
    quadrants = np.array(["", "dear among dear", "cheap among dear", "cheap among cheap", "dear among cheap"])
    assert named.any() and ours.cluster[named].tolist() == quadrants[theirs.q[named]].tolist()


def test_local_p_approaches_the_exact_one_and_is_adjusted_as_scipy_does():
    from scipy.stats import false_discovery_control

    logs = np.random.default_rng(3).normal(size=12)
    table = CLUSTERS.run(chain([logs]), local_permutations=9999).table
    for market in range(1, 11):
        sums = np.array([a + b for a, b in itertools.combinations(np.delete(logs, market), 2)])
        own = logs[market - 1] + logs[market + 1]
        exact = min(1, 2 * min((sums >= own).mean(), (sums <= own).mean()))
        assert table.p[market] == pytest.approx(exact, abs=0.035)
    np.testing.assert_allclose(table.p_adjusted, false_discovery_control(table.p))


@given(
    st.integers(0, 999), st.integers(2, 8), st.floats(0, 1), st.booleans(), st.sampled_from(["binary", "row"])
)
def test_every_blank_has_a_reason(seed, markets, gaps, relink, weights):
    panel = landscape(6, markets, gaps, seed=seed)
    for analysis in (MORAN, CLUSTERS):
        table = analysis.run(panel, relink=relink, weights=weights).table
        assert (np.isfinite(table.p) == (table.status == "ok")).all()
