"""Maps, described here and drawn by assets/markets/: on screen as Explore's map, for print by Plotly.

    if can_map(panel):
        figure = (
            Map(panel)
            .links(table.market_a, table.market_b, table.half_life, Scale("Half-life", "log", closer="low"))
            .highlight_link(a, b)
            .figure()
        )
        caption = unplaced_note(panel)

Names and texts are shown as text. Values for markets are a mapping (or Series) by
name, or a sequence in the order of `panel.markets`; NaN or an absent name is "no value". Unplaced markets
and their links are left out. Use one `Scale` per map. Clicking a market sets `a` in the link, and clicking a
link sets `a` and `b`; `select` names other settings, or None for none.
"""

from components.figures.maps.ground import route_paths
from components.figures.maps.layers import Map
from components.figures.maps.placing import can_map, unplaced, unplaced_note
from components.figures.maps.scale import Scale
from components.figures.maps.thumbnail import NO_MAP, thumbnail

__all__ = ["NO_MAP", "Map", "Scale", "can_map", "route_paths", "thumbnail", "unplaced", "unplaced_note"]
