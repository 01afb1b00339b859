import io
import json
import zipfile

import geopandas
import numpy as np
import pytest
import shapely
import shapely.geometry

from engine.errors import InputError
from engine.gis import map_files
from engine.panel.neighbours import adjacency
from engine.places import boundaries, read_boundaries
from tests.support import make_panel, shared_file

MARKETS = ("Hämeenlinna", "Turku")
BOXES = [shapely.box(22, 60, 23, 61), shapely.box(23, 60, 24, 61), shapely.box(24, 60, 25, 61)]


def areas(names=(*MARKETS, "Oulu"), shapes=BOXES):
    return geopandas.GeoDataFrame({"code": range(len(names)), "NAME": names}, geometry=shapes, crs=4326)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def shapefile_parts(frame, folder, **options):
    frame.to_file(folder / "a.shp", **options)
    return {path.name: path.read_bytes() for path in folder.glob("a.*")}


def saved(frame, suffix, folder):
    if suffix == "shp":
        return zipped(
            {f"../maps/{name.upper()}": part for name, part in shapefile_parts(frame, folder).items()}
        )
    frame.to_file(folder / f"a.{suffix}")
    return (folder / f"a.{suffix}").read_bytes()


def bounds(found, market):
    return shapely.geometry.shape(found.geometries[market]).bounds


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("crs", [4326, 3067, 3035, 2393, 3857])  # 3035 and 2393 put north first
def test_any_format_in_any_system_gives_degrees(suffix, crs, tmp_path):
    found = read_boundaries(saved(areas().to_crs(crs), suffix, tmp_path), "map", [*MARKETS, "Pori"])
    assert bounds(found, "Hämeenlinna") == pytest.approx((22, 60, 23, 61), abs=1e-4)
    assert found.centres["Turku"] == pytest.approx((60.5, 23.5), abs=1e-3)
    assert (found.name_field, found.unmatched_markets, found.unused_areas) == ("NAME", ("Pori",), ("Oulu",))


def test_a_system_with_no_code_is_read_from_its_definition(tmp_path):
    frame = areas().to_crs("+proj=laea +lat_0=61 +lon_0=21 +datum=WGS84")
    for suffix in ("gpkg", "shp"):
        found = read_boundaries(saved(frame, suffix, tmp_path), "map", MARKETS)
        assert bounds(found, "Turku") == pytest.approx((23, 60, 24, 61), abs=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_does_not_state_its_encoding(encoding, tmp_path):
    parts = shapefile_parts(areas(), tmp_path, encoding=encoding)
    del parts["a.cpg"]
    assert set(read_boundaries(zipped(parts), "map", MARKETS).geometries) == set(MARKETS)


def test_markets_find_areas_through_regions_and_parts_are_joined():
    content = areas(["West", "West", "ÉAST"]).to_json().encode()
    found = read_boundaries(content, "map", ["a", "b", "c"], {"a": "West", "b": "East", "c": "East"})
    assert bounds(found, "a") == (22, 60, 24, 61) and found.geometries["b"] == found.geometries["c"]
    assert set(found.centres) == {"a"} and len(found.notes) == 2
    by_number = read_boundaries(content, "map", ["a"], {"a": "2"}, name_field="code")
    assert bounds(by_number, "a") == (24, 60, 25, 61)


def test_names_that_differ_only_in_accents_are_not_confused():
    found = read_boundaries(areas(["Säter", "Sater", "x"]).to_json().encode(), "map", ["Säter", "SATER"])
    assert bounds(found, "Säter")[0] == 22 and found.unmatched_markets == ("SATER",)


def test_layers_of_points_are_passed_over_and_a_layer_can_be_chosen(tmp_path):
    path = tmp_path / "a.gpkg"
    areas(shapes=[box.centroid for box in BOXES]).to_file(path, layer="towns")
    areas().to_file(path, layer="old")
    areas(shapes=BOXES[::-1]).to_file(path, layer="new map")
    assert set(read_boundaries(path.read_bytes(), "map", MARKETS).layers) == {"old", "new map"}
    assert bounds(read_boundaries(path.read_bytes(), "map", MARKETS, layer="new map"), "Hämeenlinna")[0] == 24


def test_detailed_borders_are_simplified_and_still_shared(monkeypatch):
    monkeypatch.setattr(boundaries, "MAX_POINTS", 300)
    border = [(23 + 0.02 * np.sin(90 * y), y) for y in np.linspace(60, 61, 3000)]
    shapes = [shapely.Polygon([*border, (x, 61), (x, 60)]) for x in (22, 24)]
    found = read_boundaries(areas(MARKETS, shapes).to_json().encode(), "map", MARKETS)
    west, east = (shapely.geometry.shape(geometry) for geometry in found.geometries.values())
    assert shapely.get_num_coordinates([west, east]).sum() <= 300 and "simplified" in found.notes[0]
    assert west.touches(east) and west.area + east.area == pytest.approx(2)


def test_collapsed_rings_are_dropped_with_a_note():
    square, dot, line = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], [[5, 5], [5, 5]], [[0.2, 0.2], [0.3, 0.3]]
    geometry = {"type": "MultiPolygon", "coordinates": [[square, line], [dot]]}
    feature = {"type": "Feature", "properties": {"name": "Ayr"}, "geometry": geometry}
    found = read_boundaries(json.dumps(feature).encode(), "a.geojson", ["Ayr"])
    assert bounds(found, "Ayr") == pytest.approx((0, 0, 1, 1))
    assert "Collapsed rings" in found.notes[0]


