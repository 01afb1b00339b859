"""A map built up in layers: markets, areas, links and names."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures.maps.areas import sites
from components.figures.maps.base import SEA, land_trace, outline, water_traces
from components.figures.maps.joins import Joins
from components.figures.maps.labels import names_and_rings
from components.figures.maps.placing import can_map, unplaced_note
from components.figures.maps.player import packed_frames
from components.figures.maps.scale import SHADES, Colouring, Numbers, Scale
from components.figures.maps.traces import CAPTION, INERT, NO_VALUE, POINTS, hover_text, legend_key
from components.figures.theme import INK, MUTED, PALETTE, Trace, escape
from engine.errors import InputError
from engine.panel import Panel

PerMarket: TypeAlias = Mapping[str, Any] | pd.Series | Sequence[Any] | np.ndarray
FEW_MARKETS = 25  # up to this many are named on the map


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
        self._join(Joins(list(a), list(b), values, scale, notes, missing, colour, name, select, False))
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
        self._join(Joins(a, b, values, scale, notes, missing, colour, name, select, True))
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

    def figure(self, height: int | None = None) -> dict[str, Any]:
        """The map takes the shape of its markets, so a tall country is given more height by default."""
        frame = self._sites.frame
        across, up = frame.shown
        height = height or (660 if up > 1.2 * across else 560)
        dots = self._dots or [self._plain_dots()]
        under = [land_trace(frame), *self._areas, *water_traces(frame), *self._lines]
        data = [*under, *dots, *self._names_and_rings(), *self._bars]
        legend = sum(bool(trace.get("showlegend")) for trace in data)
        axis = {"visible": False, "constrain": "domain", "automargin": False}
        place: dict[str, Any] = {"x": 0, "y": 1}
        if self._caption:  # one entry shares the caption's line; more go over it
            place |= {"x": 1, "xanchor": "right"} if legend == 1 else {"y": 1.09}
        layout: dict[str, Any] = {
            "height": height,
            "margin": {
                "l": 0,
                "r": 0,
                "t": 30 if legend or self._caption else 4,
                "b": 70 if self._bars else 4,
            },
            "xaxis": {**axis, "range": [-across / 2, across / 2]},
            "yaxis": {**axis, "range": [-up / 2, up / 2], "scaleanchor": "x"},
            "plot_bgcolor": SEA,
            "hovermode": "closest",
            "hoverdistance": 40 if self._areas else 20,
            "showlegend": bool(legend),
            "legend": {"orientation": "h", **place, "yanchor": "bottom", **INERT},
            "annotations": [{**CAPTION, "text": escape(self._caption)}] if self._caption else [],
            "meta": {"map": {"size": [across, up], "height": height}},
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

    def _join(self, joins: Joins) -> None:
        lines, bar = joins.traces(self._sites, self._size / 2)
        self._lines += lines
        self._bars = bar or self._bars

    def _names_and_rings(self) -> list[Trace]:
        return names_and_rings(self._sites, self._highlighted, self._labelled, self._size)
