"""Giving markets their areas from a boundary file, by name or by where they stand."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.errors import InputError
from engine.gis.map_files import Layer, read_layer
from engine.gis.systems import in_degrees
from engine.places.names import fold

if TYPE_CHECKING:
    from geopandas import GeoSeries

OFFSHORE_DEGREES = 0.2  # a port often falls just outside a drawn coast
MAX_POINTS = 150_000  # in all areas together; more would make every map slow
GRID_DEGREES = 1e-5  # about a metre


@dataclass(frozen=True)
class Boundaries:
    geometries: dict[str, dict[str, Any]]  # by market: a GeoJSON Polygon or MultiPolygon, in degrees
    centres: dict[str, tuple[float, float]]  # (latitude, longitude) inside each area that has one market only
    name_field: str  # the attribute that was taken to name the areas
    name_fields: tuple[str, ...]  # all attributes, to choose from
    layer: str
    layers: tuple[str, ...]
    unmatched_markets: tuple[str, ...]
    unused_areas: tuple[str, ...]
    notes: tuple[str, ...]


def read_boundaries(
    content: bytes,
    filename: str,
    markets: Sequence[str],
    regions: Mapping[str, str] | None = None,
    name_field: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
) -> Boundaries:
    """Each market's area from GeoJSON, a GeoPackage or a zipped shapefile, in longitude and latitude.

    A market gets the area of its own name, or else the one that `regions` names for it, whatever the case
    and accents. Shapes with one name are joined. `name_field` is by default the attribute that matches most
    markets, and `layer` the first layer of areas. `crs`, such as `EPSG:27700`, overrides the file's own.
    `filename` is only for messages. Raises InputError if the file is unreadable or holds no market.
    """
    import shapely

    found = read_layer(content, filename, "areas", layer)
    labels = _labels(found, filename, name_field)
    if not labels.columns.size:
        raise InputError(f"The areas in “{filename}” have no names.")
    names = {field: labels[field].value_counts(sort=False).to_dict() for field in labels}
    options = {field: _match(markets, regions or {}, names[field]) for field in labels}
    name_field = name_field or max(options, key=lambda field: (len(options[field]), len(names[field])))
    area_of, shapes_of = options[name_field], names[name_field]
    if not area_of:
        raise InputError(
            f"No area in “{filename}” is named after a market. Its “{name_field}” holds names such as "
            f"{', '.join(list(shapes_of)[:3])}. Add a markets file whose region column names the areas."
        )

    used = labels[name_field][labels[name_field].isin(area_of.values())]
    areas = _dissolved(found, used, crs, filename)
    shapes, simplified = _simplified(areas.to_numpy())
    shape_of = {name: shape for name, shape in zip(areas.index, shapes, strict=True) if not shape.is_empty}
    geometry_of = {name: json.loads(shapely.to_geojson(shape)) for name, shape in shape_of.items()}
    area_of = {market: name for market, name in area_of.items() if name in shape_of}
    tenants = list(area_of.values())
    notes = [
        (len(found.names) > 1 and not layer, f"The file has several layers; “{found.name}” was used."),
        (
            found.collapsed > 0,
            f"Collapsed rings, which enclose nothing, were dropped from the boundaries: {found.collapsed}.",
        ),
        (simplified, "The boundaries were simplified, to keep maps quick."),
        (len(areas) < len(used), "Shapes with the same name were joined into one area."),
        (len(shape_of) < len(tenants), "Some markets share an area, so they count as neighbours."),
    ]
    return Boundaries(
        geometries={market: geometry_of[name] for market, name in area_of.items()},
        centres={m: _centre(shape_of[name]) for m, name in area_of.items() if tenants.count(name) == 1},
        name_field=name_field,
        name_fields=tuple(labels),
        layer=found.name,
        layers=found.names,
        unmatched_markets=tuple(market for market in markets if market not in area_of),
        unused_areas=tuple(name for name in shapes_of if name not in shape_of),
        notes=tuple(note for applies, note in notes if applies),
    )


def areas_holding(
    content: bytes, filename: str, coordinates: NDArray[np.float64], field: str | None = None
) -> list[str | None]:
    """For each (latitude, longitude), the name of its area, or None.

    Areas with one value of `field` have one name. By default it is the attribute called `name`, or else the
    first with several values, and failing that each shape is its own area.
    """
    import geopandas

    layer = read_layer(content, filename, "areas")
    labels = _labels(layer, filename, field)
    several = sorted(labels.columns[labels.nunique() > 1], key=lambda name: name.casefold() != "name")
    names = labels[field or several[0]] if field or several else labels.index.to_series().astype(str)
    areas = _dissolved(layer, names.dropna(), None, filename)
    placed = np.flatnonzero(np.isfinite(coordinates[:, 0]))
    points = geopandas.points_from_xy(*coordinates[placed, ::-1].T)
    found, nearest = areas.sindex.nearest(points, return_all=False, max_distance=OFFSHORE_DEGREES)
    if not len(found):
        raise InputError(f"None of the markets stands in an area of “{filename}”.")
    name_of = dict(zip(placed[found].tolist(), areas.index[nearest], strict=True))
    return [name_of.get(market) for market in range(len(coordinates))]


def _labels(layer: Layer, filename: str, wanted: str | None) -> pd.DataFrame:
    """For the rows that are areas, each attribute that could name them, as text."""
    import shapely

    def text(value: Any) -> str | None:
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        return str(value).strip() or None if isinstance(value, str | int) else None

    areas = layer.frame[shapely.get_dimensions(layer.frame.geometry.array) == 2]
    if areas.empty:
        raise InputError(
            f"“{filename}” holds no areas. Give points as latitude and longitude in a markets file, and "
            "lines as routes (route_map)."
        )
    labels = pd.DataFrame(areas.drop(columns=areas.geometry.name)).astype(object).map(text)
    labels = labels.dropna(axis=1, how="all")
    if wanted and wanted not in labels:
        raise InputError(f"The areas have no attribute “{wanted}”. Choose from: {', '.join(labels)}.")
    return labels


def _match(markets: Sequence[str], regions: Mapping[str, str], names: Mapping[str, Any]) -> dict[str, str]:
    """Each market's area. A name is matched loosely only if that leaves one area."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(fold(name), []).append(name)

    def area(text: str) -> str | None:
        loose = alike.get(fold(text), []) if fold(text) else []
        return text if text in names else loose[0] if len(loose) == 1 else None

    found = {market: area(market) or area(regions.get(market, "")) for market in markets}
    return {market: name for market, name in found.items() if name}


