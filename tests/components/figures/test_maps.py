import base64
import json
import re

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from components.figures.maps import Map, Scale, can_map, unplaced_note
from components.figures.maps.areas import sites
from components.figures.maps.base import Frame, layer_in
from engine.errors import InputError
from tests.support import make_panel, with_gaps

PLACES = {"Paris": (48.86, 2.35), "London": (51.51, -0.13), "Lyon": (45.76, 4.84), "Brest": (48.39, -4.49)}


def panel_of(places=PLACES, extra=(), **geography):
    markets = [*extra, *places]
    return make_panel(np.zeros((2, len(markets))), markets=markets, places=places, **geography)


def scene_of(drawn):
    return drawn.figure()["layout"]["meta"]["map"]


def hovers(drawn):
    """What hovering shows for each market and link that is drawn."""
    scene = scene_of(drawn)
    names, points = scene["ground"]["names"], scene["ground"]["points"]
    markets = {
        name: scene["readings"][n] for n, name in enumerate(names) if points[n] and "readings" in scene
    }
    return markets | {(names[x["a"]], names[x["b"]]): (x["reading"], x["note"]) for x in scene["lines"]}


def points_of(path):
    steps = (np.array(re.findall(r"-?[\d.]+", line), float).reshape(-1, 2) for line in path.split("M")[1:])
    return [line.cumsum(axis=0) * [1, -1] for line in steps]


def as_shape(path):
    return shapely.union_all([shapely.make_valid(shapely.Polygon(ring)) for ring in points_of(path)])


def test_projection_keeps_north_up_and_distances_true():
    panel = panel_of()
    drawn = sites(panel.geography, panel.markets)
    paris, london = drawn.points[:2]
    assert london[1] > paris[1] and london[0] < paris[0]
    km = np.linalg.norm(drawn.points[:, None] - drawn.points, axis=2) / drawn.frame.units_per_radian * 6371
    np.testing.assert_allclose(km, panel.geography.distances(panel.markets), rtol=0.005)


@pytest.mark.parametrize(
    ("inland", "at_sea"),
    [
        ([(2.35, 48.86), (-1.9, 52.5)], (-4, 46)),
        ([(178.0, -17.8), (-172.4, -13.6)], (-177, -16)),  # across the date line
        ([(172, 66), (-176, 66.6)], (-178, 63)),
        ([(-99, 19), (37, -1), (104, 30)], (-30, 10)),
    ],
)
def test_land_is_where_it_should_be(inland, at_sea):
    frame = Frame.around(np.array(inland, float))
    land = shapely.union_all(layer_in(frame, "land"))
    x, y = frame.project(np.array([*inland, at_sea], float)).T
    assert shapely.contains_xy(land, x, y).tolist() == [True] * len(inland) + [False]


@pytest.mark.parametrize("places", [[(0, 0)], [(90, 0), (85, 100)], [(-80, 0), (80, 180)], [(1, 1), (1, 1)]])
def test_any_places_give_a_map(places):
    panel = panel_of({f"M{i}": place for i, place in enumerate(places)})
    drawn = Map(panel).values(np.ones(len(places)), Scale(), areas=True)
    json.dumps(drawn.figure(), allow_nan=False)
    assert len(hovers(drawn)) == len(places)


@pytest.mark.parametrize("form", [list, lambda v: dict(zip(["Lost", *PLACES], v, strict=True)), pd.Series])
def test_values_reach_their_own_markets_past_an_unplaced_one(form):
    panel = panel_of(extra=["Lost"])
    drawn = Map(panel).values(form([9, 1234.56, np.nan, -0.5, np.inf]), Scale(suffix=" weeks"))
    expected = {"Paris": "1,235 weeks", "London": "No value", "Lyon": "−0.5 weeks", "Brest": "No value"}
    assert hovers(drawn) == expected
    assert unplaced_note(panel) == "Lost has no coordinates and is not on the map."


def test_links_keep_their_values_and_notes_when_one_cannot_be_drawn():
    a, b = ["Lost", "Paris", "Lyon"], ["Paris", "London", "Brest"]
    drawn = Map(panel_of(extra=["Lost"])).arrows(a, b, [1, 2, np.nan], Scale(kind="log"), notes="xyz")
    assert hovers(drawn) == {("Paris", "London"): ("2", "y"), ("Lyon", "Brest"): ("No estimate", "z")}


