"""Figures of one pair of markets."""

import numpy as np
import pandas as pd

from components.figures import charts
from components.figures.speed.pair_measures import PART_NAMES, SQUARED_GAP
from components.figures.theme import FAINT, INK, MUTED, PALETTE, Figure
from engine.core.wording import count, number, time_unit
from engine.panel import Panel

OTHER_LAGS = ("dot", "dash", "dashdot", "longdash", "longdashdot")


def gap(panel: Panel, table: pd.DataFrame, a: str, height: int = 300) -> Figure:
    seen = table.gap.dropna()
    table = table.loc[seen.index[0] : seen.index[-1]]
    return charts.figure(
        [charts.line(table.date, table.gap, "Gap (%)", width=1.2 if len(table) > 400 else 2)],
        charts.time_axis(panel.calendar),
        charts.axis(f"{a} dearer by (%)"),
        height,
        shapes=[charts.rule(y=float(seen.mean()))],
    )


def _after_shock(panel: Panel) -> charts.Axis:
    return charts.axis(f"{time_unit(panel).capitalize()} after the shock")


def profile(panel: Panel, table: pd.DataFrame, lags: int) -> Figure:
    chosen = table[table.lags == lags]
    traces = [charts.band(chosen.horizon, 100 * chosen.low, 100 * chosen.high, "95% band")]
    for turn, (other, rows) in enumerate(table[table.lags != lags].groupby("lags")):
        name, colour, dash = count(other, "lag"), PALETTE[turn + 1], OTHER_LAGS[turn]
        traces.append(charts.line(rows.horizon, 100 * rows.profile, name, colour, width=1.3, dash=dash))
    traces.append(
        charts.line(chosen.horizon, 100 * chosen.profile, count(lags, "lag"), width=3, legendrank=1)
    )
    top = 105 * min(max(chosen.profile.max(), np.nan_to_num(chosen.high.max())), 3)
    return charts.figure(
        traces,
        _after_shock(panel),
        charts.axis("Gap remaining (% of the first)", range=[0, top]),
        shapes=[charts.rule(y=50, label="half")],
    )


def responses(panel: Panel, table: pd.DataFrame, shocked: str) -> Figure:
    """Both shocks' charts share a scale."""
    traces = [
        charts.line(rows.horizon, rows.response, f"Price in {market}", PALETTE[turn])
        for turn, (market, rows) in enumerate(table[table.shock == shocked].groupby("price", sort=False))
    ]
    limits = [1.08 * min(table.response.min(), 0), 1.08 * table.response.max()]
    return charts.figure(
        traces, _after_shock(panel), charts.axis("Rise in price (%)", range=limits), height=320
    )


def forecast_errors(panel: Panel, table: pd.DataFrame) -> Figure:
    traces = [
        charts.line(
            rows.horizon, 100 * rows.share, f"{rows.price.iloc[0]}, from {rows.shock.iloc[0]}", PALETTE[turn]
        )
        for turn, (_, rows) in enumerate(table[table.price != table.shock].groupby("price", sort=False))
    ]
    return charts.figure(
        traces,
        charts.axis(f"{time_unit(panel).capitalize()} ahead"),
        charts.axis("Share from the other market (%)", range=[0, 100]),
        height=340,
    )


def decomposition(parts: pd.Series) -> Figure:
    names = {**PART_NAMES, "model_squared_gap": "Sum: the model", "observed_squared_gap": "Observed"}
    return labelled_bars(parts[list(names)].rename(names), [*PALETTE[:4], MUTED, INK], SQUARED_GAP)


def labelled_bars(lengths: pd.Series, colours: list[str], title: str) -> Figure:
    low, high = min(lengths.min(), 0), max(lengths.max(), 0)
    room = 0.25 * (high - low)
    labels = {"text": [number(length) for length in lengths], "textposition": "outside", "cliponaxis": False}
    return charts.figure(
        [charts.bars(list(lengths.index), lengths, title, colours, **labels)],
        charts.axis(title, range=[low - room * (low < 0), high + room], zeroline=True, zerolinecolor=FAINT),
        charts.category_axis(),
        height=340,
    )
