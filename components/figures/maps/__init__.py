"""Maps of markets, as plain Plotly dicts on cartesian axes: they fetch nothing and need no WebGL.

    if can_map(panel):
        figure = (
            Map(panel)
            .links(table.market_a, table.market_b, table.half_life, Scale("Half-life (months)", "log"))
            .highlight_link(a, b)
            .figure()
        )
        caption = unplaced_note(panel)

Pass names and texts as they are: everything is escaped here. Values for markets are a mapping (or Series) by
name, or a sequence in the order of `panel.markets`; NaN or an absent name is "no value". Unplaced markets
and their links are left out. Use one `Scale` per map. Clicking a market sets `a` in the link, and clicking a
link sets `a` and `b`; `select` names other settings, or None for none.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures.maps.areas import is_placed, sites
from components.figures.maps.base import SEA, land_trace, outline, water_traces
from components.figures.maps.labels import label_sides
from components.figures.maps.player import packed_frames
from components.figures.maps.scale import SHADES, Colouring, Numbers, Scale
from components.figures.maps.traces import (
    CLEAR,
    CORNER,
    HALO,
    INERT,
    POINTS,
    hover_text,
    legend_key,
    segments,
    side_by_side,
)
from components.figures.theme import INK, MUTED, PALETTE, Trace, escape
from engine.errors import InputError
from engine.panel import Panel

__all__ = ["Map", "Scale", "can_map", "unplaced", "unplaced_note"]

PerMarket: TypeAlias = Mapping[str, Any] | pd.Series | Sequence[Any] | np.ndarray
FEW_MARKETS = 25  # up to this many are named on the map
NO_VALUE = "#8d949b"
PALEST_LINE = 0.72  # a thin line any lighter vanishes against the land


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


class Map:
    """A map of a panel's markets. Each method adds a layer and returns the map; `figure` finishes it.

    Markets are plain dots unless `values`, `categories` or `animate` colours them. `labels` forces names on
    or off; by default they are shown when markets are few.
    """

    def __init__(self, panel: Panel, *, select: str | None = "a", labels: bool | None = None) -> None:
        if not can_map(panel):
            raise InputError(unplaced_note(panel))
        self._all = panel.markets
        self._sites = sites(panel.geography, panel.markets)
        self._index = {market: index for index, market in enumerate(self._sites.markets)}
        self._columns = [column for column, market in enumerate(panel.markets) if market in self._index]
        self._names = [escape(market) for market in self._sites.markets]
        self._select = select
        self._labelled = len(self._index) <= FEW_MARKETS if labels is None else labels
        self._size = float(np.clip(110 / np.sqrt(len(self._index)), 7, 16).round())
        self._areas: list[Trace] = []
        self._lines: list[Trace] = []
        self._dots: list[Trace] = []
        self._bars: list[Trace] = []
        self._highlighted: list[int] = []
        self._caption = ""
        self._player: dict[str, Any] = {}

    def values(
        self,
        values: PerMarket,
        scale: Scale,
        *,
        areas: bool = False,
        notes: PerMarket | None = None,
        missing: str = "No value",
    ) -> Self:
        """Colour markets by a number. `notes` adds a line to what hovering shows.

        `areas` fills given boundaries, or else Voronoi cells clipped to land. A market without a value is a
        hollow ring, which the legend calls `missing`.
        """
        numbers = scale.usable(self._aligned(values, np.nan))
        self._colour(numbers, scale.fitted(numbers), areas, self._aligned(notes, ""), missing)
        return self

    def animate(
        self,
        frames: ArrayLike,
        keys: Sequence[str],
        scale: Scale,
        *,
        captions: Sequence[str] | None = None,
        frame: int = 0,
        setting: str | None = "date",
        label: str = "Date",
        areas: bool = False,
        missing: str = "No value",
    ) -> Self:
        """As `values`, for a frames × `panel.markets` array, with a slider and play button under the map.

        The map opens on row `frame`. Each row has a key, which is written to the link under `setting` when
        the reader stops there, and a caption for the corner of the map (its key by default).
        """
        numbers = scale.usable(frames)[:, self._columns]
        colouring = scale.fitted(numbers)
        self._colour(numbers[frame], colouring, areas, [""] * len(self._index), missing)
        self._dots[1]["showlegend"] = bool(np.isnan(numbers).any())
        self._caption = (captions or keys)[frame]
        self._player = {
            **packed_frames(numbers, colouring),
            "keys": list(keys),
            "captions": list(captions) if captions else None,
            "frame": frame % len(keys),
            "setting": setting,
            "label": label,
            "names": self._names,
            "missing": escape(missing),
            "points": self._sites.points.T.tolist(),
            "areas": self._sites.areas if areas else None,
            "shades": SHADES,
        }
        return self

    def categories(
        self,
        categories: PerMarket,
        colours: Mapping[str, str] | None = None,
        *,
        areas: bool = False,
        notes: PerMarket | None = None,
        missing: str = "No value",
    ) -> Self:
        """Colour markets by a label, with a legend in the order of `colours` or else of the alphabet."""
        labels = [None if pd.isna(c) or c == "" else str(c) for c in self._aligned(categories, None)]
        colours = dict(colours or {})
        for rank, label in enumerate(sorted({c for c in labels if c and c not in colours})):
            colours[label] = PALETTE[rank % len(PALETTE)]
        hover = self._hovers([escape(label or missing) for label in labels], self._aligned(notes, ""))
        self._dots = []
        for label, colour in colours.items():
            members = np.array([own == label for own in labels])
            if members.any():
                marker = {**self._dot(areas), "color": colour}
                self._dots.append(self._markers(members, hover, marker))
                self._dots.append(legend_key(label, {**self._dot(False), "size": 11, "color": colour}))
                if areas:
                    self._areas.append(self._filled(members, colour))
        self._dots.append(self._rings(np.array([label is None for label in labels]), hover, missing))
        return self

    def links(
        self,
        a: Iterable[str],
        b: Iterable[str],
        values: ArrayLike | None = None,
        scale: Scale | None = None,
        *,
        notes: Iterable[str] | None = None,
        missing: str = "No estimate",
        colour: str = MUTED,
        name: str = "",
        select: tuple[str, str] | None = ("a", "b"),
    ) -> Self:
        """Join each market of `a` to its partner in `b`, coloured by `values`; a NaN gives a dotted line.

        Without values, the links have one `colour`, and a legend entry if they have a `name`: call this once
        for each kind of link.
        """
        self._join(list(a), list(b), values, scale, notes, missing, colour, name, select, directed=False)
        return self

    def arrows(
        self,
        sources: Iterable[str],
        targets: Iterable[str],
        values: ArrayLike | None = None,
        scale: Scale | None = None,
        *,
        notes: Iterable[str] | None = None,
        missing: str = "No estimate",
        colour: str = INK,
        name: str = "",
        select: tuple[str, str] | None = ("a", "b"),
    ) -> Self:
        """As `links`, with a head at the target. Opposite arrows run side by side."""
        a, b = list(sources), list(targets)
        self._join(a, b, values, scale, notes, missing, colour, name, select, directed=True)
        return self

    def highlight(self, *markets: str | None) -> Self:
        """Ring and name these markets."""
        self._highlighted += [self._index[market] for market in markets if market and market in self._index]
        return self

    def highlight_link(self, a: str | None, b: str | None) -> Self:
        """Highlight two markets and the line between them."""
        if a and b and a in self._index and b in self._index:
            x, y = self._sites.points[[self._index[a], self._index[b]]].T.tolist()
            self._lines[:0] = [outline((x, y), INK, 8), outline((x, y), "white", 5)]
        return self.highlight(a, b)

    def caption(self, text: str) -> Self:
        """Write a date or other short text in the map's corner, where downloads carry it."""
        self._caption = text
        return self

    def figure(self, height: int = 560) -> dict[str, Any]:
        frame = self._sites.frame
        dots = self._dots or [self._plain_dots()]
        under = [land_trace(frame), *self._areas, *water_traces(frame), *self._lines]
        data = [*under, *dots, *self._names_and_rings(), *self._bars]
        legend = any(trace.get("showlegend") for trace in data)
        axis = {"visible": False, "constrain": "range", "automargin": False}
        layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 0, "r": 0, "t": 30 if legend else 4, "b": 70 if self._bars else 4},
            "xaxis": {**axis, "range": [-frame.width / 2, frame.width / 2]},
            "yaxis": {**axis, "range": [-frame.height / 2, frame.height / 2], "scaleanchor": "x"},
            "plot_bgcolor": SEA,
            "hovermode": "closest",
            "hoverdistance": 40 if self._areas else 20,
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", **INERT},
            "annotations": [{**CORNER, "text": escape(self._caption)}] if self._caption else [],
            "meta": {"map": {"size": [frame.width, frame.height], "height": height}},
        }
        if self._player:
            layout["meta"]["player"] = {**self._player, "firstArea": 1, "dots": len(under)}
        return {"data": data, "layout": layout}

    def _aligned(self, values: PerMarket | None, absent: Any) -> list[Any]:
        if values is None:
            return [absent] * len(self._index)
        if isinstance(values, pd.Series) and not pd.api.types.is_integer_dtype(values.index):
            values = values.to_dict()
        named = values if isinstance(values, Mapping) else dict(zip(self._all, values, strict=True))
        return [named.get(market, absent) for market in self._index]

    def _hovers(self, readings: Sequence[str], notes: Sequence[Any]) -> list[str]:
        return [
            hover_text(name, reading, note)
            for name, reading, note in zip(self._names, readings, notes, strict=True)
        ]

    def _colour(
        self, numbers: Numbers, colouring: Colouring, areas: bool, notes: Sequence[Any], missing: str
    ) -> None:
        absent = np.isnan(numbers)
        readings = [escape(missing) if np.isnan(n) else colouring.scale.worded(n) for n in numbers]
        hover = self._hovers(readings, notes)
        positions = np.nan_to_num(colouring.positions(numbers)).round(3).tolist()
        marker = {**self._dot(areas), **colouring.marker(), "color": positions}
        self._dots = [self._markers(~absent, hover, marker), self._rings(absent, hover, missing)]
        self._bars = [colouring.bar()]
        if areas:
            shades = colouring.shades(numbers)
            self._areas = [self._filled(shades == i, c) for i, c in enumerate(colouring.colours())]

    def _dot(self, areas: bool) -> dict[str, Any]:
        size = [4 if x else self._size for x, _ in self._sites.areas] if areas else self._size
        return {"size": size, "opacity": 1, "line": {"color": "#4a5158", "width": 0.6}}

    def _plain_dots(self) -> Trace:
        marker = {"size": max(self._size / 2, 4), "color": INK, "line": {"color": "white", "width": 0.6}}
        return self._markers(np.ones(len(self._names), bool), [f"<b>{n}</b>" for n in self._names], marker)

    def _markers(self, shown: np.ndarray, hover: list[str], marker: dict[str, Any]) -> Trace:
        """A trace with a slot for every market, so that the player need only change which are shown."""
        x, y = self._sites.points.T.tolist()
        trace = {
            **POINTS,
            "x": [value if seen else None for value, seen in zip(x, shown, strict=True)],
            "y": y,
            "hovertext": [text if seen else "" for text, seen in zip(hover, shown, strict=True)],
            "marker": marker,
        }
        if self._select:
            trace["customdata"] = [{self._select: market} for market in self._index]
        return trace

    def _rings(self, absent: np.ndarray, hover: list[str], missing: str) -> Trace:
        marker = {"symbol": "circle-open", "size": self._size / 2, "color": NO_VALUE, "line": {"width": 1}}
        legend = {"name": escape(missing), "showlegend": bool(absent.any())}
        return self._markers(absent, hover, marker) | legend

    def _filled(self, members: np.ndarray, colour: str) -> Trace:
        paths = [self._sites.areas[index] for index in np.flatnonzero(members)]
        joined = [x for path in paths for x in path[0]], [y for path in paths for y in path[1]]
        return outline(joined, "#9aa3aa", 0.5, colour)

    def _join(
        self,
        a: list[str],
        b: list[str],
        values: ArrayLike | None,
        scale: Scale | None,
        notes: Iterable[str] | None,
        missing: str,
        colour: str,
        name: str,
        select: tuple[str, str] | None,
        directed: bool,
    ) -> None:
        drawn = [i for i, pair in enumerate(zip(a, b, strict=True)) if set(pair) <= self._index.keys()]
        if not drawn:
            return
        pairs = [(a[i], b[i]) for i in drawn]
        ends = self._sites.points[[[self._index[market] for market in pair] for pair in pairs]]
        if directed:
            ends = side_by_side(ends, pairs)
        width = float(np.clip(32 / np.sqrt(len(pairs)), 1.3, 3))
        head = (4 + 2.5 * width) * directed
        if values is None:
            readings = [escape(name)] * len(pairs)
            legend = {"name": escape(name), "showlegend": bool(name)}
            self._lines.append(segments(ends, colour, width * 0.7, head, self._size / 2) | legend)
        else:
            scale = scale or Scale()
            numbers = scale.usable(values)[drawn]
            colouring = scale.fitted(numbers)
            shades, colours = colouring.shades(numbers), colouring.colours(PALEST_LINE)
            for shade in np.unique(shades):
                lines = segments(ends[shades == shade], colours[shade], width, head, self._size / 2)
                if shade < 0:
                    lines = segments(ends[shades < 0], NO_VALUE, 1.2, head, self._size / 2, "dot")
                    lines |= {"name": escape(missing), "showlegend": True}
                self._lines.append(lines)
            readings = [escape(missing) if np.isnan(n) else scale.worded(n) for n in numbers]
            self._bars = [colouring.bar(PALEST_LINE)]
        remarks = list(notes) if notes is not None else [""] * len(a)
        titles = [(" → " if directed else " – ").join(map(escape, pair)) for pair in pairs]
        along = 0.6 if directed else 0.5
        x, y = (ends[:, 0] * (1 - along) + ends[:, 1] * along).round(1).T.tolist()
        hover = [hover_text(titles[n], readings[n], remarks[i]) for n, i in enumerate(drawn)]
        handles = {**POINTS, "x": x, "y": y, "hovertext": hover, "marker": {"size": 8, "color": CLEAR}}
        if select:
            handles["customdata"] = [dict(zip(select, pair, strict=True)) for pair in pairs]
        self._lines.append(handles)

    def _names_and_rings(self) -> list[Trace]:
        points, frame = self._sites.points, self._sites.frame
        chosen = list(dict.fromkeys(self._highlighted))
        others = [i for i in range(len(points)) if i not in chosen] if self._labelled else []
        if not chosen and not others:
            return []
        sides = label_sides(points, self._sites.markets, chosen + others, len(chosen), frame.width / 2)
        x, y = points[list(sides)].reshape(-1, 2).T.tolist()
        marker = {
            "symbol": "circle-open",
            "size": [self._size + 7 if i in chosen else self._size * 0.7 for i in sides],
            "color": [INK if i in chosen else CLEAR for i in sides],
            "opacity": 1,
            "line": {"width": 2},
        }
        names = {
            "mode": "markers+text",
            "text": [f"<b>{self._names[i]}</b>" if i in chosen else self._names[i] for i in sides],
            "textposition": list(sides.values()),
            "textfont": {"size": 12, "color": INK, "shadow": HALO},
            "hoverinfo": "skip",
        }
        return [{**POINTS, **names, "x": x, "y": y, "marker": marker}]
