import itertools

import networkx
import numpy as np
import pytest

from engine import run
from engine.core.attachments import save_attachment
from engine.core.common_settings import PanelSettings
from engine.gis.systems import great_circle_km
from engine.models.route_costs import route_costs, route_groups, usual_costs
from tests.support import geojson, make_panel, with_gaps

KM = 111.19508


def with_routes(panel, lines, **settings):
    return PanelSettings.parse({"route_map": save_attachment(geojson(lines)), **settings}).edited(panel)


def test_a_network_that_can_be_checked_by_hand():
    """A river from A by B to C, a railway from A to C between 1850 and 1870, and D off the river."""
    places = {"A": (0, 0), "B": (1, 1), "C": (0, 2), "D": (1.2, 1), "Lost": None}
    panel = make_panel(
        np.zeros((40, 5)), "annual", "1840", places, places={m: p for m, p in places.items() if p}
    )
    river = ([(0, 0), (0, 1), (2, 1), (2, 0)], {"kind": "river", "cost": 1})
    railway = ([(0, 0), (2, 0)], {"kind": "railway", "cost": 1.5, "opened": 1850, "closed": 1870})
    panel = with_routes(panel, [river, railway], route_overland=10)
    route = run("route", panel, a="A", b="C").table.set_index("year")
    assert (route.cost[[1849, 1850, 1869, 1870]] / KM).tolist() == pytest.approx([4, 3, 3, 4], rel=1e-3)
    assert (route.km_by_line[[1849, 1850]] / KM).tolist() == pytest.approx([4, 2], rel=1e-3)
    carted = run("route", panel, a="D", b="C").table.iloc[0]
    assert [carted.cost, carted.km_by_line, carted.km_overland] == pytest.approx(
        [4 * KM, 2 * KM, 0.2 * KM], rel=1e-3
    )
    cheap = run("route", panel, a="A", b="C", route_overland=1.2).table
    assert cheap.km_by_line.max() == pytest.approx(0, abs=1e-3)
    every = run("route-costs", panel).table.query("market_a == 'A' and market_b == 'C'")
    assert every.cost.tolist() == pytest.approx(route.cost.tolist())
    assert usual_costs(panel)[0, 2] == pytest.approx(3.5 * KM, rel=1e-3) and np.isnan(
        usual_costs(panel)[0, 4]
    )


@pytest.mark.parametrize("seed", range(3))
def test_costs_agree_with_networkx_in_every_year(seed):
    rng = np.random.default_rng(seed)
    spots = {(x, y): (0.3 * x, 0.3 * y) for x in range(6) for y in range(5)}
    lattice = networkx.grid_2d_graph(6, 5)
    facts = {
        edge: {"opened": int(year), "closed": int(year + rng.integers(3, 20)), "cost": rng.uniform(1, 3)}
        for edge, year in zip(lattice.edges, rng.integers(1840, 1850, len(lattice.edges)), strict=True)
    }
    places = {f"M{index}": spot[::-1] for index, spot in enumerate(spots.values())}
    panel = make_panel(np.zeros((2, 30)), places=places)
    lines = [([spots[a], spots[b]], own) for (a, b), own in facts.items()]
    costs = route_costs(with_routes(panel, lines, route_overland=6 if seed else 1e5))
    km = {
        (a, b): great_circle_km(np.array(spots[a]), np.array(spots[b]))
        for a, b in itertools.permutations(spots, 2)
    }
    for year in (1839, 1844, 1849, 1858):
        graph = networkx.MultiGraph()
        graph.add_weighted_edges_from((*pair, costs.overland * length) for pair, length in km.items())
        for edge, own in facts.items():
            if own["opened"] <= year < own["closed"]:
                graph.add_edge(*edge, weight=own["cost"] * km[edge])
        expected = networkx.floyd_warshall_numpy(graph, list(spots))
        for found in (costs.plainly(year), costs.by_elimination(year)):
            np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-3)


