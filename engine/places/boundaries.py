"""Giving markets their areas from a boundary file."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.places.boundary_files import Layer, read_layer
from engine.places.names import fold

MAX_POINTS = 150_000  # in all areas together; more would make every map slow
GRID_DEGREES = 1e-5  # about a metre
_AUTHORITY_CODE = re.compile(r"(?:urn:ogc:def:crs:)?(EPSG|ESRI|OGC|IGNF):(?:[\d.]*:)?(\w+)", re.IGNORECASE)
_POINTS_TO_A_FILE = re.compile(r"PARAMETERFILE|PROJ4|PROJ-based|grids|\+?proj\s*=|init\s*=", re.IGNORECASE)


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

    found = read_layer(content, filename, layer)
    areas = [row for row, shape in enumerate(found.shapes) if shapely.get_dimensions(shape) == 2]
    if not areas:
        raise InputError(
            f"“{filename}” holds no areas. Give points as latitude and longitude in a markets file."
        )
    labels = _labels(found, areas)
    if not labels:
        raise InputError(f"The areas in “{filename}” have no names.")
    if name_field and name_field not in labels:
        raise InputError(f"The areas have no attribute “{name_field}”. Choose from: {', '.join(labels)}.")
    options = {field: _match(markets, regions or {}, names) for field, names in labels.items()}
    name_field = name_field or max(options, key=lambda field: (len(options[field]), len(labels[field])))
    area_of, rows_of = options[name_field], labels[name_field]
    if not area_of:
        raise InputError(
            f"No area in “{filename}” is named after a market. Its “{name_field}” holds names such as "
            f"{', '.join(list(rows_of)[:3])}. Add a markets file whose region column names the areas."
        )

    used = list(dict.fromkeys(area_of.values()))
    shapes = np.array([_joined([found.shapes[row] for row in rows_of[name]]) for name in used], object)
    shapes, simplified = _simplified(_in_degrees(shapes, crs or found.crs, filename))
    shape_of = {name: shape for name, shape in zip(used, shapes, strict=True) if not shape.is_empty}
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
        (
            any(len(rows_of[name]) > 1 for name in used),
            "Shapes with the same name were joined into one area.",
        ),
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
        unused_areas=tuple(name for name in rows_of if name not in shape_of),
        notes=tuple(note for applies, note in notes if applies),
    )


def _labels(layer: Layer, areas: list[int]) -> dict[str, dict[str, list[int]]]:
    """For each attribute, the rows that bear each of its values."""
    labels: dict[str, dict[str, list[int]]] = {}
    for row in areas:
        for field, value in layer.attributes[row].items():
            if isinstance(value, float) and value.is_integer():
                value = int(value)
            if isinstance(value, str | int) and (text := str(value).strip()):
                labels.setdefault(field, {}).setdefault(text, []).append(row)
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


def _joined(shapes: list[Any]) -> Any:
    """One valid, flat area, without any stray points or lines."""
    import shapely

    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError("A boundary has a coordinate that is not a number.")
    valid = shapely.make_valid(shapely.force_2d(shapes), method="structure", keep_collapsed=False)
    parts = shapely.get_parts(valid)
    parts = parts[shapely.get_dimensions(parts) == 2]
    return shapely.union_all(parts) if len(parts) else shapely.Polygon()


def _coordinate_system(text: str) -> Any:
    """Only a code or plain well-known text: PROJ's other notations can name files to open."""
    import pyproj

    try:
        if code := _AUTHORITY_CODE.fullmatch(text.strip()):
            return pyproj.CRS.from_authority(code[1].upper(), code[2])
        if not _POINTS_TO_A_FILE.search(text):
            return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(
        f"The coordinate system “{text[:60]}” is not understood. Give its code, like EPSG:27700."
    )


def _in_degrees(shapes: Any, crs: str | None, filename: str) -> Any:
    import pyproj
    import shapely

    if crs:
        try:
            transformer = pyproj.Transformer.from_crs(_coordinate_system(crs), "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"The coordinate system of “{filename}” is not tied to the Earth.") from None
        shapes = shapely.transform(shapes, transformer.transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(shapes)) <= (180.001, 90.001)).all():
        stated = (
            "do not fit the coordinate system stated" if crs else "are not degrees, and it states no system"
        )
        raise InputError(
            f"The coordinates in “{filename}” {stated}. Save it with its coordinate system (a shapefile's "
            ".prj), or in longitude and latitude (EPSG:4326)."
        )
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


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
