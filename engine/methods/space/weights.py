"""Who is compared with whom on each date, for the global and the local Moran statistic."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.core.common_settings import NeighbourSettings, PanelSettings, SeedSettings
from engine.core.settings import setting
from engine.panel import Panel
from engine.panel.neighbours import Adjacency, located

Indices = NDArray[np.intp]
LEVEL = 0.05


class WeightSettings(SeedSettings, NeighbourSettings, PanelSettings):
    weights: Literal["binary", "row"] = setting(
        "binary",
        "Give equal weight to",
        "Binary weights count every link once. Row-standardised weights count every market once.",
        labels={"binary": "each link (binary)", "row": "each market (row-standardised)"},
    )
    relink: bool = setting(
        False,
        "Redraw neighbours on each date",
        "Finds Delaunay or nearest neighbours among the markets that have a price, so that none is left "
        "alone.",
    )

    @property
    def redrawn(self) -> bool:
        return self.relink and self.neighbours in ("delaunay", "nearest")

    def networks(self, panel: Panel) -> Iterator[tuple[Indices, Indices, Adjacency]]:
        """Rows of the panel that share one set of links, the columns that take part, and those links."""
        known = located(panel, self.neighbours)
        if not self.redrawn:
            columns = np.flatnonzero(known)
            yield np.arange(len(panel.prices)), columns, self.adjacency(panel)[np.ix_(columns, columns)]
            return
        rows_of: dict[bytes, list[int]] = {}
        for row, present in enumerate(panel.observed & known):
            rows_of.setdefault(present.tobytes(), []).append(row)
        for pattern, rows in rows_of.items():
            columns = np.flatnonzero(np.frombuffer(pattern, bool))
            links = np.zeros((len(columns),) * 2, bool)
            if len(columns) > 1:
                markets = tuple(panel.markets[column] for column in columns)
                links = self.adjacency(replace(panel, prices=panel.prices[:1, columns], markets=markets))
            yield np.array(rows), columns, links

    def left_out(self, panel: Panel) -> tuple[str, ...]:
        """A note on the markets whose neighbours cannot be told, if there are any."""
        unknown = int((~located(panel, self.neighbours)).sum())
        note = f"Markets without a place are left out ({unknown} of {len(panel.markets)})."
        return (note,) if unknown else ()
