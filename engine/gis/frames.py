"""GeoDataFrames as the files that they would be saved as, so that they pass the same checks."""

import json
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from engine.errors import InputError
from engine.gis.map_files import MAX_FILE_BYTES, SHAPEFILE_PARTS, zipped
from engine.gis.systems import in_degrees


def has_geometry(table: object) -> bool:
    """Whoever holds a GeoDataFrame has already imported geopandas."""
    geopandas = sys.modules.get("geopandas")
    if geopandas is None or isinstance(table, geopandas.GeoSeries):
        return geopandas is not None
    return isinstance(table, geopandas.GeoDataFrame) and table.active_geometry_name in table


def _with_names(layer: Any) -> Any:
    """An index of names, as `dissolve` leaves, becomes a column."""
    layer = layer.to_frame("geometry") if layer.ndim == 1 else layer
    named = any(layer.index.names) or not pd.api.types.is_integer_dtype(layer.index)
    return layer.reset_index(drop=not named or bool(set(layer.index.names) & set(layer.columns)))


def as_geojson(layer: Any) -> bytes:
    """In its own coordinate system, which the file names."""
    layer = _with_names(layer)
    document = layer.to_geo_dict(drop_id=True)
    if layer.crs:
        code = layer.crs.to_authority(min_confidence=100)
        if code is None or code[0] not in ("EPSG", "ESRI", "OGC", "IGNF"):
            return as_geojson(layer.to_crs(4326))
        document["crs"] = {"type": "name", "properties": {"name": ":".join(code)}}
    return json.dumps(document, default=str).encode()


def as_markets_table(layer: Any) -> pd.DataFrame:
    """With `latitude` and `longitude` in place of the shapes: for an area, a point inside it."""
    layer = _with_names(layer)
    shapes = layer.geometry.to_crs(4326) if layer.crs else layer.geometry
    points = in_degrees(shapes.set_crs(None, allow_override=True), None, "markets").representative_point()
    stale = ("latitude", "longitude", "lat", "lon", "long", "lng", "x", "y")
    kept = [name for name in layer if name != layer.geometry.name and str(name).casefold() not in stale]
    return pd.DataFrame(layer[kept]).assign(latitude=points.y.round(8), longitude=points.x.round(8))


def shapefile_bytes(path: Path) -> bytes:
    """A .shp and the parts that lie beside it, zipped."""
    parts = [p for p in path.parent.iterdir() if p.stem == path.stem and p.suffix.lower() in SHAPEFILE_PARTS]
    if sum(part.stat().st_size for part in parts) > MAX_FILE_BYTES:
        raise InputError(f"{path.name} and its parts are over {MAX_FILE_BYTES // 10**6} MB. Zip them first.")
    return zipped({part.name: part.read_bytes() for part in parts})
