"""Lines along the equator and the meridians, where a degree is a known number of km."""

import geopandas
import numpy as np
import pytest
import shapely

from engine import InputError, load, run
from engine.core.attachments import save_attachment
from engine.gis.map_files import zipped
from engine.routes.columns import year_of
from tests.support import SHARED_DATA, geojson, make_panel, require

KM = 111.195
PLACES = {"A": (0, 0), "B": (0, 1), "C": (0, 2), "D": (1, 1.5), "E": (-1, 1.5), "F": (0.3, 0.5)}
AB, BC, DE = [(0, 0), (1, 0)], [(1, 0), (2, 0)], [(1.5, 1), (1.5, -1)]
PANEL = make_panel(np.zeros((40, 7)), "annual", "1840", [*PLACES, "Lost"], places=PLACES)


def routes(lines, panel=PANEL, **settings):
    content = lines if isinstance(lines, bytes) else geojson(lines)
    return run("routes", panel, route_map=save_attachment(content), **settings)


def connected(result):
    return result.table.dropna(subset="connected").set_index("market").connected.to_dict()


def joined(result):
    return {row.market_a + row.market_b: row.joined for row in result.tables["pairs"].dropna().itertuples()}


def dated(*lines):
    return [(points, {"opened": year}) for points, year in lines]


def test_a_pair_is_joined_when_the_last_link_opens_not_when_both_have_lines():
    stubs = [([(0, 0), (0.3, 0)], 1841), ([(0.7, 0), (1, 0)], 1845), ([(0.3, 0), (0.7, 0)], 1860)]
    result = routes(dated(*stubs, (BC, 1850)))
    assert connected(result) == {"A": 1841, "B": 1845, "C": 1850}
    assert joined(result) == {"AB": 1860, "AC": 1860, "BC": 1850}
    assert result.table.status.tolist()[-2:] == ["never connected", "not on the map"]
    assert result.table.km_to_line[5] == pytest.approx(0.3 * KM, rel=1e-3)
    assert connected(routes(dated(*stubs), route_km=35))["F"] == 1860


def test_crossings_with_no_shared_point_and_ends_that_miss_are_joined():
    missing = [(1.0004, 0.0002), (2, 0)]  # by 50 m
    lines = dated((AB, 1841), (missing, 1850), (DE, 1855))
    assert joined(routes(lines))["AD"] == 1855 and len(routes(lines).tables["pieces"]) == 1
    strict = routes(lines, route_snap=10)
    assert "AD" not in joined(strict) and joined(strict)["CE"] == 1855
    assert strict.tables["pieces"].km_to_next.tolist() == pytest.approx([0.0497] * 2, abs=1e-3)
    assert any("2 pieces, the nearest two 50 m apart" in note for note in strict.notes)


def test_an_end_meets_the_middle_of_a_long_segment_far_from_the_equator():
    panel = make_panel(np.zeros((2, 2)), places={"M0": (60, 10), "M1": (61, 13)})
    result = routes(dated(([(10, 60), (16, 60)], 1850), ([(13, 61), (13, 60.0003)], 1860)), panel)
    assert joined(result) == {"M0M1": 1860}


def test_lines_that_were_never_open_together_join_nothing():
    result = routes([(AB, {"opened": 1841, "closed": 1850}), (BC, {"opened": 1850, "closed": 0})])
    assert joined(result) == {"AB": 1841, "BC": 1850}
    assert result.table.cut_off.dropna().to_dict() == {0: 1850}


@pytest.mark.parametrize(
    "text", ["1860", "1860.5", "c. 1860", "1860/61", "1860-07-15", "15.7.1860", "18600715", "1,860"]
)
def test_years_as_people_write_them(text):
    assert year_of(text) == 1860


@pytest.mark.parametrize("unknown", [0, "0", None, "", "?", 9999, -1, 60])
def test_a_line_with_no_year_is_not_always_open_unless_the_user_says_so(unknown):
    lines = dated((AB, "1850"), (BC, unknown))
    assert joined(routes(lines)) == {"AB": 1850} and "route_undated=always" in routes(lines).warnings[0]
    told = routes(lines, route_undated="always")
    assert joined(told) == {"AB": 1850, "AC": 1850} and "always open" in told.table.status[2]


def test_a_river_needs_no_year_and_kinds_can_be_chosen():
    lines = [(AB, {"opened": 1850, "kind": "railway"}), (BC, {"opened": None, "kind": "River"})]
    assert joined(routes(lines))["AC"] == 1850
    assert joined(routes(lines, route_only="Railway")) == {"AB": 1850}
    with pytest.raises(InputError, match="It has: railway, River"):
        routes(lines, route_only="canal")


