"""Which area of a boundary file each market stands in."""

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.places.boundaries import _in_degrees, _joined, _labels
from engine.places.boundary_files import read_layer

OFFSHORE_DEGREES = 0.2  # a port often falls just outside a drawn coast


def areas_holding(
    content: bytes, filename: str, coordinates: NDArray[np.float64], field: str | None = None
) -> list[str | None]:
    """For each (latitude, longitude), the name of its area, or None.

    Areas with one value of `field` have one name. By default it is the attribute called `name`, or else the
    first with several values, and failing that each shape is its own area.
    """
    import shapely

    layer = read_layer(content, filename, None)
    areas = [row for row, shape in enumerate(layer.shapes) if shapely.get_dimensions(shape) == 2]
    if not areas:
        raise InputError(f"“{filename}” holds no areas.")
    labels = _labels(layer, areas)
    if field and field not in labels:
        raise InputError(f"The areas have no attribute “{field}”. Choose from: {', '.join(labels)}.")
    several = sorted((name for name in labels if len(labels[name]) > 1), key=lambda n: n.casefold() != "name")
    rows_of = labels[field or several[0]] if field or several else {str(row): [row] for row in areas}
    shapes = np.array([_joined([layer.shapes[row] for row in rows]) for rows in rows_of.values()], object)
    placed = np.flatnonzero(np.isfinite(coordinates[:, 0]))
    points, nearest = shapely.STRtree(_in_degrees(shapes, layer.crs, filename)).query_nearest(
        shapely.points(coordinates[placed, ::-1]), OFFSHORE_DEGREES, all_matches=False
    )
    if not len(points):
        raise InputError(f"None of the markets stands in an area of “{filename}”.")
    names = list(rows_of)
    name_of = {int(market): names[area] for market, area in zip(placed[points], nearest, strict=True)}
    return [name_of.get(market) for market in range(len(coordinates))]
