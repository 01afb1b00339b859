"""A chart's download holds the numbers drawn, in the units of its axes.

A chart names a table, but its figure may draw that table's logs as prices, its shares as per cent or its
months as years, and may add a trend. So the figure is read back and compared with the table.
"""

import html
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from components.figures.theme import Figure, Trace

CLOSE = 2e-6  # figures are in single precision
SERIES = "series"
UNTITLED = {"x": "across", "y": "row"}


@dataclass(frozen=True)
class _Series:
    name: str
    rows: pd.DataFrame  # where each point is, in words or dates, and then its numbers
    is_band: bool


def _plain(text: Any) -> str:
    return html.unescape(re.sub(r"<[^>]*>", " ", str(text))).strip()


def _title(owner: Mapping[str, Any]) -> str:
    title = owner.get("title") or {}
    return re.sub(r",? log scale", "", _plain(title.get("text", "") if isinstance(title, dict) else title))


def _along(values: Any, axis: Mapping[str, Any]) -> pd.Series:
    """Numbers if the axis measures something, and otherwise its dates or names."""
    cells = pd.Series(np.asarray(values).ravel() if isinstance(values, np.ndarray) else list(values))
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    if axis.get("type") in ("date", "category") or numbers.count() < cells.count():
        return cells.map({cell: _plain(cell) for cell in cells.dropna().unique()}).astype(object)
    if axis.get("type") != "log" and len(names := [*map(_plain, axis.get("ticktext", ()))]):
        ticks = np.asarray(axis["tickvals"], float)
        if not np.allclose(
            pd.to_numeric(pd.Series(names), errors="coerce"), ticks
        ):  # named rows, perhaps jittered
            nearest = np.abs(numbers.to_numpy()[:, None] - ticks).argmin(axis=1)
            return pd.Series(np.array(names, object)[nearest]).where(numbers.notna())
    return numbers


def _is_measure(column: pd.Series) -> bool:
    return column.dtype.kind == "f"


