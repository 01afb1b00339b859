"""A map built up in layers: markets, areas, links and routes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.figures.maps.areas import sites
from components.figures.maps.ground import best_recorded, mapped, route_paths
from components.figures.maps.placing import can_map, unplaced_note
from components.figures.maps.player import packed_frames
from components.figures.maps.routes import dated_routes
from components.figures.maps.scale import PALEST_LINE, SHADES, Scale
from components.figures.theme import INK, MUTED, PALETTE, Figure
from engine.errors import InputError
from engine.panel import Panel

PerMarket: TypeAlias = Mapping[str, Any] | pd.Series | Sequence[Any] | np.ndarray
NO_VALUE = "#8d949b"


def _text(note: Any) -> str:
    return note if isinstance(note, str) else ""


class Map:
    """A map of a panel's markets. Each method adds a layer and returns the map; `figure` finishes it.

    Markets are plain dots unless `values`, `categories` or `animate` colours them. Those that have room are
    named, unless `labels` is False. tests/js/types/markets.d.ts gives the shape of what is sent.
    """

    def __init__(self, panel: Panel, *, select: str | None = "a", labels: bool | None = None) -> None:
        if not can_map(panel):
            raise InputError(unplaced_note(panel))
        self._panel, self._sites = panel, sites(panel.geography, panel.markets)
        placed = set(self._sites.markets)
        self._placed = np.array([market in placed for market in panel.markets])
        self._index = {market: column for column, market in enumerate(panel.markets) if market in placed}
        order = [] if labels is False else best_recorded(panel)
        ground = {"names": panel.markets, "labelOrder": order, **mapped(panel)}
        self._scene: dict[str, Any] = {"ground": ground, "select": select, "caption": ""}
        self._scene |= {"lines": [], "routes": [], "legend": [], "ringed": []}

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
        small grey dot, which the legend calls `missing`.
        """
        numbers = scale.usable(self._aligned(values, np.nan))
        colouring = scale.fitted(numbers)
        colours = colouring.colours()
        dots = [colours[shade] if shade >= 0 else None for shade in colouring.shades(numbers)]
        readings = [missing if np.isnan(number) else scale.worded(number) for number in numbers]
        self._scene["scale"] = colouring.described()
        return self._colour(dots, readings, notes, areas, missing)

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
        numbers = np.where(self._placed, scale.usable(frames), np.nan)
        self._scene["scale"] = scale.fitted(numbers).described()
        self._scene["player"] = {
            **packed_frames(numbers, scale),
            "keys": list(keys),
            "captions": list(captions) if captions else None,
            "frame": frame % len(keys),
            "setting": setting,
            "label": label,
            "missing": missing,
        }
        self._key(missing if np.isnan(numbers[:, self._placed]).any() else "", NO_VALUE, "absent")
        if setting == "date" and (lines := dated_routes(self._panel).get("lines")):
            self._scene["routes"] += lines
            self._key("Routes open at the date", lines[0]["colour"], "line")
        return self._fill(areas)

    def categories(
        self,
        categories: PerMarket,
        colours: Mapping[str, str] | None = None,
        *,
        areas: bool = False,
        notes: PerMarket | None = None,
        strengths: PerMarket | None = None,
        missing: str = "No value",
    ) -> Self:
        """Colour markets by a label, with a legend in the order of `colours` or else of the alphabet.

        A market whose entry in `strengths` is under 1 is drawn paler.
        """
        labels = [None if pd.isna(c) or c == "" else str(c) for c in self._aligned(categories, None)]
        colours = dict(colours or {})
        for rank, label in enumerate(sorted({c for c in labels if c and c not in colours})):
            colours[label] = PALETTE[rank % len(PALETTE)]
        for label, colour in colours.items():
            self._key(label if label in labels else "", colour, "dot")
        if strengths is not None:
            self._scene["strengths"] = [round(float(value), 1) for value in self._aligned(strengths, 1)]
        dots = [colours[label] if label else None for label in labels]
        return self._colour(dots, [label or missing for label in labels], notes, areas, missing)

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
        return self._join(a, b, values, scale, notes, missing, colour, name, {"select": select})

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
        more = {"select": select, "arrow": True}
        return self._join(sources, targets, values, scale, notes, missing, colour, name, more)

    def routes(
        self,
        lines: ArrayLike,
        values: ArrayLike | None = None,
        scale: Scale | None = None,
        *,
        missing: str = "No date",
        colour: str = INK,
        name: str = "",
    ) -> Self:
        """Railways, rivers or roads, as shapely lines in degrees. They are coloured as `links` are."""
        paths = route_paths(self._panel, lines)
        looks = self._looks(np.ones(len(paths), bool), values, scale, missing, colour, name)
        self._scene["routes"] += [{"d": path, **look} for path, look in zip(paths, looks, strict=True)]
        return self

    def highlight(self, *markets: str | None) -> Self:
        """Ring and name these markets."""
        self._scene["ringed"] += [self._index[market] for market in markets if market in self._index]
        return self

    def highlight_link(self, a: str | None, b: str | None) -> Self:
        """Highlight two markets and the line between them."""
        if a not in self._index or b not in self._index:
            return self.highlight(a, b)
        self._scene["pair"] = {"a": self._index[a], "b": self._index[b]}
        return self

    def caption(self, text: str) -> Self:
        """Write a date or other short text in the map's corner, where downloads carry it."""
        self._scene["caption"] = text
        return self

    def figure(self, height: int | None = None) -> Figure:
        """The map takes the shape of its markets, up to `height` with its key."""
        across, up = self._sites.frame.shown
        height = height or (580 if up > 1.2 * across else 520)
        return {"data": [], "layout": {"height": height, "meta": {"map": self._scene}}}

    def _aligned(self, values: PerMarket | None, absent: Any) -> list[Any]:
        """In the order of the panel's markets. One that is not placed has no value."""
        markets = self._panel.markets
        if values is None:
            return [absent] * len(markets)
        if isinstance(values, pd.Series) and not pd.api.types.is_integer_dtype(values.index):
            values = values.to_dict()
        named = values if isinstance(values, Mapping) else dict(zip(markets, values, strict=True))
        return [named.get(market, absent) if market in self._index else absent for market in markets]

    def _key(self, label: str, colour: str, kind: str) -> None:
        entry = {"label": label, "colour": colour, "kind": kind}
        if label and entry not in self._scene["legend"]:
            self._scene["legend"].append(entry)

    def _colour(
        self, dots: list[Any], readings: list[str], notes: PerMarket | None, areas: bool, missing: str
    ) -> Self:
        self._scene |= {"dots": dots, "readings": readings, "notes": [*map(_text, self._aligned(notes, ""))]}
        self._key(missing if any(dots[at] is None for at in self._index.values()) else "", NO_VALUE, "absent")
        return self._fill(areas)

    def _fill(self, areas: bool) -> Self:
        if areas:
            self._scene["areas"] = self._aligned(dict(zip(self._index, self._sites.areas, strict=True)), "")
        return self

    def _looks(
        self,
        drawn: np.ndarray,
        values: ArrayLike | None,
        scale: Scale | None,
        missing: str,
        colour: str,
        name: str,
    ) -> list[dict[str, Any]]:
        """The colour, weight and wording of each line that is `drawn`."""
        if values is None or not drawn.any():
            self._key(name if drawn.any() else "", colour, "line")
            return [{"colour": colour, "tightness": 0.3, "reading": name}] * int(drawn.sum())
        scale = scale or Scale()
        numbers = scale.usable(values)[drawn]
        colouring = scale.fitted(numbers)
        self._scene["scale"] = described = colouring.described(PALEST_LINE)
        self._key(missing if np.isnan(numbers).any() else "", NO_VALUE, "dashed")

        def look(number: float, shade: int) -> dict[str, Any]:
            if shade < 0:
                return {"colour": NO_VALUE, "tightness": 0, "dashed": True, "reading": missing}
            place = shade / (SHADES - 1)
            weight = abs(2 * place - 1) if scale.kind == "diverging" else abs(scale.dark_when_low - place)
            tightness, reading = round(weight, 2), scale.worded(number)
            return {"colour": described["colours"][shade], "tightness": tightness, "reading": reading}

        return list(map(look, numbers, colouring.shades(numbers).tolist()))

    def _join(
        self,
        a: Iterable[str],
        b: Iterable[str],
        values: ArrayLike | None,
        scale: Scale | None,
        notes: Iterable[str] | None,
        missing: str,
        colour: str,
        name: str,
        more: Mapping[str, Any],
    ) -> Self:
        ends = [(self._index.get(one), self._index.get(other)) for one, other in zip(a, b, strict=True)]
        remarks = [""] * len(ends) if notes is None else [*map(_text, notes)]
        drawn = np.array([None not in pair for pair in ends], bool)
        looks = self._looks(drawn, values, scale, missing, colour, name)
        for at, look in zip(np.flatnonzero(drawn), looks, strict=True):
            self._scene["lines"].append(
                {"a": ends[at][0], "b": ends[at][1], "note": remarks[at], **look, **more}
            )
        return self
