"""Tables about markets or pairs as points, lines and areas, and those as GeoPackage or GeoJSON."""

import json
import re
import sqlite3
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.gis.systems import DEGREES

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

LAYER_FORMATS = ("gpkg", "geojson")
MAX_FEATURES = 2_000_000
MAX_AREA_POINTS = 5_000_000  # a long table that would repeat its areas beyond this has points instead
_PAIRS = (
    ("market_a", "market_b"), ("a", "b"), ("source", "target"), ("from", "to"), ("leader", "follower"),
    ("cause", "effect"), ("origin", "destination"),
    ("market", "neighbour"), ("first_market", "second_market"),
)  # fmt: skip


@dataclass(frozen=True)
class Ground:
    """What a layer needs to know of a dataset."""

    markets: Sequence[str] = ()
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # (latitude, longitude)
    areas: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # GeoJSON
    source: str = ""


def _plain(heading: object) -> str:
    return str(heading).casefold().replace(" ", "_")


def market_keys(table: pd.DataFrame, ground: Ground) -> tuple[str, ...]:
    """The column of a table of markets, or the two of a table of pairs, told by what they hold."""
    known, naming = set(ground.markets), {}
    for heading, dtype in table.dtypes.items():
        if dtype.kind == "O" and table.columns.is_unique:
            names = {str(cell) for cell in table[heading].array[:20_000].dropna().tolist()} - {""}
            if 2 * len(names & known) > len(names):
                naming[_plain(heading)] = heading
    for first, second in _PAIRS:
        if first in naming and second in naming:
            return naming[first], naming[second]
    if "market" in naming:
        return (naming["market"],)
    # Regions may bear the names of their chief towns.
    return tuple(heading for name, heading in naming.items() if not re.search("region|group", name))[:2]


