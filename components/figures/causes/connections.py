"""The pictures of an event study. Effects and their limits are in per cent."""

import pandas as pd

from components.figures import charts, intervals
from components.figures.theme import MUTED, PALETTE, Figure

AXIS = "Difference from the expected (%)"


def by_year(table: pd.DataFrame) -> Figure:
    traces = []
    for name, colour, rows in (
        ("Before", MUTED, table[table.years_since < 0]),
        ("After", PALETTE[0], table[table.years_since >= 0]),
    ):
        hover = [
            f"Year {row.years_since}: {row.effect:.1f}% ({row.low:.1f} to {row.high:.1f})"
            f"<br>{row.pairs:,} pairs"
            for row in rows.itertuples()
        ]
        traces += [
            charts.band(rows.years_since, rows.low, rows.high, "95% interval", colour),
            charts.line(
                rows.years_since, rows.effect, name, colour, mode="lines+markers", marker={"size": 6},
                hovertext=hover, hovertemplate="%{hovertext}<extra></extra>",
            ),
        ]  # fmt: skip
    x = charts.axis("Years since connection", zeroline=False, tickangle=0)
    x |= {"dtick": 1} if len(table) < 10 else {}
    y = charts.axis(AXIS, **intervals.ZERO)
    return charts.figure(traces, x, y, shapes=[charts.rule(x=-0.5, label="Connected")], showlegend=False)


def side_by_side(names: list[str], table: pd.DataFrame) -> Figure:
    return intervals.rows(names, table.effect, table, AXIS)
