"""Boundary files as layers of named shapes.

GDAL guesses a format from a file's content, and some formats point at other files or addresses. So GDAL sees
only a shapefile whose parts have been checked and copied under names of our own. GeoJSON and GeoPackage
(which is SQLite) are read without it.
"""

import io
import json
import re
import sqlite3
import tempfile
import warnings
import zipfile
import zlib
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from engine.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_AREAS = 50_000
_SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


@dataclass(frozen=True)
class Layer:
    name: str
    names: tuple[str, ...]  # of all the file's layers
    shapes: list[Any]  # shapely geometries, or None
    attributes: list[dict[str, Any]]
    crs: str | None  # as the file states it
    collapsed: int = 0  # rings that were dropped because they enclose nothing


def read_layer(content: bytes, filename: str, layer: str | None) -> Layer:
    """One layer of the file, whose format is told from its content."""
    import shapely.errors

    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"“{filename}” is over {MAX_FILE_BYTES // 10**6} MB. Simplify the boundaries first.")
    try:
        if content.startswith(b"SQLite format 3\x00"):
            return _geopackage(content, layer)
        if content.startswith(b"PK"):
            return _shapefile(content, layer)
        if content.startswith(_SHAPEFILE_MAGIC):
            raise ValueError("a shapefile has several parts; zip its .shp, .shx, .dbf and .prj together")
        if content.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
            return _geojson(content)
        raise ValueError("it is not GeoJSON, a GeoPackage or a zipped shapefile")
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(f"“{filename}” cannot be read as boundaries: a part of it is malformed.") from None
    except (
        ValueError, EOFError, RuntimeError, sqlite3.Error, zipfile.BadZipFile, zlib.error,
        shapely.errors.ShapelyError,
    ) as fault:  # fmt: skip
        raise InputError(
            f"“{filename}” cannot be read as boundaries: {str(fault)[:200].rstrip('.')}."
        ) from None


def _choose(names: list[str], wanted: str | None) -> str:
    if not names:
        raise ValueError("it holds no layer of areas")
    if wanted and wanted not in names:
        raise InputError(
            f"There is no layer of areas named “{wanted}”. Choose from: {', '.join(names[:20])}."
        )
    return wanted or names[0]


def _check_count(count: int) -> None:
    if count > MAX_AREAS:
        raise ValueError(f"it holds more than {MAX_AREAS:,} areas")


def _geojson(content: bytes) -> Layer:
    import shapely.geometry

    try:
        document = json.loads(content)
    except UnicodeDecodeError:
        document = json.loads(content.decode("cp1252"))
    if document.get("type") not in ("FeatureCollection", "Feature"):
        raise ValueError("GeoJSON must hold features, each with a name among its properties")
    features = document.get("features", [document])
    _check_count(len(features))
    collapsed = sum(_drop_collapsed_rings(f["geometry"]) for f in features if f.get("geometry"))
    shapes = [shapely.geometry.shape(f["geometry"]) if f.get("geometry") else None for f in features]
    attributes = [{"id": f.get("id"), **(f.get("properties") or {})} for f in features]
    crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    return Layer("", (), shapes, attributes, crs and str(crs), collapsed)


def _drop_collapsed_rings(geometry: dict[str, Any]) -> int:
    """Simplifying a map shrinks islets and lakes to a point or a line. Returns how many were dropped."""
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        return sum(map(_drop_collapsed_rings, geometry["geometries"]))
    if kind not in ("Polygon", "MultiPolygon"):
        return 0

    def encloses(ring: list[list[float]]) -> bool:
        return len(ring) > 8 or len({tuple(point) for point in ring}) > 2

    polygons = geometry["coordinates"] if kind == "MultiPolygon" else [geometry["coordinates"]]
    kept = [list(filter(encloses, rings)) for rings in polygons if rings and encloses(rings[0])]
    geometry.update(type="MultiPolygon", coordinates=kept)
    return sum(map(len, polygons)) - sum(map(len, kept))


