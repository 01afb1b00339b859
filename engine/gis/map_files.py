"""A layer of areas or lines from a user's map file.

GDAL guesses a format from a file's content, and some formats point at other files or addresses. So it sees
only a shapefile or a GeoPackage that has been checked and copied under a name of our own, and never GeoJSON.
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
from typing import TYPE_CHECKING, Any, Literal

from engine.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Holding = Literal["areas", "lines"]
MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_SHAPES = 100_000
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
_SHAPEFILE_TYPES = {"areas": (b"\x05", b"\x0f", b"\x19"), "lines": (b"\x03", b"\x0d", b"\x17")}
_OTHER_TYPES = {"areas": ("POINT", "STRING", "CURVE"), "lines": ("POINT", "POLYGON", "SURFACE")}
_SHAPE = "\x00shape"  # no attribute has this name


@dataclass(frozen=True)
class Layer:
    name: str
    names: tuple[str, ...]  # of all the file's layers that could have been taken
    frame: "GeoDataFrame"  # in the file's own coordinates, with no system set
    crs: str | None  # as the file states it
    collapsed: int = 0  # rings and lines that were dropped because they have no extent


def read_layer(content: bytes, filename: str, holding: Holding, layer: str | None = None) -> Layer:
    """The named layer, or the first that may hold such shapes. The format is told from the content."""
    import shapely.errors

    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"“{filename}” is over {MAX_FILE_BYTES // 10**6} MB. Simplify its {holding} first.")
    refusal = f"“{filename}” cannot be read as {'boundaries' if holding == 'areas' else 'routes'}"
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if content.startswith(b"SQLite format 3\x00"):
                return _geopackage(content, holding, layer, Path(folder))
            if content.startswith(b"PK"):
                return _shapefile(content, holding, layer, Path(folder))
            if content.startswith(_SHAPEFILE_MAGIC):
                raise ValueError("a shapefile has several parts; zip its .shp, .shx, .dbf and .prj together")
            if content.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
                return _geojson(content)
        raise ValueError("it is not GeoJSON, a GeoPackage or a zipped shapefile")
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(f"{refusal}: a part of it is malformed.") from None
    except (
        ValueError, EOFError, RuntimeError, sqlite3.Error, zipfile.BadZipFile, zlib.error,
        shapely.errors.ShapelyError,
    ) as fault:  # fmt: skip
        raise InputError(f"{refusal}: {str(fault)[:200].rstrip('.')}.") from None


def zipped(parts: dict[str, bytes]) -> bytes:
    """A shapefile's parts, by name, as one file whose bytes depend on nothing else."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(parts):
            member = zipfile.ZipInfo(name)
            member.create_system = 0
            archive.writestr(member, parts[name])
    return buffer.getvalue()


def _choose(fitting: list[str], others: list[str], holding: Holding, wanted: str | None) -> str:
    """With no fitting layer another is read, so that the refusal can say what the file does hold."""
    if not (names := fitting or others):
        raise ValueError(f"it holds no layer of {holding}")
    if wanted and wanted not in names:
        choices = ", ".join(names[:20])
        raise InputError(f"There is no layer of {holding} named “{wanted[:60]}”. Choose from: {choices}.")
    return wanted or names[0]


def _check_count(count: int) -> None:
    if count > MAX_SHAPES:
        raise ValueError(f"it holds more than {MAX_SHAPES:,} shapes")


def _geojson(content: bytes) -> Layer:
    import geopandas
    import shapely.geometry

    try:
        document = json.loads(content)
    except UnicodeDecodeError:
        document = json.loads(content.decode("cp1252"))
    if document.get("type") not in ("FeatureCollection", "Feature"):
        raise ValueError("GeoJSON must hold features, each with its properties")
    features = document.get("features", [document])
    _check_count(len(features))
    collapsed = sum(_drop_collapsed(f["geometry"]) for f in features if f.get("geometry"))
    # Not `from_features`, which fills every property that any feature has, however many they are.
    rows = [{"id": f.get("id"), **(f.get("properties") or {})} for f in features]
    if len(rows) * len({name for row in rows for name in row}) > MAX_UNPACKED_BYTES // 8:
        raise ValueError("its features have too many different properties")
    frame = geopandas.GeoDataFrame(rows, dtype=object)
    frame[_SHAPE] = geopandas.GeoSeries(
        [(f.get("geometry") and shapely.geometry.shape(f["geometry"])) or None for f in features]
    )
    crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    return Layer("", (), frame.set_geometry(_SHAPE), crs and str(crs), collapsed)


def _drop_collapsed(geometry: dict[str, Any]) -> int:
    """Simplifying a map shrinks islets, lakes and sidings to a point. Returns how many were dropped."""
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        return sum(map(_drop_collapsed, geometry["geometries"]))
    if kind not in ("Polygon", "MultiPolygon", "LineString", "MultiLineString"):
        return 0
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    if kind.endswith("LineString"):
        if short := sum(len(line) < 2 for line in parts):
            geometry.update(type="MultiLineString", coordinates=[line for line in parts if len(line) > 1])
        return short

    def encloses(ring: list[list[float]]) -> bool:
        return len(ring) > 8 or len({tuple(point) for point in ring}) > 2

    kept = [list(filter(encloses, rings)) for rings in parts if rings and encloses(rings[0])]
    geometry.update(type="MultiPolygon", coordinates=kept)
    return sum(map(len, parts)) - sum(map(len, kept))


