"""A small still map of a dataset's markets."""

from html import escape

from components.figures.maps.areas import sites
from components.figures.maps.base import COAST, LAND, SEA, layer_in, svg_path
from components.figures.theme import PALETTE
from engine.panel import Geography

SHAPE = 1.5  # width over height
NO_MAP = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 300 200'><text x='150' y='104' fill='#5b6770' "
    "text-anchor='middle' font-family='sans-serif' font-size='13'>Not on the map</text></svg>"
)


def thumbnail(geography: Geography, named: bool = False) -> str:
    """An SVG picture, or "" if no market is placed. It needs no prices."""
    import shapely

    markets = tuple(dict.fromkeys([*geography.places, *geography.boundaries]))
    if not markets:
        return ""
    drawn = sites(geography, markets)
    width = max(drawn.frame.width, drawn.frame.height * SHAPE)
    height = width / SHAPE
    land = shapely.clip_by_rect(layer_in(drawn.frame, "land", width / 250), -width, -height, width, height)
    dots = "".join(f"M{x:.0f} {-y:.0f}h0" for x, y in drawn.points)
    size = width * min(0.028, 0.2 / len(markets) ** 0.5)
    names = "".join(
        f"<text x='{x:.0f}' y='{-y + (2.6 * size if y > 0 else -size):.0f}' font-size='{2.2 * size:.0f}' "
        f"text-anchor='{'start' if x < -width / 4 else 'end' if x > width / 4 else 'middle'}' "
        f"font-family='sans-serif'>{escape(market[:20])}</text>"
        for market, (x, y) in zip(drawn.markets, drawn.points, strict=True)
        if named
    )
    return (
        f"<svg xmlns='http://www.w3.org/2000/svg' style='background:{SEA}' "
        f"viewBox='{-width / 2:.0f} {-height / 2:.0f} {width:.0f} {height:.0f}'>"
        f"<path d='{svg_path(land)}' fill='{LAND}' stroke='{COAST}' stroke-width='{width / 400:.1f}'/>"
        f"<path d='{dots}' stroke='{PALETTE[0]}' stroke-width='{size:.0f}' stroke-linecap='round'/>"
        f"{names}</svg>"
    )