def _geopackage(content: bytes, wanted: str | None) -> Layer:
    import shapely

    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(content[:18] + b"\x01\x01" + content[20:])  # memory has no write-ahead log
        database.execute("PRAGMA trusted_schema = OFF")
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_FILE_BYTES)
        steps = iter(range(50_000))  # views can loop for ever; a table needs far fewer steps than this
        database.set_progress_handler(lambda: next(steps, None) is None, 1000)
        listed = database.execute(
            "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) "
            "WHERE geometry_type_name NOT LIKE '%POINT' AND geometry_type_name NOT LIKE '%STRING' "
            "AND table_name IN (SELECT name FROM sqlite_master WHERE type = 'table') LIMIT 200"
        )
        layers = {row[0]: row[1:] for row in listed}
        name = _choose(list(layers), wanted)
        shape_column, authority, code, definition = layers[name]
        cursor = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
        columns = [column[0] for column in cursor.description]
        attributes, size = [], 0
        for row in cursor:
            attributes.append(dict(zip(columns, row, strict=True)))
            _check_count(len(attributes))
            size += sum(len(cell) for cell in row if isinstance(cell, bytes | str))
            if size > MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB")
    blobs = [row.pop(shape_column) for row in attributes]
    # Each shape is well-known binary after a header whose flags give the size of its envelope.
    shapes = [
        shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :], on_invalid="fix") if blob else None
        for blob in blobs
    ]
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else definition if int(code or 0) > 0 else None
    if crs is None and "PROJ" in str(definition):
        crs = definition
    return Layer(name, tuple(layers), shapes, attributes, crs)


def _shapefile(content: bytes, wanted: str | None) -> Layer:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members: dict[str, dict[str, zipfile.ZipInfo]] = {}
        for info in archive.infolist():
            path = PurePosixPath(info.filename)
            if not path.name.startswith("._"):  # macOS adds these
                members.setdefault(str(path.parent / path.stem), {})[path.suffix.lower()] = info
        layers = [name for name, parts in members.items() if ".shp" in parts]
        if not layers:
            raise ValueError("the zip holds no shapefile (.shp)")
        layers = [name for name in layers if _holds_areas(archive, members[name][".shp"])]
        name = _choose(layers, wanted)
        if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in members[name]]:
            raise ValueError(f"the zip lacks the shapefile's {' and '.join(missing)}")
        needed = {
            s: info for s, info in members[name].items() if s in (".shp", ".shx", ".dbf", ".prj", ".cpg")
        }
        if sum(info.file_size for info in needed.values()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB")
        parts = {suffix: _unpacked(archive, info, info.file_size) for suffix, info in needed.items()}
    crs = parts.pop(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    return Layer(name, tuple(layers), *_read_with_gdal(parts), crs)


def _unpacked(archive: zipfile.ZipFile, info: zipfile.ZipInfo, size: int) -> bytes:
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
        raise ValueError("the zip is compressed in an unusual way; zip it again with the usual settings")
    with archive.open(info) as member:
        return member.read(size)


def _holds_areas(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bool:
    header = _unpacked(archive, info, 100)
    return header.startswith(_SHAPEFILE_MAGIC) and header[32:33] in (b"\x05", b"\x0f", b"\x19")


def _read_with_gdal(parts: dict[str, bytes]) -> tuple[list[Any], list[dict[str, Any]]]:
    import pyogrio.raw
    import shapely

    _check_count((len(parts[".shx"]) - 100) // 8)
    declared = bool(re.fullmatch(rb"[\w -]{1,20}\s*", parts.get(".cpg", b"")))
    if not declared:
        parts.pop(".cpg", None)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for suffix, part in parts.items():
            (Path(folder) / f"areas{suffix}").write_bytes(part)
        path = Path(folder) / "areas.shp"
        try:
            try:  # text with no declared encoding is UTF-8 if it can be
                facts, _, shapes, columns = pyogrio.raw.read(path, encoding=None if declared else "utf-8")
            except UnicodeDecodeError:
                facts, _, shapes, columns = pyogrio.raw.read(
                    path, encoding=None if parts[".dbf"][29] else "cp1252"
                )
        except (RuntimeError, LookupError):  # GDAL's own message names the temporary folder
            raise ValueError("its shapefile is damaged") from None
    values = {field: column.tolist() for field, column in zip(facts["fields"], columns, strict=True)}
    attributes = [{field: column[row] for field, column in values.items()} for row in range(len(shapes))]
    return list(shapely.from_wkb(shapes, on_invalid="fix")), attributes
