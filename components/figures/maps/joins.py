"""Lines and arrows between markets."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from components.figures.maps.areas import Sites
from components.figures.maps.base import Path, Points, outline
from components.figures.maps.scale import Scale
from components.figures.maps.traces import CLEAR, NO_VALUE, POINTS, hover_text
from components.figures.theme import Trace, escape

PALEST_LINE = 0.72  # a thin line any lighter vanishes against the land


@dataclass(frozen=True)
class Joins:
    """One kind of line, as `Map.links` and `Map.arrows` describe it."""

    a: list[str]
    b: list[str]
    values: ArrayLike | None
    scale: Scale | None
    notes: Iterable[str] | None
    missing: str
    colour: str
    name: str
    select: tuple[str, str] | None
    directed: bool

    def traces(self, sites: Sites, gap: float) -> tuple[list[Trace], list[Trace]]:
        """The lines, and their colour bar if they have one. Arrows stop `gap` pixels short of a market."""
        index = {market: position for position, market in enumerate(sites.markets)}
        drawn = [i for i, pair in enumerate(zip(self.a, self.b, strict=True)) if set(pair) <= index.keys()]
        if not drawn:
            return [], []
        pairs = [(self.a[i], self.b[i]) for i in drawn]
        ends = sites.points[[[index[market] for market in pair] for pair in pairs]]
        if self.directed:
            ends = _side_by_side(ends, pairs)
        width = float(np.clip(32 / np.sqrt(len(pairs)), 1.3, 3))
        head = (4 + 2.5 * width) * self.directed
        if self.values is None:
            readings = [escape(self.name)] * len(pairs)
            legend = {"name": escape(self.name), "showlegend": bool(self.name)}
            lines, bars = [_segments(ends, self.colour, width * 0.7, head, gap) | legend], []
        else:
            scale = self.scale or Scale()
            numbers = scale.usable(self.values)[drawn]
            colouring = scale.fitted(numbers)
            shades, colours = colouring.shades(numbers), colouring.colours(PALEST_LINE)
            legend = {"name": escape(self.missing), "showlegend": True}
            lines = [
                _segments(ends[shades == shade], colours[shade], width, head, gap)
                if shade >= 0
                else _segments(ends[shades < 0], NO_VALUE, 1.2, head, gap, "dot") | legend
                for shade in np.unique(shades)
            ]
            readings = [escape(self.missing) if np.isnan(n) else scale.worded(n) for n in numbers]
            bars = [colouring.bar(PALEST_LINE)]
        return [*lines, self._handles(ends, pairs, drawn, readings)], bars

    def _handles(
        self, ends: Points, pairs: list[tuple[str, str]], drawn: list[int], readings: list[str]
    ) -> Trace:
        """An invisible point on each line, because Plotly lets only points be hovered and clicked."""
        remarks = list(self.notes) if self.notes is not None else [""] * len(self.a)
        titles = [(" → " if self.directed else " – ").join(map(escape, pair)) for pair in pairs]
        along = 0.6 if self.directed else 0.5
        x, y = (ends[:, 0] * (1 - along) + ends[:, 1] * along).round(1).T.tolist()
        hover = [hover_text(titles[n], readings[n], remarks[i]) for n, i in enumerate(drawn)]
        handles = {**POINTS, "x": x, "y": y, "hovertext": hover, "marker": {"size": 8, "color": CLEAR}}
        if self.select:
            handles["customdata"] = [dict(zip(self.select, pair, strict=True)) for pair in pairs]
        return handles


def _side_by_side(ends: Points, pairs: list[tuple[str, str]]) -> Points:
    """Move each arrow that has an opposite a little to its own right."""
    present = set(pairs)
    opposed = np.array([(b, a) in present for a, b in pairs])
    along = ends[:, 1] - ends[:, 0]
    right = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    return (ends + (5 * opposed[:, None] * right)[:, None]).round(1)


def _segments(ends: Points, colour: str, width: float, head: float, gap: float, dash: str = "solid") -> Trace:
    lines: Path = [], []
    for axis, coordinates in enumerate(lines):
        coordinates += [value for start, end in ends[:, :, axis].tolist() for value in (start, end, None)]
    trace = outline(lines, colour, width)
    trace["line"]["dash"] = dash
    if head:
        marker = {"symbol": "arrow", "angleref": "previous", "standoff": gap, "color": colour, "opacity": 1}
        trace["mode"] = "lines+markers"
        trace["marker"] = {**marker, "size": [0, head, 0] * len(ends), "line": {"width": 0}}
    return trace
