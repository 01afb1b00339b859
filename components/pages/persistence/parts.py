"""What one series is made of: cycles, lasting and passing parts, trend, season and outliers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from components.figures.speed import persistence as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Row, Table, Text
from components.pages.persistence.link import PageView, chosen, series_controls
from components.pages.persistence.phrases import p_value, reason, spoken
from engine.core.result import OK
from engine.core.wording import count, duration, listed, number, percent
from engine.methods.persistence import LONG_MEMORY, STRUCTURAL

SHORTEST_CYCLE = 3.5  # periods; recording noise raises the spectrum at shorter ones
ESTIMATOR_NAMES = {
    "beside_fading": "Allowing for ordinary fading",
    "local_whittle": "Local Whittle",
    "log_periodogram": "Log-periodogram",
}


def _cycle_finding(view: PageView, cycle: Any) -> str:
    if cycle.status != OK:
        return reason("The spectrum", cycle.status)
    years = cycle.period_years
    length = (
        f"{number(years)} years"
        if years > 1.1
        else duration(years * view.panel.own_calendar.periods_per_year, view.panel)
    )
    if cycle.p > 0.05:
        return f"No cycle stands out from chance. The strongest lasts about {length} ({p_value(cycle.p)})."
    if years * view.panel.calendar.periods_per_year < SHORTEST_CYCLE:
        return f"Only a zigzag of about {length} stands out: more likely noise in the record than a cycle."
    seasonal = years < 1.1 and abs(1 / years - round(1 / years)) < 0.1
    hint = " That is the seasons: tick “Allow for seasons” under more settings to look past them."
    hint = hint if seasonal and not view.settings.seasonal else ""
    return f"The dominant cycle lasts about {length} ({p_value(cycle.p)}).{hint}"


def _memory_blocks(estimates: pd.DataFrame, beside_fading: pd.DataFrame) -> Iterator[Block]:
    best = beside_fading.iloc[0]
    if best.status != OK:
        yield Text(reason("The fractional d", best.status))
        return
    if best.high < 1:
        meaning = "shocks faded, but slowly" if best.low > 0 else "shocks faded, with no sign of long memory"
    else:
        meaning = "shocks may have lasted for good" if best.low > 0 else "the data say almost nothing"
    drawn = pd.concat([beside_fading.assign(estimator="beside_fading"), estimates], ignore_index=True)
    reading = (
        f"The fractional d is {best.d:.2f} (95% interval {best.low:.2f} to {best.high:.2f}), which suggests "
        f"that {meaning}."
    )
    if drawn.low.isna().any():
        reading += " An estimate without an interval may have been raised by ordinary fading."
    yield Chart(
        "Long memory", figures.memory_dots(list(drawn.estimator.map(ESTIMATOR_NAMES)), drawn), drawn, reading
    )


def cycles_section(view: PageView) -> Iterator[Block]:
    result = yield from view.under(series_controls(view), LONG_MEMORY)
    cycle, multiplier = result.tables["cycle"].iloc[0], result.tables["multiplier"].iloc[0]
    yield Finding(_cycle_finding(view, cycle))
    yield series_controls(view)
    pictures = []
    if cycle.status == OK:
        figure = figures.spectrum(result.tables["spectrum"], cycle.period_years if cycle.p <= 0.05 else None)
        reading = "How much of the movement came from swings of each length."
        pictures.append(Chart("The spectrum", figure, result.tables["spectrum"], reading))
    if multiplier.status == OK:
        figure = figures.with_fitted(
            chosen(view), view.panel, result.tables["split"], "lasting", "Lasting part"
        )
        reading = (
            f"The Beveridge-Nelson split expects {percent(multiplier.lasting_share)} of a shock to last. It "
            f"looks back {count(multiplier.lags, view.panel.calendar.period_name)} and misses slower fading."
        )
        pictures.append(Chart("The lasting part of each move", figure, result.tables["split"], reading))
    else:
        yield Text(reason("The Beveridge-Nelson split", multiplier.status))
    yield Row(*pictures)
    yield from _memory_blocks(result.table, result.tables["beside_fading"])
    yield Caution(result.warnings[-1], "minor")


def _structural_finding(view: PageView, model: Any, events: pd.DataFrame) -> str:
    parts = [f"the seasons moved it by {number(model.season_range)}%"] if model.season_range else []
    if model.cycle_is_clear:
        parts.append(f"it swung in a cycle of about {number(model.cycle_years)} years")
    elif pd.notna(model.cycle_years):
        parts.append("its swings had no regular length")
    opening = f"Around the trend of {chosen(view).description}, {listed(parts)}. " if parts else ""
    if not view.settings.interventions:
        return opening.strip() or "The series is split into a trend and noise."
    if events.empty:
        return f"{opening}No single date stands out as an outlier or a shift."
    kinds = listed([count(int(total), str(kind)) for kind, total in events.kind.value_counts().items()])
    clearest = events.loc[events.t_ratio.abs().idxmax()]
    date = spoken(view, clearest.date)
    return f"{opening}The model finds {kinds}; the clearest is the {clearest.kind} of {date}."


def structural_section(view: PageView) -> Iterator[Block]:
    controls = series_controls(view, "movement")
    if (result := view.attempt(STRUCTURAL)) is None:
        yield Text("Splits the whole series, across any missing periods, into its parts.")
        yield controls
        return
    parts, events, models = result.tables.values()
    model = models.iloc[0]
    if model.status != OK:
        yield from (Finding(reason("The model", model.status)), controls)
        return
    yield Finding(_structural_finding(view, model, events))
    yield controls
    figure = figures.structural_trend(chosen(view), view.panel, parts, events)
    yield Chart(
        "The trend, with outliers and shifts", figure, parts, "Estimated through any missing periods."
    )
    yield Controls("cycle", "interventions")
    titles = {"cycle": "Swings around the trend", "season": "The seasonal pattern"}
    drawn = [column for column in titles if parts[column].any()]
    rows = {"cycle": parts, "season": parts[: round(3 * view.panel.calendar.periods_per_year)]}
    yield Row(*(Chart(titles[c], figures.part(rows[c], c, view.panel), parts[["date", c]]) for c in drawn))
    if len(events):
        names = {"date": "Date", "kind": "Kind", "size": "Size (%; a year, for slopes)", "t_ratio": "t-ratio"}
        yield Fold("Every outlier and shift", [Table("Outliers and shifts", events.rename(columns=names))])
