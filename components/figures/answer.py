"""The pictures behind the Answer's findings. The evidence pages show the same ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure, Trace, escape
from components.figures.windows import middles, window_axis
from engine.core.wording import time_unit
from engine.panel import Panel

HEIGHT = 330
GAP_AXIS = "Gap between two markets (%)"
MOST_POINTS = 300  # on a line; more only blur it


def thinned(table: pd.DataFrame, panel: Panel, columns: list[str], most: int = MOST_POINTS) -> pd.DataFrame:
    """Means of whole years, where there are too many dates to read."""
    table = table.set_index("date").reindex(panel.dates).reset_index()
    years = panel.calendar.years(panel.periods)
    if len(table) <= most or years[-1] - years[0] < 15:
        return table
    groups = table.groupby((years - years[0]) // max(round((years[-1] - years[0]) / most), 1))
    return groups[columns].mean().assign(date=groups.date.agg(lambda dates: dates.iloc[len(dates) // 2]))


def gap_index(panel: Panel, index: pd.DataFrame, phases: pd.DataFrame) -> Figure:
    shown = thinned(index, panel, ["gap", "raw_gap"], 600)
    traces = [charts.line(shown.date, shown.gap, "Like for like", width=1.8)]
    if (np.abs(np.log((shown.gap + 1e-9) / (shown.raw_gap + 1e-9))) > 0.1).mean() > 0.05:
        traces.insert(0, charts.line(shown.date, shown.raw_gap, "As recorded", FAINT, width=1.2))
    for turn, phase in enumerate(phases.itertuples()):
        rows = (
            np.linspace(panel.dates.index(phase.start), panel.dates.index(phase.end), 12).round().astype(int)
        )
        path = np.geomspace(phase.gap_start, phase.gap_end, len(rows))
        options: dict[str, Any] = {"showlegend": not turn, "legendgroup": "phases", "dash": "dash"}
        traces.append(charts.line(np.array(panel.dates)[rows], path, "Phases", PALETTE[1], **options))
    top = min(
        1.05 * shown[["gap", "raw_gap"]].max().max(), 1.4 * shown.gap.quantile(0.98)
    )  # less any freak year
    y = charts.axis(GAP_AXIS, range=[0, top])
    return charts.figure(traces, charts.time_axis(panel.calendar), y, HEIGHT, showlegend=True)


def gap_groups(panel: Panel, groups: pd.DataFrame) -> Figure:
    traces = []
    largest = groups.groupby("group", sort=False).pairs.sum()
    drawn = largest.index[largest.rank(ascending=False, method="first") <= len(PALETTE)]
    for name, colour in zip(drawn, PALETTE, strict=False):
        shown = thinned(groups[groups.group == name], panel, ["gap"], 60)
        traces.append(charts.line(shown.date, shown.gap, name, colour, width=1.8))
    y = charts.axis(GAP_AXIS, rangemode="tozero")
    return charts.figure(traces, charts.time_axis(panel.calendar), y, HEIGHT + 40, showlegend=True)


def _whiskers(centre: Any, low: Any, high: Any, colour: str) -> dict[str, Any]:
    return {
        "array": charts.values(np.minimum(high, 1e7) - centre),
        "arrayminus": charts.values(centre - np.maximum(low, 1e-7)),
        "width": 0,
        "color": colour,
    }


def _half_life_axis(title: str, table: pd.DataFrame, others: Any = ()) -> charts.Axis:
    """The estimates set the scale, since an interval may run far beyond them."""
    centres = np.concatenate([table.half_life, np.asarray(others, float)])
    centres = centres[np.isfinite(centres) & (centres > 0)]
    if not len(centres):
        return log_axis(title, 1, 10)
    limits = np.concatenate([centres, table.low.dropna(), table.high.dropna()])
    limits = np.clip(limits, centres.min() / 2.5, centres.max() * 2.5)
    return log_axis(title, limits.min() / 1.15, limits.max() * 1.15)


def half_lives_compared(rows: Mapping[str, pd.Series], title: str) -> Figure:
    """A dot for each named estimate, with its interval where it has one."""
    table = pd.DataFrame(rows).T.reindex(columns=["half_life", "low", "high"]).astype(float)
    table = table[np.isfinite(table.half_life)]
    dots = charts.points(
        table.half_life,
        [escape(name) for name in table.index],
        "Half-life",
        size=11,
        error_x=_whiskers(table.half_life, table.low, table.high, PALETTE[0]),
        hovertemplate="%{y}: %{x:.3~r}<extra></extra>",
    )
    x = _half_life_axis(title, table)
    return charts.figure([dots], x, charts.category_axis(), 90 + 44 * len(table), showlegend=False)


def recording_error(panel: Panel, windows: pd.DataFrame) -> Figure:
    x = middles(windows, panel)
    dots: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 6}}
    traces = [
        charts.band(x, windows.noise_low, windows.noise_high, "95% interval", PALETTE[1], showlegend=False),
        charts.line(x, windows.shocks, "True local shocks", **dots),
        charts.line(x, windows.noise, "Recording error", PALETTE[1], **dots),
    ]
    return charts.figure(
        traces, window_axis(panel), charts.axis("Usual size (%)", rangemode="tozero"), HEIGHT
    )


def speed_through_time(
    panel: Panel, windows: pd.DataFrame, periods: pd.DataFrame, papers: pd.DataFrame | None = None
) -> Figure:
    """Each window's half-life, the two periods that were compared, and the papers' least squares."""
    x, known = middles(windows, panel), windows.half_life.where(np.isfinite(windows.half_life))
    least_squares = () if papers is None else papers.half_life.where(np.isfinite(papers.half_life))
    y = _half_life_axis(
        f"Half-life ({time_unit(panel)}, log scale)", pd.concat([windows, periods]), least_squares
    )
    hover: dict[str, Any] = {
        "hovertext": [f"{start} to {end}" for start, end in zip(windows.start, windows.end, strict=True)],
        "hovertemplate": "%{hovertext}<br>%{fullData.name}: %{y:.3~r}<extra></extra>",
    }
    name, traces = "Allowing for recording error", list[Trace]()
    if len(windows) <= 12:
        whiskers = _whiskers(known, windows.low, windows.high, PALETTE[0])
        traces.append(charts.points(x, known, name, size=9, error_y=whiskers, **hover))
    else:
        limits = (side.clip(*10 ** np.array(y["range"])) for side in (windows.low, windows.high))
        traces.append(charts.band(x, *limits, "95% interval", showlegend=False))  # type: ignore[call-arg]
        traces.append(charts.line(x, known, name, width=2.5, **hover))
    if papers is not None:
        traces.append(
            charts.line(x, least_squares, "The papers' least squares", MUTED, width=1.5, dash="dot", **hover)
        )
    for turn, row in enumerate(periods[np.isfinite(periods.half_life)].itertuples()):
        options: dict[str, Any] = {
            "showlegend": not turn,
            "legendgroup": "periods",
            "dash": "dash",
            "width": 1.5,
        }
        traces.append(
            charts.line([row.start, row.end], [row.half_life] * 2, "The two periods", INK, **options)
        )
    return charts.figure(traces, window_axis(panel), y, HEIGHT + 30, showlegend=True)
