"""The picture of the Drivers page: each covariate's coefficient, for each lag order."""

from typing import Any

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.theme import MUTED, PALETTE, Figure, escape
from engine.core.wording import count


def coefficients(fitted: pd.DataFrame, unit: str) -> Figure:
    names, orders = list(dict.fromkeys(fitted.covariate)), sorted(set(fitted.lags))
    traces = []
    for index, lags in enumerate(orders):
        rows, colour, label = fitted[fitted.lags == lags], PALETTE[index], count(lags, "lag")
        height = np.array([names.index(name) for name in rows.covariate]) + 0.16 * (
            index - (len(orders) - 1) / 2
        )
        for suffix, thickness in (("_markets", 1.2), ("", 4)):
            reach = charts.values(rows[f"high{suffix}"] - rows.coefficient)
            whiskers = {"type": "data", "array": reach, "thickness": thickness, "width": 0, "color": colour}
            traces.append(
                charts.points(
                    rows.coefficient,
                    height,
                    label,
                    labels=rows.covariate.tolist(),
                    marker={"color": colour, "size": 11},
                    error_x=whiskers,
                    showlegend=bool(suffix),
                    legendgroup=label,
                    hovertemplate=f"%{{text}}, {label}: %{{x:.3~r}}<extra></extra>",
                )
            )
    x = charts.axis(
        f"Change for a rise of 1 ({unit})",
        rangemode="tozero",
        zeroline=True,
        zerolinecolor=MUTED,
        showgrid=True,
    )
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(names))),
        "ticktext": [escape(name[:30]) for name in names],
    }
    y = charts.axis("", range=[len(names) - 0.5, -0.5], showgrid=False, zeroline=False, **ticks)
    return charts.figure(traces, x, y, 130 + 95 * len(names))
