"""Whether prices drew together: the like-for-like gap, and the papers' dispersion beside it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures.answer import gap_index
from components.figures.levels import prices as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Text
from components.pages.prices.link import MEASURES, PricesView
from engine.core.result import Result
from engine.core.wording import count, listed, percent
from engine.errors import InputError
from engine.methods.gaps import GAP_INDEX
from engine.methods.prices import DISPERSION
from engine.panel import Panel


def _spoken(panel: Panel, row: int) -> str:
    return panel.calendar.spoken(panel.first + row)


def _trend(panel: Panel, constant: Result, measure: str) -> str:
    """Compares the first and last thirds of the time that the constant sample spans."""
    values = constant.table[measure].dropna()
    if len(values) < 6:
        return "Too few dates have the same markets to say whether that changed."
    third = (values.index[-1] - values.index[0]) // 3
    early, late = (
        f"{percent(part.mean())} from {_spoken(panel, part.index[0])} to {_spoken(panel, part.index[-1])}"
        for part in (values.loc[: values.index[0] + third], values.loc[values.index[-1] - third :])
    )
    markets = count(constant.summary["markets"], "market")
    return f"Among a constant sample of {markets} it averaged {early}, and {late}."


def dispersion(view: PricesView) -> Iterator[Block]:
    panel = view.panel
    try:
        gaps = view.attempt(GAP_INDEX)
    except InputError as refusal:
        gaps = None
        yield Caution(str(refusal))
    if gaps:
        yield Finding(gaps.summary["sentence"])
    if not gaps or gaps.table.gap.isna().all():
        yield from _plain_dispersion(view, view.run(DISPERSION))
        return
    yield Chart(
        "The gap between two markets' prices",
        gap_index(panel, gaps.table, gaps.tables["phases"]),
        gaps.table,
        "The like-for-like gap compares each pair only with itself, so markets that enter or leave the "
        "record cannot move it. Lower means closer together.",
    )
    # Quietly, because the gap above is the remedy for its one warning.
    yield Fold(
        "Dispersion, as the papers measure it", list(_plain_dispersion(view, view.quietly(DISPERSION)))
    )


def _plain_dispersion(view: PricesView, chosen: Result) -> Iterator[Block]:
    panel, measure = view.panel, view.settings.spread
    constant = view.run(DISPERSION, sample="constant")
    if chosen.summary["dates"]:
        yield Text(
            f"The spread of prices across markets was typically {percent(chosen.table[measure].median())} of "
            f"the average price. {_trend(panel, constant, measure)} That is not a test. It can "
            "differ from the like-for-like gap, because the spread among all markets moves when they enter "
            "or leave, and a constant sample speaks only for its own markets."
        )
    else:
        yield Caution(f"There is no dispersion to measure: {chosen.table.status[0]}.")
    yield Controls("spread", "sample", "min_coverage")
    if not chosen.summary["dates"]:
        return
    members = constant.tables["sample"].query("used").market.tolist()
    lines, table = {}, chosen.table
    if view.settings.sample == "all":
        lines["All markets with a price"] = table[measure]
        table = table.merge(constant.table, on="date", suffixes=("", "_constant_sample"))
    same = np.allclose(chosen.table[measure], constant.table[measure], equal_nan=True)
    if not lines or (constant.summary["dates"] and not same):
        lines[f"Constant sample of {len(members)}"] = constant.table[measure]
    title = f"{MEASURES[measure]} (%)"
    yield Chart(
        "Dispersion of prices across markets",
        figures.dispersion_lines(panel, chosen.table.date, lines, title),
        table,
        "Lower means closer together. The constant sample is drawn only on dates when all its markets have a "
        "price.",
    )
    if constant.summary["dates"]:
        dates = f"{constant.summary['dates']:,} of {count(len(panel.dates), 'date')}"
        yield Text(f"The constant sample is {listed(members, 8)}. All have a price on {dates}.")
    else:
        yield Caution(
            "There is no date on which all of the constant sample has a price. Try another coverage."
        )
    counts = chosen.table[["date", "markets"]]
    yield Chart("Markets with a price", figures.market_counts(panel, counts), counts)
    if panel.calendar.frequency != "annual" and len(chosen.tables["years"]) > 1:
        yield _yearly_dispersion(panel, chosen.tables["years"], measure)


def _yearly_dispersion(panel: Panel, years: pd.DataFrame, measure: str) -> Chart:
    lines = {
        "Yearly average of the dispersion": years[f"mean_{measure}"],
        "Dispersion of yearly mean log prices": years.sd_of_means,
    }
    figure = figures.dispersion_lines(panel, years.year, lines, "Dispersion (%)", hoverformat="%Y")
    reading = "Yearly means smooth passing differences away, so their line shows those that lasted."
    return Chart("Dispersion year by year", figure, years, reading)
