"""Pictures of one result under many methods, and of two datasets side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import GRID, INK, MUTED, PALETTE, Figure, escape
from engine.core.wording import count
from engine.methods.robustness.estimators import ESTIMATORS
from engine.panel import FREQUENCIES

CHOICE_NAMES = {
    "frequency": "Frequency",
    "sampling": "Sampling",
    "lags": "Lags",
    "seasonal": "Seasons",
    "estimator": "Estimator",
}
VERDICT_COLOURS = {
    "Faster": PALETTE[0],
    "Slower": PALETTE[1],
    "Could be chance": "#8b969e",
    "No interval": PALETTE[6],
}
_ORDER = {"frequency": FREQUENCIES, "estimator": ESTIMATORS}


def option_name(choice: str, value: Any) -> str:
    if choice == "lags":
        return count(int(value), "lag")
    if choice == "seasonal":
        return "with seasons" if value else "no seasons"
    return f"{value} price" if choice == "sampling" else str(value)


def method_names(table: pd.DataFrame) -> list[str]:
    return [", ".join(option_name(c, row[c]) for c in CHOICE_NAMES) for row in table.to_dict("records")]


def _axis_around(title: str, numbers: Any) -> charts.Axis:
    return log_axis(title, np.min(numbers) / 1.15, np.max(numbers) * 1.15)


def by_choice(
    table: pd.DataFrame, column: str, choices: Sequence[str], title: str, marks: Mapping[float, str]
) -> Figure:
    """Every method is a dot, once under each choice, on the row of the option that it took."""
    names, jitter = np.array(method_names(table)), np.random.default_rng(0).uniform(-0.27, 0.27, len(table))
    traces, rows, labels, medians, shapes, row = [], [], [], [], [], 0.0
    for index, choice in enumerate(choices):
        rows.append(row)
        labels.append(f"<b>{CHOICE_NAMES[choice]}</b>")
        if index:
            shapes.append({**charts.rule(y=row - 0.6), "line": {"color": GRID, "width": 1}})
        present = set(table[choice])
        for option in [value for value in _ORDER.get(choice, sorted(present)) if value in present]:
            row += 1
            taken = (table[choice] == option).to_numpy()
            numbers = table[column].to_numpy()[taken]
            dots = charts.points(
                numbers, row + jitter[taken], "", labels=names[taken].tolist(), showlegend=False
            )
            dots["marker"] |= {"opacity": 0.4, "size": 6}
            traces.append({**dots, "hovertemplate": "%{text}<br>%{x:.3~r}<extra></extra>"})
            rows.append(row)
            labels.append(escape(option_name(choice, option)))
            medians.append((float(np.median(numbers)), row))
        row += 1.3
    middle = charts.points(
        [x for x, _ in medians], [y for _, y in medians], "Middle of the row", showlegend=False
    )
    middle["marker"] = {"symbol": "line-ns", "size": 16, "line": {"width": 2.5, "color": INK}}
    middle["hovertemplate"] = "Middle of the row: %{x:.3~r}<extra></extra>"
    shapes += [charts.rule(x=value, label=f" {label}", colour=PALETTE[1]) for value, label in marks.items()]
    x = _axis_around(title, [*table[column], *marks])
    y = {
        "tickvals": rows,
        "ticktext": labels,
        "range": [row - 0.6, -0.8],
        "showgrid": False,
        "zeroline": False,
    }
    return charts.figure([*traces, middle], x, y, int(70 + 24 * row), shapes=shapes)


def ranked_intervals(table: pd.DataFrame, title: str) -> Figure:
    """`table` has ratio, ratio_low, ratio_high and verdict. An open-ended interval runs off the chart."""
    table = table.sort_values("ratio").assign(rank=np.arange(1, len(table) + 1))
    limits = table[["ratio_low", "ratio_high"]].to_numpy().ravel()
    limits = np.clip(limits[np.isfinite(limits) & (limits > 0)], table.ratio.min() / 4, table.ratio.max() * 4)
    traces = []
    for verdict, colour in VERDICT_COLOURS.items():
        if len(part := table[table.verdict == verdict]):
            spans = {
                "array": charts.values(part.ratio_high.clip(upper=1e6) - part.ratio),
                "arrayminus": charts.values(part.ratio - part.ratio_low.clip(lower=1e-6)),
            }
            whiskers = {**spans, "width": 0, "thickness": 1, "color": colour}
            dots = charts.points(part["rank"], part.ratio, verdict, colour, labels=method_names(part), size=5)
            traces.append(
                {**dots, "error_y": whiskers, "hovertemplate": "%{text}<br>%{y:.3~r}<extra></extra>"}
            )
    x = charts.axis(
        "Methods, from the lowest ratio to the highest", showticklabels=False, ticks="", zeroline=False
    )
    y = _axis_around(title, [*table.ratio, *limits, 1])
    return charts.figure(traces, x, y, shapes=[charts.rule(y=1, label="no change")], showlegend=True)


def side_by_side(sides: Mapping[str, pd.DataFrame]) -> Figure:
    """Each side's half-life and interval, on a row for each estimator."""
    traces, numbers = [], []
    for index, (name, table) in enumerate(sides.items()):
        shown = table[np.isfinite(table.half_life_months) & (table.half_life_months > 0)]
        point, colour = shown.half_life_months, PALETTE[index]
        numbers += [*point, *shown.high.clip(upper=4 * point), *shown.low.clip(lower=point / 4)]
        spans = {
            "array": charts.values(shown.high.clip(upper=1e6) - point),
            "arrayminus": charts.values(point - shown.low),
        }
        dots = charts.points(point, shown.index + 0.3 * index - 0.15, name, colour, size=10)
        hover = f"{escape(name)}<br>%{{x:.3~r}} months<extra></extra>"
        traces.append({**dots, "error_x": {**spans, "width": 0, "color": colour}, "hovertemplate": hover})
    y = {
        "tickvals": list(table.index),
        "ticktext": list(table.estimator),
        "range": [len(table) - 0.5, -0.5],
        "showgrid": False,
    }
    y |= {"zeroline": False, "tickfont": {"color": MUTED}}
    return charts.figure(traces, _axis_around("Half-life (months)", numbers or [1]), y, 300, showlegend=True)


def by_distance(sides: Mapping[str, pd.DataFrame]) -> Figure:
    traces = [
        charts.line(
            table.median_km, table.half_life_months, name, colour, mode="lines+markers", marker={"size": 8}
        )
        for (name, table), colour in zip(sides.items(), PALETTE, strict=False)
    ]
    both = pd.concat(sides.values())
    x = _axis_around("Distance between the two markets (km)", both.median_km.clip(lower=1))
    y = charts.axis("Half-life (months)", rangemode="tozero")
    return charts.figure(traces, {**x, "hoverformat": ".0f"}, y, showlegend=True)