@pytest.mark.parametrize(("closer", "values"), [("low", [1, 9]), ("high", [9, 1])])
def test_the_more_closely_tied_pair_has_the_darker_and_thicker_link(closer, values):
    drawn = Map(panel_of()).links(["Paris", "Lyon"], ["London", "Brest"], values, Scale(closer=closer))
    close, loose = scene_of(drawn)["lines"]
    darkness = [-sum(bytes.fromhex(line["colour"][1:])) for line in (close, loose)]
    assert darkness[0] > darkness[1] and close["tightness"] > loose["tightness"]


def test_a_route_runs_through_the_markets_that_lie_on_it():
    railway = shapely.LineString([PLACES[town][::-1] for town in ("Paris", "Lyon")])
    scene = scene_of(Map(panel_of()).routes([railway], name="Railway"))
    (line,) = points_of(scene["routes"][0]["d"])
    np.testing.assert_allclose(line * [1, -1], np.array(scene["ground"]["points"])[[0, 2]], atol=0.2)
    assert [entry["label"] for entry in scene["legend"]] == ["Railway"]


def test_voronoi_cells_hold_their_markets_and_stop_at_the_coast():
    panel = panel_of()
    drawn = sites(panel.geography, panel.markets)
    cells = [as_shape(area) for area in drawn.areas]
    assert [shapely.contains_xy(cells, *drawn.points[i]).tolist() for i in range(3)] == np.eye(3, 4).tolist()
    assert not shapely.contains_xy(cells, *drawn.frame.project(np.array([[-4.0, 47.0]]))[0]).any()


def test_given_boundaries_are_used_and_a_town_stays_a_point():
    district = shapely.geometry.mapping(shapely.box(2, 48, 3, 49))
    panel = panel_of({"Paris": PLACES["Paris"]}, extra=["District"], boundaries={"District": district})
    drawn = sites(panel.geography, panel.markets)
    assert shapely.contains_xy(as_shape(drawn.areas[0]), *drawn.points.T).all()
    assert drawn.areas[1] == ""


def test_no_coordinates_is_a_reason():
    panel = panel_of({}, extra=["A", "B"])
    assert not can_map(panel)
    with pytest.raises(InputError, match="no coordinates"):
        Map(panel)


@given(
    st.lists(st.floats(-1e9, 1e9).map(lambda x: round(x, 6)) | st.just(np.nan), max_size=8),
    st.sampled_from(["sequential", "diverging", "log"]),
)
def test_a_colour_bar_covers_its_values_in_order(values, kind):
    scale = Scale(kind=kind)
    numbers = np.sort(scale.usable(values))
    colouring = scale.fitted(numbers)
    positions = colouring.positions(numbers[~np.isnan(numbers)])
    assert (np.diff(colouring.ticks) > 0).all() and (np.diff(positions) >= 0).all()
    assert ((positions >= 0) & (positions <= 1)).all()
    assert len(set(colouring.tick_texts())) == len(colouring.ticks)


def test_a_bar_says_when_values_lie_beyond_it():
    bar = Scale(kind="diverging", suffix="%", low=-10, high=10).fitted(np.array([-3.0, 40]))
    assert bar.tick_texts() == ["−10%", "−5%", "0%", "+5%", "≥ +10%"]


def test_frames_travel_small_and_unharmed():
    rng = np.random.default_rng(0)
    frames = with_gaps(rng.lognormal(3, 0.3, (2604, 4)), 0.3, rng)
    keys = [str(row) for row in range(len(frames))]
    player = scene_of(Map(panel_of()).animate(frames, keys, Scale()))["player"]["values"]
    present = np.unpackbits(np.frombuffer(base64.b64decode(player["present"]), np.uint8)).astype(bool)
    unpacked = np.full(frames.size, np.nan)
    unpacked[present] = np.take(player["levels"], np.frombuffer(base64.b64decode(player["codes"]), "<u2"))
    np.testing.assert_allclose(unpacked, frames.ravel(), rtol=5e-4)
    assert len(player["codes"]) + len(player["present"]) < 2.2 * frames.size
