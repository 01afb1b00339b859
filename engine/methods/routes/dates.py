"""When each market was connected and each pair joined, how the network grew, and the pieces it stays in."""

import numpy as np
import pandas as pd

from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import Settings
from engine.models.pair_model.status import text_column
from engine.models.pair_model.tables import name_columns
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.routes.served import Served

ALWAYS = "on a line that was always open"
UNPLACED = "not on the map"


def route_dates(panel: Panel, _settings: Settings) -> Result:
    report(0, "Joining the lines")
    served = panel.geography.served(panel.markets)
    report(0.6, "Dating the connections")
    a, b = np.triu_indices(len(panel.markets), 1)
    markets = pd.DataFrame(
        {
            "market": panel.markets,
            "connected": _whole_years(served.connected),
            "cut_off": _whole_years(served.cut_off),
            "km_to_line": served.km_to_line,
            "corrected": [(column,) in served.corrections for column in range(len(panel.markets))],
            "status": _status(served.connected, "never connected"),
        }
    )
    joined = served.joined[a, b]
    pairs = name_columns(panel, np.column_stack([a, b]))
    pairs |= {"joined": _whole_years(joined), "status": _status(joined, "never joined")}
    tables = {"markets": markets, "pairs": pd.DataFrame(pairs), "years": _growth(served, joined)}
    return Result(
        tables | {"pieces": _pieces(served)},
        len(served.network.km),
        notes=(*served.notes, "km_to_line is to the nearest line of any date."),
        warnings=served.warnings,
        summary={"km": float(served.network.km.sum()), "reach": served.route_map.km},
    )


def _whole_years(years: Floats) -> pd.api.extensions.ExtensionArray:
    return pd.array(np.where(np.isfinite(years), years, np.nan)).astype("Int64")


def _status(years: Floats, never: str) -> pd.api.extensions.ExtensionArray:
    codes = np.select([np.isnan(years), years == np.inf, years == -np.inf], [1, 2, 3])
    return text_column([OK, UNPLACED, never, ALWAYS], codes)


def _growth(served: Served, joined: Floats) -> pd.DataFrame:
    network = served.network
    years = np.union1d(network.years, served.connected)
    years = years[np.isfinite(years)]
    return pd.DataFrame(
        {
            "year": years.astype(np.int64),
            "km_open": [network.km[network.open_in(year)[: len(network.km)]].sum() for year in years],
            "markets_connected": np.sort(served.connected).searchsorted(years, "right"),
            "pairs_joined": np.sort(joined).searchsorted(years, "right"),
        }
    )


def _pieces(served: Served) -> pd.DataFrame:
    """Longest first, each with the point at which it comes nearest to another."""
    import shapely

    network, near = served.network, served.nearby
    piece = network.pieces()
    table = pd.DataFrame({"km": network.km, "lines": 1}).groupby(piece).sum()
    reached = pd.Series(near.market, piece[near.line])[near.km <= served.route_map.km]
    table["markets"] = reached.groupby(level=0).nunique().reindex(table.index, fill_value=0)
    apart = network.apart
    own, other = np.append(apart.line_a, apart.line_b), np.append(apart.line_b, apart.line_a)
    ways = shapely.shortest_line(network.shapes[own], network.shapes[other])
    longitude, latitude = network.plane.degrees(shapely.get_coordinates(ways)[::2]).T
    breaks = {"km_to_next": np.tile(apart.km, 2), "latitude": latitude, "longitude": longitude}
    nearest = pd.DataFrame(breaks, piece[own]).sort_values("km_to_next", kind="stable")
    table = table.join(nearest[~nearest.index.duplicated()]).sort_values("km", ascending=False, kind="stable")
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="piece")).reset_index()
