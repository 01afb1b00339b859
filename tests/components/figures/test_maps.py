import base64
import json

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


def hovers(figure):
    """What hovering shows for each visible point, by what clicking it selects."""
    return {
        tuple(chosen.values()): text
        for trace in figure["data"]
        if "customdata" in trace
        for x, chosen, text in zip(trace["x"], trace["customdata"], trace["hovertext"], strict=True)
        if x is not None
    }


def as_shape(path):
    points = np.array(path, float).T
    rings = np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]
    return shapely.union_all([shapely.make_valid(shapely.Polygon(ring[:-1])) for ring in rings])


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
    figure = Map(panel).values(np.ones(len(places)), Scale(), areas=True).figure()
    json.dumps(figure, allow_nan=False)
    assert len(hovers(figure)) == len(places)


@pytest.mark.parametrize("form", [list, lambda v: dict(zip(["Lost", *PLACES], v, strict=True)), pd.Series])
def test_values_reach_their_own_markets_past_an_unplaced_one(form):
    panel = panel_of(extra=["Lost"])
    figure = Map(panel).values(form([9, 1234.56, np.nan, -0.5, np.inf]), Scale(suffix=" weeks")).figure()
    assert hovers(figure) == {
        ("Paris",): "<b>Paris</b><br>1,235 weeks",
        ("London",): "<b>London</b><br>No value",
        ("Lyon",): "<b>Lyon</b><br>−0.5 weeks",
        ("Brest",): "<b>Brest</b><br>No value",
    }
    assert unplaced_note(panel) == "Lost has no coordinates and is not on the map."


def test_links_keep_their_values_and_notes_when_one_cannot_be_drawn():
    a, b = ["Lost", "Paris", "Lyon"], ["Paris", "London", "Brest"]
    drawn = Map(panel_of(extra=["Lost"])).arrows(a, b, [1, 2, np.nan], Scale(kind="log"), notes="xyz")
    shown = hovers(drawn.figure())
    assert shown["Paris", "London"] == "<b>Paris → London</b><br>2<br>y"
    assert shown["Lyon", "Brest"] == "<b>Lyon → Brest</b><br>No estimate<br>z"
    assert ("Lost", "Paris") not in shown


def test_names_are_inert_everywhere_but_in_what_a_click_selects():
    name = "<a href='x'>%{x}</a>"
    drawn = Map(panel_of({name: (50, 0), "B": (51, 1)})).categories([name, None], notes=[name, name])
    figure = drawn.links([name], ["B"], [1], Scale(name, suffix=name)).highlight(name).caption(name).figure()
    assert (name,) in hovers(figure)
    for trace in figure["data"]:
        trace.pop("customdata", None)
    assert "<a" not in json.dumps(figure) and "%{" not in json.dumps(figure)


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
    assert drawn.areas[1] == ([], [])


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
    assert len(set(colouring.bar()["marker"]["colorbar"]["ticktext"])) == len(colouring.ticks)


def test_a_bar_says_when_values_lie_beyond_it():
    bar = Scale(kind="diverging", suffix="%", low=-10, high=10).fitted(np.array([-3.0, 40])).bar()
    assert bar["marker"]["colorbar"]["ticktext"] == ["−10%", "−5%", "0%", "+5%", "≥ +10%"]


def test_frames_travel_small_and_unharmed():
    rng = np.random.default_rng(0)
    frames = with_gaps(rng.lognormal(3, 0.3, (2604, 4)), 0.3, rng)
    keys = [str(row) for row in range(len(frames))]
    player = Map(panel_of()).animate(frames, keys, Scale()).figure()["layout"]["meta"]["player"]
    present = np.unpackbits(np.frombuffer(base64.b64decode(player["present"]), np.uint8)).astype(bool)
    unpacked = np.full(frames.size, np.nan)
    unpacked[present] = np.take(player["levels"], np.frombuffer(base64.b64decode(player["codes"]), "<u2"))
    np.testing.assert_allclose(unpacked, frames.ravel(), rtol=5e-4)
    assert len(player["codes"]) + len(player["present"]) < 2.2 * frames.size