def test_elimination_agrees_with_dijkstra_on_a_tangle_and_routes_only_get_cheaper():
    rng = np.random.default_rng(0)
    starts = rng.random((150, 1, 2)) * 4 + 40
    lines = [
        (s.tolist(), {"opened": int(rng.integers(1840, 1850))})
        for s in starts + rng.normal(0, 0.2, (150, 3, 2))
    ]
    places = {f"M{index}": tuple(rng.random(2) * 4 + 40) for index in range(1, 140)}
    costs = route_costs(with_routes(make_panel(np.zeros((2, 140)), places=places), lines))
    early, late = costs.plainly(1842), costs.plainly(1849)
    np.testing.assert_allclose(
        [costs.by_elimination(1842), costs.by_elimination(1849)], [early, late], atol=1e-3
    )
    assert np.nanmax(late - early) < 1e-9 < np.nanmean(early - late)
    journey = costs.journey(5, 77, 1849)
    assert journey.km_by_line + 5 * journey.km_overland == pytest.approx(late[5, 77])


def planted(effect, seed=0):
    """Two railways grow eastwards a town at a time, and two rows of towns get none."""
    rng = np.random.default_rng(seed)
    places = {f"M{10 * row + x}": (45 + row, 5 + 0.6 * x) for row in range(4) for x in range(10)}
    opened = 1855 + 2 * np.arange(9)
    lines = [
        ([(5 + 0.6 * x, y), (5.6 + 0.6 * x + 3e-4, y)], {"opened": str(opened[x] + late)})
        for y, late in ((45, 0), (47, 3))
        for x in range(9)
    ]
    dates = np.full((4, 10), np.inf)
    dates[0], dates[2] = np.append(opened[0], opened), np.append(opened[0], opened) + 3
    size = np.where(1830 + np.arange(720)[:, None] // 12 >= dates.ravel(), np.exp(effect), 1)
    logs = with_gaps(3 + 0.1 * size * rng.normal(size=(720, 40)), 0.1, rng)
    return with_routes(make_panel(logs, start="1830", places=places), lines)


@pytest.mark.parametrize("effect", [0, -0.35])
def test_a_planted_railways_effect_is_recovered_from_the_lines_alone(effect):
    result = run("event-study", planted(effect))
    verdict = result.tables["verdict"].iloc[0]
    assert verdict.effect == pytest.approx(effect, abs=0.05) and (verdict.verdict == "narrowed") == bool(
        effect
    )
    assert result.summary["pairs"] <= 2 * 45  # the two railways never meet


def test_compare_groups_markets_by_when_the_lines_reached_them():
    groups = route_groups(planted(0))
    assert [len(markets) for markets in groups.values()] == [10, 10, 20] and "M0" in groups[
        "Connected by 1863"
    ]


def test_borders_takes_its_distances_from_the_routes():
    """One line winds up and down through the towns, and prices wander along it."""
    rng = np.random.default_rng(0)
    course = [(5 + 0.4 * x, 45 + 0.4 * y) for x in range(3) for y in range(8)[:: (-1) ** x]]
    logs = with_gaps(3 + rng.normal(0, 0.03, (240, 24)).cumsum(axis=1), 0.1, rng)
    panel = make_panel(logs, places={f"M{index}": spot[::-1] for index, spot in enumerate(course)})
    along = np.append(0, great_circle_km(np.array(course[1:]), np.array(course[:-1])).cumsum())
    rows = (f"M{a},M{b},{along[b] - along[a]}" for a, b in itertools.combinations(range(24), 2))
    listed = run(
        "borders", panel, distances=save_attachment("\n".join(["market_a,market_b,km", *rows]).encode())
    )
    result = run("borders", with_routes(panel, [(course, {})], route_overland=100))
    assert result.summary["unit"] == "km by route"
    assert result.table.percent[0] == pytest.approx(listed.table.percent[0], rel=1e-3)
    assert result.table.percent[0] > 1.2 * run("borders", panel).table.percent[0]