def _market_headings(table: pd.DataFrame, ground: Ground) -> list[Any]:
    """Those of a table with a column for each market."""
    markets = set(ground.markets)
    headings = [heading for heading in table.columns if heading in markets]
    return headings if len(headings) > max(1, table.shape[1] // 2 - 1) else []


def _has_points(table: pd.DataFrame) -> bool:
    return {"latitude", "longitude"} <= set(table.columns)


def is_mappable(table: pd.DataFrame, ground: Ground) -> bool:
    if "geometry" in table.columns:
        return True
    if not (ground.places or ground.areas) or len(table) > MAX_FEATURES:
        return False
    return bool(market_keys(table, ground) or _market_headings(table, ground) or _has_points(table))


def as_layer(table: pd.DataFrame, ground: Ground) -> "GeoDataFrame":
    """A market is its area if it has one, and else a point; a pair is a straight line. A row that cannot be
    placed stays, with no geometry. A column `geometry` of shapes in degrees is taken as it is."""
    import geopandas

    table = pd.DataFrame(table).reset_index(drop=True)
    keys = market_keys(table, ground)
    if not keys and (headings := _market_headings(table, ground)):
        others = [heading for heading in table.columns if heading not in headings]
        table, keys = table.melt(others, headings, var_name="market").dropna(subset="value"), ("market",)
    if len(table) > MAX_FEATURES:
        raise InputError(f"A layer can hold {MAX_FEATURES:,} rows, and this has {len(table):,}. Use CSV.")
    if "geometry" in table.columns:
        shapes, table = table.geometry.to_numpy(), table.drop(columns="geometry")
    elif keys and not (ground.places or ground.areas):
        raise InputError("These markets have no coordinates or boundaries, so they cannot be put on a map.")
    elif keys:
        shapes = _shapes(table[list(keys)].astype(str), ground)
    elif _has_points(table):
        shapes = np.where(
            table.latitude.isna(), None, geopandas.points_from_xy(table.longitude, table.latitude)
        )
    else:
        raise InputError("This table is not of markets or of pairs, so it cannot be put on a map.")
    if ground.source:
        table = table.assign(data_source=ground.source)
    return geopandas.GeoDataFrame(table.reset_index(drop=True), geometry=list(shapes), crs=DEGREES)


def _shapes(names: pd.DataFrame, ground: Ground) -> Any:
    import shapely
    import shapely.geometry

    codes, markets = pd.factorize(names.to_numpy(object).ravel(), use_na_sentinel=False)
    codes = codes.reshape(names.shape)
    areas = np.array(
        [shapely.geometry.shape(ground.areas[m]) if m in ground.areas else None for m in markets], object
    )
    degrees = np.array([ground.places.get(m, (np.nan, np.nan))[::-1] for m in markets], float).reshape(-1, 2)
    inside = np.isnan(degrees[:, 0]) & ~shapely.is_missing(areas)
    degrees[inside] = shapely.get_coordinates(shapely.point_on_surface(areas[inside]))
    placed = np.isfinite(degrees[codes, 0]).all(axis=1)
    shapes = np.full(len(names), None, object)
    if names.shape[1] == 2:
        shapes[placed] = shapely.linestrings(degrees[codes[placed]]) if placed.any() else []
        return shapes
    shapes[placed] = shapely.points(degrees[codes[placed, 0]])
    if shapely.get_num_coordinates(areas)[codes].sum() > MAX_AREA_POINTS:
        return shapes
    return np.where(shapely.is_missing(areas)[codes[:, 0]], shapes, areas[codes[:, 0]])


def _for_a_gis(layer: "GeoDataFrame") -> "GeoDataFrame":
    """Fields whose names differ in more than case, and that hold numbers, yes or no, or text."""
    taken, fields = {"fid", "geom"}, {}
    for index, heading in enumerate(layer.columns):
        name, column = str(heading) or "field", layer.iloc[:, index]
        if name != "geometry":
            while name.casefold() in taken:
                name += "_"
            taken.add(name.casefold())
            column = column.infer_objects()
            if column.dtype.kind not in "biuf":
                column = column.astype(str).astype(object).where(column.notna(), None)
        fields[name] = column
    return type(layer)(fields, crs=layer.crs)


def layer_bytes(layers: Mapping[str, "GeoDataFrame"], extension: str, about: Sequence[str] = ()) -> bytes:
    """Named layers as one file. `about` is their title, source and settings, a line each."""
    ready = {name: _for_a_gis(layer) for name, layer in layers.items()}
    return _geopackage(ready, about) if extension == "gpkg" else _geojson(ready, about)


def _geopackage(layers: Mapping[str, "GeoDataFrame"], about: Sequence[str]) -> bytes:
    """A layer holds one kind of shape, so towns beside districts become a layer of their own."""
    import shapely

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "layers.gpkg"
        for name, layer in layers.items():
            kinds = shapely.get_dimensions(layer.geometry.array)
            kinds = np.where(kinds < 0, kinds.max(initial=0), kinds)
            found = sorted(set(kinds.tolist()), reverse=True) or [0]
            for kind in found:
                suffix = f"_{('points', 'lines', 'areas')[kind]}" if len(found) > 1 else ""
                title = re.sub(
                    r"^(gpkg|sqlite|rtree)|^$", r"layer_\1", re.sub(r"\W+", "_", name).strip("_")[:60]
                )
                part = layer[kinds == kind]
                # Version 1.2 opens without a warning in older QGIS and ArcGIS.
                part.to_file(path, "GPKG", layer=title + suffix, index=False, engine="pyogrio", VERSION="1.2")
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE gpkg_contents SET description = ?", ["\n".join(about)])
        return path.read_bytes()


def _geojson(layers: Mapping[str, "GeoDataFrame"], about: Sequence[str]) -> bytes:
    """RFC 7946, which is always in WGS 84. It has no layers, so the property `layer` tells several apart."""
    import orjson
    import shapely

    features = []
    for name, layer in layers.items():
        shapes = shapely.to_geojson(shapely.orient_polygons(layer.geometry.to_numpy()))
        table = pd.DataFrame(layer.drop(columns="geometry")).assign(
            **{"layer": name} if len(layers) > 1 else {}
        )
        for shape, row in zip(shapes, table.to_dict("records"), strict=True):  # infinity becomes null
            properties = orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY)
            features.append(
                b'{"type":"Feature","properties":%b,"geometry":%b}' % (properties, (shape or "null").encode())
            )
    heading = {"type": "FeatureCollection", "name": next(iter(layers)), "description": "\n".join(about)}
    return b'%b, "features": [\n%b\n]}\n' % (
        json.dumps(heading, ensure_ascii=False)[:-1].encode(),
        b",\n".join(features),
    )
