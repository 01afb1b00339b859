"""A dataset's routes, for maps that move through time."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures.maps.ground import route_paths
from engine.errors import InputError
from engine.panel import Panel
from engine.routes.columns import Question
from engine.routes.lines import Lines

COLOUR = "#4a3b2a"


def by_dates(lines: Lines) -> pd.DataFrame:
    """opened, closed and one shape for all the lines that share them."""
    import shapely

    dates, group = np.unique([lines.opened, lines.closed], axis=1, return_inverse=True)
    order = np.argsort(group.ravel(), kind="stable")
    shapes = shapely.line_merge(shapely.multilinestrings(lines.shapes[order], indices=group.ravel()[order]))
    return pd.DataFrame({"opened": dates[0], "closed": dates[1], "shape": shapes})


def dated_routes(panel: Panel) -> dict[str, Any]:
    """`lines` for the browser, which draws those of the date on show; or a `refusal`; or nothing.

    A line's year of None stands for always, or for never.
    """
    if not panel.geography.routes:
        return {}
    try:
        table = by_dates(panel.geography.served(panel.markets).network.lines)
    except InputError as refusal:
        reason = refusal.question if isinstance(refusal, Question) else refusal
        return {"refusal": f"No routes are drawn. {reason} See the Routes page."}
    dates = table[["opened", "closed"]]
    years = dates.astype(object).where(np.isfinite(dates), None).to_dict("records")
    paths = route_paths(panel, table["shape"])
    return {"lines": [{"d": path, "colour": COLOUR, **own} for path, own in zip(paths, years, strict=True)]}
