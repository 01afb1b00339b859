"""Coordinate systems: a file's own, longitude and latitude, and a flat plane for measuring nearness."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoSeries

Points = NDArray[np.float64]
DEGREES = "EPSG:4326"
EARTH_RADIUS_KM = 6371.0088
_AUTHORITY_CODE = re.compile(r"(?:urn:ogc:def:crs:)?(EPSG|ESRI|OGC|IGNF):(?:[\d.]*:)?(\w+)", re.IGNORECASE)
_POINTS_TO_A_FILE = re.compile(r"PARAMETERFILE|PROJ4|PROJ-based|grids|\+?proj\s*=|init\s*=", re.IGNORECASE)


def _coordinate_system(text: str) -> Any:
    """Only a code or plain well-known text: PROJ's other notations can name files to open."""
    import pyproj

    try:
        if code := _AUTHORITY_CODE.fullmatch(f"EPSG:{text}" if text.isdigit() else text.strip()):
            return pyproj.CRS.from_authority(code[1].upper(), code[2])
        if not _POINTS_TO_A_FILE.search(text):
            return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        pass
    raise InputError(
        f"The coordinate system “{text[:60]}” is not understood. Give its code, like EPSG:27700."
    )


def in_degrees(shapes: "GeoSeries", crs: str | None, filename: str, setting: str = "") -> "GeoSeries":
    """Shapes in longitude and latitude. `setting` is the one by which the user can state the system."""
    import pyproj
    import shapely

    try:
        shapes = shapes.set_crs(_coordinate_system(crs) if crs else DEGREES).to_crs(DEGREES)
    except pyproj.exceptions.ProjError:
        raise InputError(f"The coordinate system of “{filename}” is not tied to the Earth.") from None
    if not (np.abs(shapely.get_coordinates(shapes.array)) <= (180.001, 90.001)).all():
        stated = (
            "do not fit the coordinate system stated" if crs else "are not degrees, and it states no system"
        )
        by_hand = f" Or give its code, like {setting}=EPSG:27700." if setting else ""
        raise InputError(
            f"The coordinates in “{filename}” {stated}. Save it with its coordinate system (a shapefile's "
            f".prj), or in longitude and latitude (EPSG:4326).{by_hand}"
        )
    return shapes


def great_circle_km(start: Points, end: Points) -> Points:
    """The haversine distance between (longitude, latitude) points, which broadcast."""
    (x, y), (u, v) = (np.moveaxis(np.radians(points), -1, 0) for points in (start, end))
    haversine = np.sin((y - v) / 2) ** 2 + np.cos(y) * np.cos(v) * np.sin((x - u) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


@dataclass(frozen=True)
class Plane:
    """The stereographic projection about a point, in km. It keeps angles, and so which place is nearest."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, degrees: Points) -> "Plane":
        longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
        return cls(float(longitude), float(degrees[:, 1].mean()))

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(proj="stere", lon_0=self.longitude, lat_0=self.latitude, R=EARTH_RADIUS_KM)

    def flat(self, degrees: Points) -> Points:
        return np.nan_to_num(np.column_stack(self._proj(*degrees.T)), posinf=1e7)

    def degrees(self, flat: Points) -> Points:
        return np.column_stack(self._proj(*flat.T, inverse=True))

    @staticmethod
    def stretch(flat: Points) -> Points:
        """The plane's kilometres in one real kilometre, at these points."""
        return 1 + (flat**2).sum(axis=-1) / (2 * EARTH_RADIUS_KM) ** 2