def _geopackage(content: bytes, holding: Holding, wanted: str | None, folder: Path) -> Layer:
    path = folder / "map.gpkg"
    path.write_bytes(content[:18] + b"\x01\x01" + content[20:])  # the copy has no write-ahead log
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        _leave_only_stored_rows(database)
        listed = database.execute(
            "SELECT table_name, geometry_type_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) "
            "WHERE table_name IN (SELECT name FROM sqlite_master WHERE type = 'table') LIMIT 200"
        )
        layers = {row[0]: row[1:] for row in listed}
        fitting = [n for n, facts in layers.items() if not facts[0].upper().endswith(_OTHER_TYPES[holding])]
        name = _choose(fitting, list(layers), holding, wanted)
        _check_count(database.execute(f"SELECT count(*) FROM {_quoted(name)}").fetchone()[0])
        # GDAL is not shown the coordinate systems, whose text can name files.
        database.execute("UPDATE gpkg_geometry_columns SET srs_id = 0")
        database.execute("DELETE FROM gpkg_spatial_ref_sys WHERE srs_id > 0")
        database.commit()
    _, authority, code, definition = layers[name]
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else definition if int(code or 0) > 0 else None
    if crs is None and "PROJ" in str(definition):
        crs = definition
    return Layer(name, tuple(fitting), _read_with_gdal(path, layer=name), crs)


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _leave_only_stored_rows(database: sqlite3.Connection) -> None:
    """Views, triggers and computed columns can loop for ever, and virtual tables can open other files."""
    for kind, name, page, sql in database.execute(
        "SELECT type, name, rootpage, sql FROM sqlite_master"
    ).fetchall():
        if kind in ("view", "trigger"):
            database.execute(f"DROP {kind} IF EXISTS {_quoted(name)}")
        elif kind == "table" and not page:
            if not re.fullmatch(r"CREATE VIRTUAL TABLE .* USING rtree\([\w ,]+\)", sql, re.IGNORECASE):
                raise ValueError("it holds a virtual table; export the layer to a new GeoPackage")
        elif kind == "table" and any(c[-1] for c in database.execute(f"PRAGMA table_xinfo({_quoted(name)})")):
            raise ValueError("it holds a computed column; export the layer to a new GeoPackage")


def _shapefile(content: bytes, holding: Holding, wanted: str | None, folder: Path) -> Layer:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members: dict[str, dict[str, zipfile.ZipInfo]] = {}
        for info in archive.infolist():
            path = PurePosixPath(info.filename)
            if not path.name.startswith("._"):  # macOS adds these
                members.setdefault(str(path.parent / path.stem), {})[path.suffix.lower()] = info
        headers = {
            n: _unpacked(archive, parts[".shp"], 100) for n, parts in members.items() if ".shp" in parts
        }
        if not headers:
            raise ValueError("the zip holds no shapefile (.shp)")
        layers = [name for name, header in headers.items() if header.startswith(_SHAPEFILE_MAGIC)]
        fitting = [name for name in layers if headers[name][32:33] in _SHAPEFILE_TYPES[holding]]
        name = _choose(fitting, layers, holding, wanted)
        if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in members[name]]:
            raise ValueError(f"the zip lacks the shapefile's {' and '.join(missing)}")
        needed = {suffix: info for suffix, info in members[name].items() if suffix in SHAPEFILE_PARTS}
        if sum(info.file_size for info in needed.values()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB")
        parts = {suffix: _unpacked(archive, info, info.file_size) for suffix, info in needed.items()}
    crs = parts.pop(".prj", b"").decode("utf-8-sig", "replace").strip() or None
    _check_count((len(parts[".shx"]) - 100) // 8)
    declared = bool(re.fullmatch(rb"[\w -]{1,20}\s*", parts.get(".cpg", b"")))
    for suffix, part in parts.items():
        if declared or suffix != ".cpg":
            (folder / f"map{suffix}").write_bytes(part)
    try:  # text with no declared encoding is UTF-8 if it can be
        frame = _read_with_gdal(folder / "map.shp", encoding=None if declared else "utf-8")
    except UnicodeDecodeError:
        frame = _read_with_gdal(folder / "map.shp", encoding=None if parts[".dbf"][29] else "cp1252")
    return Layer(name, tuple(fitting), frame, crs)


def _unpacked(archive: zipfile.ZipFile, info: zipfile.ZipInfo, size: int) -> bytes:
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
        raise ValueError("the zip is compressed in an unusual way; zip it again with the usual settings")
    with archive.open(info) as member:
        return member.read(size)


def _read_with_gdal(path: Path, **options: Any) -> "GeoDataFrame":
    import geopandas

    try:
        frame = geopandas.read_file(
            path, engine="pyogrio", on_invalid="fix", datetime_as_string=True, **options
        )
    except (RuntimeError, LookupError):  # GDAL's own message names the temporary folder
        raise ValueError("it is damaged") from None
    return frame.set_crs(None, allow_override=True)
