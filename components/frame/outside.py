"""What the reader lays over every time chart: events, and one outside series (`beside=wages` in a link)."""

from typing import Any

import pandas as pd

from components.figures.records.study import with_series_beside
from components.figures.theme import Figure
from components.frame.events import with_events
from components.frame.view import View


def overlaid(figure: Figure, view: View[Any]) -> Figure:
    figure, name = with_events(figure, view.events, view.panel), view.address.parameters.get("beside")
    if not name or figure.get("layout", {}).get("xaxis", {}).get("type") != "date":
        return figure
    panel, market = view.panel, view.address.parameters.get("a", "")
    outside = panel.about.outside
    table, label = pd.DataFrame(outside.values(name, panel), columns=list(panel.markets)), name
    if outside.by_market(name) and market in table and table[market].notna().any():
        table, label = table[[market]], f"{label}, {market}"
    elif outside.by_market(name):
        label += ", mean of markets"
    return with_series_beside(figure, panel.dates, table.mean(axis=1).to_numpy(), label)
