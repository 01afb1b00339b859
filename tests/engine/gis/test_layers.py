import json
import shutil
import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from components.command_line import main
from engine import InputError, load, run
from engine.gis.layers import Ground, as_layer, is_mappable, layer_bytes
from tests.support import ROOT, integrated_logs, require

NAMES = ["Łódź", "Αθήνα", 'Saint-Lô, "vieux"', "=1+1", "Lost"]
POINTS = geopandas.points_from_xy([19.46, 23.73, -1.09, 0], [51.76, 37.98, 49.12, 45])
TOWNS = geopandas.GeoDataFrame({"market": NAMES[:4], "region": list("NSNS")}, geometry=POINTS, crs=4326)


@pytest.fixture(scope="module")
def prices():
    logs = integrated_logs(60, 5, np.random.default_rng(0))
    logs[3, 1] = np.nan
    return pd.DataFrame(np.exp(logs), pd.Index(range(1700, 1760), name="year"), NAMES)


def test_geodataframes_go_in_and_come_out(prices):
    result = run("pairs", load(prices, markets=TOWNS.to_crs(3035).set_index("market")), pairs="all")
    layer = result.to_geodataframe()
    assert layer.crs == "EPSG:4326" and layer.half_life.equals(result.table.half_life)
    assert shapely.get_coordinates(layer.geometry[0]).ravel() == pytest.approx([19.46, 51.76, 23.73, 37.98])
    assert layer.geometry.isna().tolist() == (layer.market_b == "Lost").tolist()
    with pytest.raises(InputError, match="not of markets"):
        run("dispersion", prices).to_geodataframe()
    with pytest.raises(InputError, match="no coordinates"):
        run("pairs", prices).to_geodataframe()


def test_markets_with_boundaries_are_areas_and_the_others_points(prices, tmp_path):
    areas = (
        TOWNS.head(3).drop(columns="region").to_crs(3035).assign(geometry=lambda towns: towns.buffer(30_000))
    )
    panel = load(prices, markets=TOWNS, boundaries=areas)
    layer = as_layer(pd.DataFrame({"Market": NAMES, "value": range(5)}), panel.ground)
    assert layer.geom_type.fillna("").tolist() == ["Polygon"] * 3 + ["Point", ""]
    assert layer.geometry[0].contains(POINTS[0])
    (path := tmp_path / "a.gpkg").write_bytes(layer_bytes({"Mean price": layer}, "gpkg"))
    written = geopandas.list_layers(path)
    assert written.to_numpy().tolist() == [["Mean_price_areas", "Polygon"], ["Mean_price_points", "Point"]]


@pytest.mark.parametrize("extension", ["gpkg", "geojson"])
def test_awkward_columns_survive(extension, tmp_path):
    table = pd.DataFrame(
        {
            "market": pd.Categorical(NAMES[:2]),
            "fid": [7, 7],
            "FID": pd.array([1, None], "Int64"),
            "95% interval, from": [np.inf, 1 / 3],
            "ok": [True, False],
            "note": [None, "x"],
        }
    )
    layer = as_layer(table, Ground(NAMES, {NAMES[0]: (51.76, 19.46)}, source="An archive"))
    (path := tmp_path / f"a.{extension}").write_bytes(layer_bytes({"gpkg": layer}, extension))
    back = geopandas.read_file(path)
    assert list(back)[:-1] == ["market", "fid_", "FID__", "95% interval, from", "ok", "note", "data_source"]
    assert back.market.tolist() == NAMES[:2] and back.iloc[1, 3] == 1 / 3 and back.FID__[0] == 1
    assert back.geometry.tolist() == [shapely.Point(19.46, 51.76), None] and back.crs == "EPSG:4326"


def test_tables_are_told_by_what_they_hold():
    ground = Ground(["A", "B", "C"], {"A": (1, 2), "B": (3, 4), "C": (5, 6)})

    def kinds(**columns):
        table = pd.DataFrame(columns)
        return set(as_layer(table, ground).geom_type) if is_mappable(table, ground) else None

    assert kinds(market=["A", "B"], partner=["B", "C"]) == kinds(date=["1700"], A=[1.0], B=[2.0]) == {"Point"}
    assert kinds(leader=["A"], follower=["B"]) == kinds(market=["A"], neighbour=["B"]) == {"LineString"}
    assert kinds(region=["A", "B"]) is kinds(date=["1700"], gap=[1.0]) is None


@pytest.mark.parametrize("extension", ["gpkg", "geojson"])
def test_the_command_writes_files_that_gdal_opens(extension, prices, tmp_path, capsys):
    require(shutil.which("ogrinfo"), "GDAL's ogrinfo")
    prices.to_csv(source := tmp_path / "prices.csv")
    pd.DataFrame(TOWNS.assign(latitude=POINTS.y, longitude=POINTS.x)).drop(columns="geometry").to_csv(
        markets := tmp_path / "markets.csv", index=False
    )
    for command, shape in (
        (["run", "pairs"], "LINESTRING (19.46 51.76,23.73 37.98)"),
        (["read"], "POINT (-1.09 49.12)"),
    ):
        output = tmp_path / f"Łódź out.{extension.upper() if command == ['read'] else extension}"
        assert main([*command, str(source), "--markets", str(markets), "--output", str(output)], None) == 0
        shown = subprocess.run(["ogrinfo", "-al", output], capture_output=True, text=True, check=True)
        assert shape in shown.stdout and 'ID["EPSG",4326]' in shown.stdout and not shown.stderr
        assert all(f"(String) = {name}\n" in shown.stdout for name in NAMES) and "Source: " in shown.stdout
    assert "have no geometry: 60" in capsys.readouterr().err
    if extension == "geojson":
        json.loads(output.read_text("utf-8"), parse_constant=pytest.fail)


def test_starting_up_does_not_load_geopandas():
    script = "import sys, app, engine; engine.analyses(); print({'geopandas', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "set()"


def test_the_manuals_notebook_draws_a_map(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    exec((ROOT / "docs/geography.md").read_text("utf-8").split("```python")[1].split("```")[0], names)
    lines, points = names["axes"].collections
    assert (len(lines.get_paths()), len(points.get_offsets())) == (95, 40)