def test_other_headings_are_asked_about_and_every_answer_leads_on():
    lines = [(AB, {"Bau": 1850, "Ende": 1870, "Tarif": 2, "Length": 1543.2, "id": 7})]
    settings = {}
    for setting, answer in (("route_opened", "Bau"), ("route_closed", "Ende"), ("route_cost", "none")):
        with pytest.raises(InputError, match=f"{setting}={answer}") as asked:
            routes(lines, **settings)
        assert "Length" not in str(asked.value)
        settings[setting] = answer
    result = routes(lines, **settings)
    assert result.table.loc[0, ["connected", "cut_off"]].tolist() == [1850, 1870]
    assert any("not used: id, Tarif, Length" in note for note in result.notes)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_multi_part_lines_in_a_projected_system(suffix, tmp_path):
    shapes = [shapely.MultiLineString([AB, DE]), shapely.force_3d(shapely.LineString(BC)), None]
    frame = geopandas.GeoDataFrame({"OPENED": ["1850", "1860", ""]}, geometry=shapes, crs=4326).to_crs(32631)
    frame.to_file(path := tmp_path / f"lines.{suffix}")
    expected = joined(routes(dated((AB, 1850), (DE, 1850), (BC, 1860))))
    assert expected["DE"] == 1850 and expected["AD"] == 1860
    assert joined(run("routes", PANEL, route_map=path)) == expected
    assert joined(run("routes", PANEL, route_map=frame)) == expected
    if suffix == "shp":
        bare = zipped({p.name: p.read_bytes() for p in tmp_path.iterdir() if p.suffix != ".prj"})
        with pytest.raises(InputError, match=r"states no system.*route_crs="):
            routes(bare)
        assert joined(routes(bare, route_crs="32631")) == expected


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_points_and_far_lines_get_a_plain_message(suffix, tmp_path):
    geopandas.GeoDataFrame(geometry=[shapely.Point(0, 0)], crs=4326).to_file(path := tmp_path / f"a.{suffix}")
    with pytest.raises(InputError, match="holds points, and routes must be lines"):
        run("routes", PANEL, route_map=path)
    with pytest.raises(InputError, match=r"nearest is 4,225 km from C\. The map may be of another region"):
        routes(dated(([(40, 0), (41, 0)], 1850)))


def test_corrections_move_markets_and_pairs():
    lines = dated((AB, 1841), (BC, 1850))
    result = routes(lines, route_dates="a:1845,F:1843,C:never,D+E:1847")
    assert connected(result) == {"A": 1845, "B": 1841, "D": 1847, "E": 1847, "F": 1843}
    assert joined(result) == {"AB": 1845, "AF": 1845, "BF": 1843, "DE": 1847}
    assert connected(routes(lines, route_dates="A:1845", exclude="A")) == {"B": 1841, "C": 1850}
    for wrong, said in (("Z:1850", "no market “Z”"), ("A:soon", "like Naples:1839")):
        with pytest.raises(InputError, match=said):
            routes(lines, route_dates=wrong)


def test_neighbours_are_the_next_markets_along_the_lines_at_the_periods_end():
    def neighbours(**settings):
        logs = np.random.default_rng(0).normal(0, 0.1, (480, 6))
        panel = make_panel(logs, "monthly", "1840", PLACES, places=PLACES)
        source = save_attachment(geojson(dated((AB, 1841), (BC, 1850), ([(2, 0), (1.5, 1)], 1870))))
        table = run(
            "pairs", panel, route_map=source, pairs="neighbours", neighbours="routes", **settings
        ).table
        return set(table.market_a.astype(str) + table.market_b.astype(str))

    assert neighbours() == {"AB", "BC", "CD"} and neighbours(end="1860") == {"AB", "BC"}


def test_italys_railways_give_the_known_dates(europe):
    require((SHARED_DATA / "italy-railways").is_dir(), "../shared/data/italy-railways")
    result = run("routes", europe, only="Italy", route_map="italy-railways")
    first = {"Naples": 1839, "Milan": 1840, "Turin": 1848, "Florence": 1848, "Rome": 1857, "Bologna": 1859}
    assert (first | {"Palermo": 1863, "Cagliari": 1871}).items() <= connected(result).items()
    assert len(connected(result)) == 129 and (result.table.status != "not on the map").sum() == 138
    assert len(result.tables["pieces"]) == 5 and result.summary["km"] == pytest.approx(17_647, rel=0.003)
    assert "NaplesPalermo" not in joined(result) and "PalermoNaples" not in joined(result)


def test_englands_canals_give_the_simulations_own_dates():
    from engine.datasets.simulated import covariates

    result = run("routes", load("england-simulated", route_map="england-canals"))
    years = covariates().query("canal == 1").groupby("market").year.min().to_dict()
    assert connected(result) == years
    pairs = result.tables["pairs"].dropna()
    assert len(pairs) == 30 * 29 / 2
    assert pairs.joined.tolist() == [max(years[a], years[b]) for a, b in pairs.iloc[:, :2].to_numpy()]
