"""Brunt and Cannon's own measures in rolling windows, and the fits behind them."""

import math
from collections.abc import Iterator

import pandas as pd

from components.figures.speed import over_time as figures
from components.figures.speed.pair_measures import MEASURES
from components.figures.windows import years
from components.frame.blocks import Block, Chart, Controls, Finding, Fold, Link, Row, Table, Text
from components.frame.view import NotReady
from components.pages.over_time.link import OVERLAID_LAGS, OverTimeView, way_back, which_pairs
from components.pages.speed_lines import on_least_squares
from engine.core.wording import count, duration
from engine.errors import InputError
from engine.methods.pairs import PAIR_YEARS, ROLLING
from engine.panel import Panel


def first_and_last(table: pd.DataFrame, panel: Panel, sample: str) -> str:
    ends = {years(row, panel): row.half_life for _, row in table[table.pairs > 0].iloc[[0, -1]].iterrows()}
    clauses = [
        f"halved within {duration(time, panel)} in {when}"
        if math.isfinite(time)
        else f"did not close in {when}"
        for when, time in ends.items()
    ]
    return f"By least squares, a typical gap between {sample} {', and '.join(clauses)}."


def measures(view: OverTimeView) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    harvest = ["skip_harvest"] * (panel.calendar.periods_per_year > 4)
    controls = Controls("window", "step", *which_pairs(view), "overlay", *harvest)
    try:
        result = view.run(ROLLING, compare_lags=OVERLAID_LAGS if settings.overlay else (), **settings.scope)
    except (InputError, NotReady):
        yield controls  # the way out of most refusals
        raise
    table = result.table
    if not table.pairs.any():
        yield Finding(f"No window could be estimated: {table.status.mode()[0]}. A longer window may help.")
        yield controls
        return
    by_lags = result.tables.get("by_lags", table.assign(lags=settings.lags))

    def chart(measure: str) -> Chart:
        about = MEASURES[measure]
        columns = ["start", "end", "lags", "pairs", *(measure + end for end in ("", "_q25", "_q75", "_mean"))]
        figure = figures.through_time(panel, by_lags, settings.lags, measure, 300)
        title = f"{about.name} between {settings.sample}, in windows of {count(settings.window or 1, 'year')}"
        return Chart(title, figure, by_lags.filter([*columns, "status"]), about.reading)

    yield Finding(first_and_last(table, panel, settings.sample))
    yield controls
    yield chart("half_life")
    yield Row(chart("shock_size"), chart("shock_correlation"))
    yield from on_least_squares(result)
    links = list(way_back(view))
    if panel.calendar.periods_per_year > 50 and settings.window != 1:
        changes = {"window": 1, "step": 1, "skip_harvest": True}
        links.append(Link("Fit each harvest year on its own, as Brunt and Cannon do", changes))
    yield from [Row(*links)] * bool(links)
    counts = table[["start", "end", "pairs", "not_closing", "overshooting", "not_estimated"]]
    reading = "The medians count gaps that overshoot, and count those that do not close as the slowest."
    one_unit = panel.about.same_unit is not False
    more: list[Block] = [
        Row(chart("abs_gap") if one_unit else Text(panel.about.withheld("permanent gaps")), chart("gap_sd")),
        Row(
            chart("shock_ratio"),
            Chart("Pairs behind each figure", figures.pair_counts(panel, table), counts, reading),
        ),
    ]
    yield Fold("The size of gaps, the ratio of shocks, and the pairs behind each figure", more)


def every_fit(view: OverTimeView) -> Iterator[Block]:
    settings = view.settings
    yield Finding(
        f"Each least-squares fit between {settings.sample} can be listed, to take to another program."
    )
    yield Controls("window", "step", *which_pairs(view), *["list_pairs"] * (not settings.pair))
    if settings.list_pairs or settings.pair:
        result = view.run(PAIR_YEARS, **settings.scope)
        limits = result.tables["intervals"][["half_life_low", "half_life_high"]]
        table = pd.concat([result.table.drop(columns="status"), limits, result.table.status], axis=1)
        yield Table("Every pair in every window", table, result.notes[-1])