def _band(x: pd.Series, y: pd.Series) -> tuple[pd.Series, pd.Series, pd.Series] | None:
    """The places, lows and highs of an outline that runs out along its top and back along its bottom."""
    stretches = [rows.dropna() for _, rows in pd.DataFrame({"x": x, "y": y}).groupby(y.isna().cumsum())]
    if not stretches or any(len(rows) % 2 or rows.x.tolist() != rows.x.tolist()[::-1] for rows in stretches):
        return None
    out = pd.concat(rows[: len(rows) // 2] for rows in stretches).reset_index(drop=True)
    back = pd.concat(rows[::-1][: len(rows) // 2] for rows in stretches).reset_index(drop=True)
    return out.x, np.minimum(out.y, back.y), np.maximum(out.y, back.y)


def _within(values: pd.Series, axis: Mapping[str, Any], known: np.ndarray) -> pd.Series:
    """A value that has no end is drawn at the chart's edge, or beyond. That is not a number of ours."""
    if not _is_measure(values) or len(axis.get("range") or ()) != 2 or None in axis["range"]:
        return values
    low, high = sorted(10.0**end if axis.get("type") == "log" else end for end in axis["range"])
    inside = values.between(low + 10 * CLOSE * abs(low), high - 10 * CLOSE * abs(high))
    return values.where(inside | values.isin([1, 100]) | _among(values.to_numpy(), known))


def _heatmap(trace: Trace) -> pd.DataFrame:
    scale = trace.get("colorbar", {})
    if not _title(scale) or "ticktext" in scale:
        return pd.DataFrame()  # its numbers only stand for what the colours mean
    z = np.asarray(trace["z"], float)
    y, x = (
        pd.Series([*map(_plain, trace.get(side, range(n)))]) for side, n in zip("yx", z.shape, strict=True)
    )
    row, column = np.nonzero(np.isfinite(z))
    places = {"row": y[row].to_numpy(), "column": x[column].to_numpy()}
    return pd.DataFrame({**places, _title(scale): z[row, column]})


def _rows(trace: Trace, layout: Mapping[str, Any], known: np.ndarray) -> pd.DataFrame:
    axes = {side: layout.get(f"{side}axis{trace.get(f'{side}axis', side)[1:]}", {}) for side in "xy"}
    names = {
        s: _title(axis) or ("date" if axis.get("type") == "date" else UNTITLED[s]) for s, axis in axes.items()
    }
    if trace.get("type") == "heatmap":
        return _heatmap(trace)
    if (
        trace.get("x") is None
        or trace.get("y") is None
        or (trace.get("hoverinfo") == "skip" and not trace.get("name"))
    ):
        return pd.DataFrame()
    names["y"] += " (up)" * (names["x"] == names["y"])
    x, y = (_along(trace[side], axes[side]) for side in "xy")
    if trace.get("fill") == "toself":
        if not _is_measure(y) or not (band := _band(x, y)):
            return pd.DataFrame()
        return pd.DataFrame(
            {
                names["x"]: band[0],
                "low": _within(band[1], axes["y"], known),
                "high": _within(band[2], axes["y"], known),
            }
        )
    if trace.get("fill") and trace.get("hoverinfo") == "skip":  # a shape, such as a density's outline
        return pd.DataFrame()
    columns = {}
    if not isinstance(labels := trace.get("text", ""), str) and len(labels) == len(x):
        columns["label"] = pd.Series([*map(_plain, labels)])
    for side, values in zip("xy", (x, y), strict=True):
        if axes[side].get("showticklabels", axes[side].get("visible", True)) or not _is_measure(values):
            columns[names[side]] = _within(values, axes[side], known)
        if "array" in (bars := trace.get(f"error_{side}", {})):
            above, below = (
                np.asarray(bars.get(end, bars["array"]), float) for end in ("array", "arrayminus")
            )
            columns |= {
                "low": _within(values - below, axes[side], known),
                "high": _within(values + above, axes[side], known),
            }
    return pd.DataFrame(columns)[(x.notna() & y.notna()).to_numpy()]


def _series(figure: Figure, known: np.ndarray) -> Iterator[_Series]:
    for trace in figure["data"]:
        rows = _rows(trace, figure["layout"], known)
        if rows.select_dtypes("float").notna().any(axis=None):
            yield _Series(_plain(trace.get("name", "")), rows, trace.get("fill") == "toself")


def _among(values: np.ndarray, known: np.ndarray, slack: float | np.ndarray = 0) -> np.ndarray:
    """Whether each is missing, zero, or one of the sorted numbers."""
    allowed = slack + CLOSE * np.abs(values)
    found = np.searchsorted(known, values - allowed) < np.searchsorted(known, values + allowed, "right")
    return found | ~np.isfinite(values) | (values == 0)


def _held(series: _Series, known: np.ndarray) -> pd.DataFrame:
    """For each of the series' numbers, whether the table has it."""
    held = {}
    for name, column in series.rows.select_dtypes("float").items():
        values = column.dropna().to_numpy()
        digits = next((n for n in (2, 3, 4) if np.allclose(values, values.round(n), CLOSE, 0)), None)
        rounding = 0.51 * 10.0**-digits if digits and len(values) > 9 else 0
        sizes = series.rows[["low", "high"]].to_numpy() if name in ("low", "high") else values
        slack = max(rounding, CLOSE * np.abs(sizes[np.isfinite(sizes)]).max(initial=0))
        held[name] = _among(column.to_numpy(), known, slack)
    return pd.DataFrame(held, series.rows.index)


def _is_something_else(series: _Series, known: np.ndarray) -> bool:
    """Whether the table lacks most of it. A few points may merely have been moved to fit the picture."""
    held = _held(series, known).drop(columns=["low", "high"], errors="ignore")
    telling = series.rows[held.columns].fillna(0) != 0
    return len(held) > 1 and bool(((~held).sum() > telling.sum() / 2).any())


def _seven_digits(rows: pd.DataFrame) -> pd.DataFrame:
    """Single precision's last digits are noise."""
    numbers = rows.select_dtypes("float")
    return rows.assign(**{name: numbers[name].to_numpy("f4").astype(str).astype(float) for name in numbers})


def _stacked(series: list[_Series]) -> pd.DataFrame:
    table = _seven_digits(
        pd.concat([one.rows.assign(**{SERIES: one.name}) for one in series], ignore_index=True)
    )
    first = [SERIES] * any(one.name for one in series)
    return table[
        [
            *first,
            *(name for name in table if name not in (SERIES, "low", "high")),
            *table.filter(["low", "high"]),
        ]
    ]


def _with(table: pd.DataFrame, series: _Series) -> pd.DataFrame | None:
    """The table with the series in new columns, if they share their dates."""
    rows = _seven_digits(series.rows.drop(columns="label", errors="ignore").drop_duplicates())
    if "date" not in rows or "date" not in table or not (rows.date.is_unique and table.date.is_unique):
        return None
    if not rows.date.isin(table.date).all():
        return None
    named = rows.set_index("date").add_prefix(f"{series.name}: ")
    return (
        None
        if named.columns.isin(table.columns).any()
        else table.join(named.set_axis(named.index.astype(table.date.dtype)), on="date")
    )


def _with_readings(table: pd.DataFrame, scene: Mapping[str, Any], known: np.ndarray) -> pd.DataFrame:
    """A map's table, with what pointing at each market shows if that is not in it."""
    if not ({"scale", "readings"} <= scene.keys() and "market" in table):
        return table
    worded = pd.Series(scene["readings"], scene["ground"]["names"]).str.replace("−", "-").str.replace(",", "")
    parts = worded.str.extract(r"^([+-]?\d+\.?(\d*))")
    values, places = parts[0].astype(float), parts[1].fillna("").str.len().to_numpy()
    slack = np.maximum(0.51 * 10.0**-places, 5e-4 * np.abs(values.to_numpy()))
    if _among(values.to_numpy(), known, slack).all():
        return table
    title, unit = scene["scale"]["title"], scene["scale"]["suffix"].strip()
    return table.assign(
        **{f"On the map: {title}" + f" ({unit})" * (unit not in title): table.market.map(values)}
    )


def numbers_drawn(figure: Figure, table: pd.DataFrame) -> pd.DataFrame:
    """The table, with whatever else is drawn; or only what is drawn, if the table is something else."""
    cells = [
        pd.to_numeric(column, errors="coerce") for _, column in table.items() if column.dtype.kind != "b"
    ]
    known = np.sort(np.concatenate([[], *(column.dropna().to_numpy(float) for column in cells)]))
    if scene := figure["layout"].get("meta", {}).get("map"):
        return _with_readings(table, scene, known)
    every = list(_series(figure, known))
    lacking = [series for series in every if not _held(series, known).all(axis=None)]
    if not lacking:
        return table
    if _is_something_else(max(every, key=lambda series: (not series.is_band, len(series.rows))), known):
        return _stacked(every)
    apart = []
    for series in lacking:
        if (wider := _with(table, series)) is None:
            apart.append(replace(series, rows=series.rows[~_held(series, known).all(axis=1)]))
        else:
            table = wider
    if not apart:
        return table
    below = _stacked(apart).rename(columns=lambda name: name if name == "date" else f"also drawn: {name}")
    whole = table.astype({name: "Int64" for name, kind in table.dtypes.items() if kind.kind in "iu"})
    return pd.concat([whole, below], ignore_index=True)
