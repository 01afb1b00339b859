import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import scipy
import shapely.geometry
from hypothesis import given
from hypothesis import strategies as st
from libpysal import weights

from engine.core.common_settings import NeighbourSettings
from engine.errors import InputError
from engine.gis.systems import EARTH_RADIUS_KM
from engine.panel.neighbours import adjacency, available_rules, located
from tests.support import make_panel, shared_file


def placed(coordinates, unplaced=0, **geography):
    places = {f"M{i}": tuple(place) for i, place in enumerate(coordinates)}
    return make_panel(np.zeros((2, len(places) + unplaced)), places=places, **geography)


def pairs(links):
    return {(int(a), int(b)) for a, b in np.argwhere(np.triu(links))}


def square(x, y):
    return {"type": "Polygon", "coordinates": [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]]}


@pytest.fixture
def scattered():
    return np.random.default_rng(1).uniform([48, 2], [54, 12], (60, 2))


def test_nearest_is_libpysals_made_mutual(scattered):
    theirs = weights.KNN(scattered[:, ::-1], k=4, radius=EARTH_RADIUS_KM, distance_metric="arc").full()[0]
    assert pairs(adjacency(placed(scattered), "nearest", k=4)) == pairs(theirs + theirs.T)


def test_distance_band_is_libpysals(scattered):
    from libpysal.cg.sphere import arcdist

    km = np.array([[arcdist(a[::-1], b[::-1], EARTH_RADIUS_KM) for a in scattered] for b in scattered])
    assert pairs(adjacency(placed(scattered), "distance", radius_km=120)) == pairs((km > 0) & (km <= 120))


def test_delaunay_lies_between_libpysals_gabriel_graph_and_triangulation():
    points = np.random.default_rng(2).uniform(-0.5, 0.5, (80, 2))  # at the equator, where degrees are square
    ours = pairs(adjacency(placed(points), "delaunay"))
    whole = pairs(weights.Delaunay(points).full()[0])
    assert pairs(weights.Gabriel(points).full()[0]) < ours < whole
    assert len(ours) > 0.88 * len(whole)


def test_delaunay_does_not_join_the_ends_of_a_bay():
    angles = np.linspace(0.6, 2 * np.pi - 0.6, 40)
    panel = placed(np.column_stack([3 * np.sin(angles), 3 * np.cos(angles)]) * [[1, 1.3]])
    links = adjacency(panel, "delaunay")
    assert panel.geography.distances(panel.markets)[links].max() < 450
    assert links[np.arange(39), np.arange(1, 40)].all()


@pytest.mark.parametrize("step", [(0, 1), (1, 0), (0.5, 0.7)])
def test_markets_along_a_line_form_a_chain(step):
    coordinates = np.array([50, 3]) + np.outer(np.arange(7), step)
    assert pairs(adjacency(placed(coordinates), "delaunay")) == {(i, i + 1) for i in range(6)}


def test_delaunay_ignores_the_date_line(scattered):
    moved = scattered.copy()
    moved[:, 1] = (moved[:, 1] + 173 + 180) % 360 - 180
    assert pairs(adjacency(placed(moved), "delaunay")) == pairs(adjacency(placed(scattered), "delaunay"))


@given(st.lists(st.tuples(st.integers(50, 55), st.integers(0, 5)), min_size=2, max_size=25))
def test_delaunay_connects_every_placed_market_even_on_a_grid_with_repeats(coordinates):
    links = adjacency(placed(coordinates, unplaced=1), "delaunay")
    assert (links == links.T).all() and not links.diagonal().any() and not links[-1].any()
    assert scipy.sparse.csgraph.connected_components(links[:-1, :-1])[0] == 1


def test_borders_are_libpysals_queen_contiguity():
    boundaries = {f"M{4 * y + x}": square(x, y) for y in range(3) for x in range(4)}
    panel = make_panel(np.zeros((2, 12)), boundaries=boundaries)
    assert pairs(adjacency(panel, "borders")) == pairs(weights.lat2W(3, 4, rook=False).full()[0])


def test_a_town_adjoins_its_district_and_an_island_nobody():
    boundaries = {"M0": square(0, 0), "M1": square(1, 0), "M2": square(5, 5)}
    panel = make_panel(np.zeros((2, 5)), boundaries=boundaries, places={"M3": (0.5, 1.5)})
    assert pairs(adjacency(panel, "borders")) == {(0, 1), (1, 3)}
    assert located(panel, "borders").tolist() == [True, True, True, True, False]


def test_traced_finnish_districts_give_the_authors_neighbours(finland):
    features = json.loads(shared_file("finland-rye/districts.geojson").read_text("utf-8"))["features"]
    boundaries = {feature["properties"]["market"]: feature["geometry"] for feature in features}
    with shared_file("finland-rye/neighbours.csv").open(encoding="utf-8") as file:
        listed = tuple((a, b) for a, b in list(csv.reader(file))[1:])
    geography = replace(finland.geography, boundaries=boundaries, neighbours=listed)
    rural = replace(finland, geography=geography).select(list(boundaries))
    traced, authors = pairs(adjacency(rural, "borders")), pairs(adjacency(rural, "given"))
    assert len(traced & authors) > 0.9 * len(traced | authors)


def test_rules_need_their_geography():
    assert available_rules(placed([(50, 0)], unplaced=2)) == ()
    assert available_rules(placed([], unplaced=2, neighbours=(("M0", "M1"),))) == ("given",)
    with pytest.raises(InputError, match="coordinates"):
        adjacency(placed([], unplaced=3), "delaunay")


def test_areas_that_were_traced_apart_keep_their_neighbours_and_an_island_is_named():
    def shrunk(x, y):
        return shapely.geometry.mapping(shapely.geometry.shape(square(x, y)).buffer(-0.01 - 0.005 * x))

    boundaries = {f"M{4 * y + x}": shrunk(x, y) for y in range(3) for x in range(4)} | {"M12": square(9, 9)}
    panel = make_panel(np.zeros((2, 13)), boundaries=boundaries)
    assert pairs(adjacency(panel, "borders")) == pairs(weights.lat2W(3, 4, rook=False).full()[0])
    seam, alone = NeighbourSettings(neighbours="borders").cautions(panel)
    assert "do not quite touch" in seam and "adjoin no other: M12." in alone
    assert pairs(adjacency(panel, "borders", border_km=2.5)) == {(0, 4), (4, 8)}
