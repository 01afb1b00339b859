"""What lies under a map's marks, in the map's own units, in which y runs downwards."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from components.figures.maps.areas import sites
from components.figures.maps.base import svg_path
from components.figures.maps.placing import unplaced_note
from engine.panel import Panel


def best_recorded(panel: Panel) -> list[int]:
    """The order in which markets are given room for their names."""
    return np.argsort(-panel.observed.sum(axis=0), kind="stable").tolist()


def mapped(panel: Panel, finest: float = 1.2) -> dict[str, Any]:
    """Each market's point (None if it is not placed), and the scenery."""
    drawn = sites(panel.geography, panel.markets)
    at = dict(zip(drawn.markets, (drawn.points * [1, -1]).tolist(), strict=True))
    return {
        "points": [at.get(market) for market in panel.markets],
        "size": [drawn.frame.width, drawn.frame.height],
        "shapes": drawn.scenery(finest),
        "note": unplaced_note(panel),
    }


def route_paths(panel: Panel, lines: ArrayLike) -> list[str]:
    """Shapely lines, in degrees of longitude and latitude, as SVG paths on the map of these markets."""
    import shapely

    projected = shapely.transform(
        np.asarray(lines, object), sites(panel.geography, panel.markets).frame.project
    )
    return [svg_path(line, 1) for line in shapely.simplify(projected, 0.35)]
