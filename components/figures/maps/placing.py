"""Which markets a map can show, and what to say of the others."""

from components.figures.maps.areas import is_placed
from engine.panel import Panel


def unplaced(panel: Panel) -> list[str]:
    """The markets that a map cannot show."""
    return [market for market in panel.markets if not is_placed(panel.geography, market)]


def can_map(panel: Panel) -> bool:
    return any(is_placed(panel.geography, market) for market in panel.markets)


def unplaced_note(panel: Panel) -> str:
    """A plain sentence on the markets that are not on the map; empty if all are."""
    absent = unplaced(panel)
    if not absent:
        return ""
    if len(absent) == len(panel.markets):
        return "These markets have no coordinates, so there is no map. Add them in a markets file to get one."
    if len(absent) == 1:
        return f"{absent[0]} has no coordinates and is not on the map."
    names = f" ({', '.join(absent)})" if len(absent) <= 5 else ""
    return f"{len(absent)} of {len(panel.markets)} markets have no coordinates and are not on the map{names}."
