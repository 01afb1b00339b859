"""Pairs' half-lives by frequency and by lags."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.log_axis import log_axis
from components.figures.theme import INK, PALETTE, Figure, Trace, translucent
from engine.methods.robustness.paper_tables import ALL_PAIRS, NEIGHBOURS
from engine.numerics.least_squares import Floats

NARROWEST_KERNEL = 0.06  # in logs, so that a single pair is a bump


def _density(logs: Floats, grid: Floats) -> Floats:
    """Gaussian kernels with Silverman's width, on a log scale, where no half-life can fall below zero."""
    width = max(1.06 * logs.std() * len(logs) ** -0.2, NARROWEST_KERNEL)
    return np.exp(-0.5 * ((grid[:, None] - logs) / width) ** 2).mean(axis=1) / width / np.sqrt(2 * np.pi)


def distributions(pairs: pd.DataFrame, unit: str) -> Figure:
    """A panel for each sample on one axis of half-lives, with a curve for each frequency."""
    pairs = pairs[np.isfinite(pairs.half_life)]
    low, high = np.quantile(pairs.half_life, [0.002, 0.995]) * [0.7, 1.4]
    grid = np.linspace(np.log(low), np.log(high), 160)
    colours = dict(zip(pairs.frequency.unique(), PALETTE, strict=False))
    samples = list(pairs["sample"].unique())
    traces: list[Trace] = []
    axes, titles = [], []
    for place, sample in enumerate(samples):
        on = f"y{place + 1}" if place else "y"
        for frequency, rows in pairs[pairs["sample"] == sample].groupby("frequency", sort=False):
            logs, colour, name = np.log(rows.half_life.to_numpy()), colours[frequency], str(frequency)
            look: dict[str, Any] = {
                "fill": "tozeroy",
                "fillcolor": translucent(colour, 0.08),
                "hoverinfo": "skip",
            }
            shared: dict[str, Any] = {"yaxis": on, "legendgroup": name, "showlegend": not place}
            curve = charts.line(np.exp(grid), _density(logs, grid), name, colour, **look, **shared)
            median = np.array([rows.half_life.median()])
            dot = charts.points(median, _density(logs, np.log(median)), name, colour, size=9, **shared)
            hover = f"{name}: median %{{x:.3~r}} {unit}<extra></extra>"
            traces += [{**curve, "hovertemplate": None}, {**dot, "showlegend": False, "hovertemplate": hover}]
        top, share = 1 - place / len(samples), 1 / len(samples)
        domain = [top - share + 0.04 * (place < len(samples) - 1), top]
        bare: dict[str, Any] = {"showticklabels": False, "showgrid": False, "rangemode": "tozero"}
        axes.append(charts.axis("Share of pairs", domain=domain, **bare))
        spot = {"xref": "paper", "yref": "paper", "x": 1, "y": top, "xanchor": "right", "yanchor": "top"}
        titles.append({"text": f"<b>{sample.capitalize()}</b>", "showarrow": False, **spot})
    x = log_axis(f"Half-life ({unit})", low, high) | {"anchor": on}
    more = {f"yaxis{place}": axis for place, axis in enumerate(axes[1:], 2)}
    return charts.figure(
        traces, x, axes[0], 120 + 160 * len(samples), showlegend=True, annotations=titles, **more
    )


def by_lags(table: pd.DataFrame, unit: str, estimators: Mapping[str, str]) -> Figure:
    colours = {ALL_PAIRS: PALETTE[0], NEIGHBOURS: PALETTE[1]}
    traces = []
    for (sample, estimator), rows in table.groupby(["sample", "estimator"], sort=False):
        name = str(sample).capitalize() if sample in colours else f"{sample}, {estimators[str(estimator)]}"
        look: dict[str, Any] = {
            "width": 2.5 if sample in colours else 1.3,
            "dash": "dot" if estimator == "loadings" else "solid",
        }
        colour = colours.get(str(sample), INK)
        line = charts.line(rows.lags.astype(str), rows["mean"], name, colour, **look)
        traces.append({**line, "mode": "lines+markers", "marker": {"size": 6, "color": colour}})
    x, y = charts.axis("Lags", type="category"), charts.axis(f"Half-life ({unit})", rangemode="tozero")
    return charts.figure(traces, x, y, 340, showlegend=True)