def test_a_self_crossing_outline_is_repaired():
    bow_tie = shapely.Polygon([(0, 0, 5), (1, 1, 5), (1, 0, 5), (0, 1, 5)])
    found = read_boundaries(areas(["a"], [bow_tie]).to_json().encode(), "map", ["a"])
    shape = shapely.geometry.shape(found.geometries["a"])
    assert shape.is_valid and not shape.has_z and shape.area == pytest.approx(0.5)


def test_finnish_districts_share_most_of_the_authors_borders(finland):
    found = read_boundaries(shared_file("finland-rye/districts.geojson").read_bytes(), "map", finland.markets)
    rural = list(found.geometries)
    assert len(rural) == 48
    traced = adjacency(make_panel(np.ones((1, 48)), markets=rural, boundaries=found.geometries), "borders")
    given = adjacency(finland.select(rural), "given")
    assert (traced & given).sum() > 0.85 * given.sum()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not GeoJSON"),
        (b'{"type": "FeatureColl', "cannot be read"),
        (b'{"type": "FeatureCollection", "features": [3]}', "malformed"),
        (b'{"type": "Topology"}', "must hold features"),
        (b"SQLite format 3\x00" + bytes(200), "cannot be read"),
        (b"PK\x03\x04", "cannot be read"),
        (zipped({"notes.txt": "x"}), "no shapefile"),
        (areas(["x", "y", "z"]).to_json().encode(), "No area"),
        (areas(shapes=[box.centroid for box in BOXES]).to_json().encode(), "no areas"),
        (areas().to_crs(3067).set_crs(4326, allow_override=True).to_json().encode(), "not degrees"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_boundaries(content, "map", MARKETS)


def test_a_shapefile_with_parts_missing_damaged_or_too_large(tmp_path, monkeypatch):
    parts = shapefile_parts(areas().to_crs(3067), tmp_path)
    without = lambda name: zipped({other: part for other, part in parts.items() if other != name})  # noqa: E731
    for content, cause in [
        (without("a.dbf"), r"lacks the shapefile's \.dbf"),
        (without("a.prj"), "not degrees"),
        (parts["a.shp"], "zip its"),
        (zipped(parts | {"a.shx": b"x"}), "damaged"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_boundaries(content, "map", MARKETS)
    assert bounds(read_boundaries(without("a.prj"), "map", MARKETS, crs="epsg:3067"), "Turku")[0] == 23
    monkeypatch.setattr(map_files, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to over"):
        read_boundaries(zipped(parts | {"a.dbf": bytes(10**7)}), "map", MARKETS)


def test_a_file_cannot_point_at_another(tmp_path):
    parts = shapefile_parts(areas(), tmp_path)
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{tmp_path / "a.shp"}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()
    assert len(geopandas.read_file(io.BytesIO(pointer))) == 3  # what GDAL does if it is allowed to
    linked = json.loads(areas().to_json()) | {
        "crs": {"properties": {"name": f"+init={tmp_path / 'a.prj'}:1"}}
    }
    for content in (pointer, zipped(parts | {"a.shp": pointer}), json.dumps(linked).encode()):
        with pytest.raises(InputError):
            read_boundaries(content, "map.geojson", MARKETS)