def _dissolved(layer: Layer, names: pd.Series, crs: str | None, filename: str) -> "GeoSeries":
    """By name, one valid, flat area in degrees, without any stray points or lines."""
    import geopandas

    shapes = layer.frame.geometry[names.index].force_2d()
    if not np.isfinite(shapes.get_coordinates()).all(axis=None):
        raise InputError("A boundary has a coordinate that is not a number.")
    parts = _repaired(shapes).explode().explode()
    parts = geopandas.GeoDataFrame({"name": names[parts.index]}, geometry=parts.array)
    joined = parts[parts.geom_type == "Polygon"].dissolve("name", sort=False).geometry
    return _repaired(in_degrees(joined, crs or layer.crs, filename))


def _repaired(shapes: "GeoSeries") -> "GeoSeries":
    return shapes.make_valid(method="structure", keep_collapsed=False)


def _simplified(shapes: Any) -> tuple[Any, bool]:
    """At most about MAX_POINTS points, with shared borders still shared, and whether any were dropped."""
    import shapely

    too_fine = shapely.get_num_coordinates(shapes).sum() > MAX_POINTS
    if too_fine:
        whole, tiled = shapes, shapely.coverage_is_valid(shapes)
        for tolerance in 0.0005 * 3.0 ** np.arange(6):
            shapes = (
                shapely.coverage_simplify(whole, tolerance) if tiled else shapely.simplify(whole, tolerance)
            )
            if shapely.get_num_coordinates(shapes).sum() <= MAX_POINTS:
                break
    snapped = shapely.set_precision(shapes, GRID_DEGREES)
    return shapely.transform(snapped, lambda points: points.round(5)), bool(too_fine)


def _centre(shape: Any) -> tuple[float, float]:
    point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
    return round(point.y, 5), round(point.x, 5)
