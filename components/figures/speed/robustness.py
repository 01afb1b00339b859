"""Pictures of one result under many methods, and of two datasets side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import GRID, INK, MUTED, PALETTE, Figure, escape
from engine.core.wording import count

CHOICE_NAMES = {
    "frequency": "Frequency",
    "sampling": "Sampling",
    "lags": "Lags",
    "seasonal": "Seasons",
    "estimator": "Estimator",
}


# The two estimators whose own names mean nothing to a historian.
_PLAIN_ESTIMATORS = {"loadings": "first period's closing", "profile": "whole path"}


def option_name(choice: str, value: Any) -> str:
    value = _PLAIN_ESTIMATORS.get(value, value)
    if choice == "lags":
        return count(int(value), "lag")
    if choice == "seasonal":
        return "with seasons" if str(value) == "True" else "no seasons"
    return f"{value} price" if choice == "sampling" else str(value)


def method_names(table: pd.DataFrame) -> list[str]:
    return [", ".join(option_name(c, row[c]) for c in CHOICE_NAMES) for row in table.to_dict("records")]


def _axis_around(title: str, numbers: Any) -> charts.Axis:
    return log_axis(title, np.min(numbers) / 1.15, np.max(numbers) * 1.15)


def by_choice(table: pd.DataFrame, options: pd.DataFrame, title: str, marks: Mapping[float, str]) -> Figure:
    """Every method is a dot, once under each choice, on the row of the option that it took."""
    names, jitter = np.array(method_names(table)), np.random.default_rng(0).uniform(-0.27, 0.27, len(table))
    traces, rows, labels, medians, shapes, row = [], [], [], [], [], 0.0
    varied = options[options.duplicated("choice", keep=False)]
    for index, (choice, group) in enumerate(
        (varied if len(varied) else options).groupby("choice", sort=False)
    ):
        rows.append(row)
        labels.append(f"<b>{CHOICE_NAMES[choice]}</b>")
        if index:
            shapes.append({**charts.rule(y=row - 0.6), "line": {"color": GRID, "width": 1}})
        for option, median in zip(group.option, group.half_life, strict=True):
            row += 1
            taken = (table[choice].astype(str) == option).to_numpy()
            dots = charts.points(
                table.half_life[taken],
                row + jitter[taken],
                "",
                labels=names[taken].tolist(),
                showlegend=False,
            )
            dots["marker"] |= {"opacity": 0.4, "size": 6}
            traces.append({**dots, "hovertemplate": "%{text}<br>%{x:.3~r}<extra></extra>"})
            rows.append(row)
            labels.append(escape(option_name(choice, option)))
            medians.append((median, row))
        row += 1.3
    middle = charts.points(
        [x for x, _ in medians], [y for _, y in medians], "Middle of the row", showlegend=False
    )
    middle["marker"] = {"symbol": "line-ns", "size": 16, "line": {"width": 2.5, "color": INK}}
    middle["hovertemplate"] = "Middle of the row: %{x:.3~r}<extra></extra>"
    shapes += [charts.rule(x=value, label=f" {label}", colour=PALETTE[1]) for value, label in marks.items()]
    x = _axis_around(title, [*table.half_life, *marks])
    y = {
        "tickvals": rows,
        "ticktext": labels,
        "range": [row - 0.6, -0.8],
        "showgrid": False,
        "zeroline": False,
    }
    return charts.figure([*traces, middle], x, y, int(70 + 24 * row), shapes=shapes)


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
