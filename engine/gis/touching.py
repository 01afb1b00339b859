"""Which areas adjoin, when their borders were traced or simplified one by one."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.gis.systems import DEGREES, Plane

TOUCHING_DEGREES = 0.002  # about 200 metres
WIDEST_SEAM = 0.15  # of the usual area's width
MOSTLY_TOUCHING = 0.75


@dataclass(frozen=True)
class Touching:
    pairs: NDArray[np.intp]  # 2 × pairs, each both ways
    km: float | None  # the tolerance, if it is not the least


def touching(geometries: list[dict[str, Any]], km: float | None = None) -> Touching:
    """GeoJSON areas that come within `km`, even at a corner. A point adjoins only the area in which it lies.

    By default they must all but touch, unless most of those that lie side by side do not. The tolerance is
    then three times the median seam between them.
    """
    import geopandas
    import shapely
    import shapely.geometry

    shapes = geopandas.GeoSeries(list(map(shapely.geometry.shape, geometries)), crs=DEGREES).make_valid()
    close = shapes.sindex.query(shapes, predicate="dwithin", distance=TOUCHING_DEGREES)
    close = close[:, close[0] != close[1]]
    areas = np.flatnonzero(shapes.geom_type != "Point")
    if len(areas) < 2:
        return Touching(close, None)
    plane = Plane.around(shapely.get_coordinates(shapes.array))
    flat = shapely.transform(shapes.to_numpy()[areas], plane.flat)
    reach = WIDEST_SEAM * float(np.median(np.sqrt(shapely.area(flat)))) if km is None else km
    flat = shapely.simplify(flat, reach / 50)
    a, b = shapely.STRtree(flat).query(flat, predicate="dwithin", distance=reach)
    a, b = a[a != b], b[a != b]
    if km is None:
        apart = ~np.isin(areas[a] * len(shapes) + areas[b], close[0] * len(shapes) + close[1])
        if apart.sum() <= (1 - MOSTLY_TOUCHING) * len(a):
            return Touching(close, None)
        seams = shapely.distance(flat[a], flat[b])
        km = float(f"{min(reach, 3 * np.median(seams[apart])):.2g}")
        a, b = a[seams <= km], b[seams <= km]
    return Touching(np.unique(np.hstack([close, [areas[a], areas[b]]]), axis=1), km)
