"""Brunt and Cannon's Figure 5 and Tables A8.1 and 1, on any dataset."""

from collections.abc import Iterator

import pandas as pd

from components.figures.speed import paper_checks as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Table
from components.frame.journal import Entry, Journal, Line
from components.pages.robustness.link import RobustnessView
from engine.core.result import OK
from engine.core.wording import count, duration, listed, number, time_unit
from engine.methods.robustness import BY_FREQUENCY, BY_LAGS
from engine.methods.robustness.paper_tables import ALL_PAIRS, NEIGHBOURS
from engine.panel import Panel

STATISTICS = {
    "mean": "Mean",
    "median": "Median",
    "sd": "Standard deviation",
    "minimum": "Minimum",
    "maximum": "Maximum",
    "pairs": "Pairs",
    "without": "Pairs with no half-life",
}
ESTIMATORS = {"loadings": "from the loadings", "profile": "from the impulse response"}
NOTABLE_FACTOR = 1.25
UNFAIR_SHARE = 0.1  # of the pairs estimated, left without a half-life
WITHOUT = "A pair whose gap overshoots or does not close has no half-life."


def _left_out(rows: pd.DataFrame, where: pd.Series) -> Iterator[Block]:
    share = rows.without / (rows.pairs + rows.without)
    if share.max() > UNFAIR_SHARE:
        worst = share.idxmax()
        yield Caution(
            f"{where[worst]}, {share[worst]:.0%} of the pairs have no half-life, because their gap "
            "overshoots or does not close. The figure describes only the rest."
        )


def frequency_finding(table: pd.DataFrame, panel: Panel) -> str:
    known = table[table.status == OK]
    every, near = (known[known["sample"] == sample] for sample in (ALL_PAIRS, NEIGHBOURS))
    if every.empty:
        return f"No pair has a half-life: {table.status.iloc[0]}."
    figures_ = [f"{duration(row.median, panel)} on {row.frequency} prices" for row in every.itertuples()]
    text = f"By least squares, the median half-life of all pairs is {listed(figures_, 9)}."
    if len(near):
        same = list(near.frequency) == list(every.frequency)
        each = [number(row.median) + f" ({row.frequency})" * (not same) for row in near.itertuples()]
        text += f" For neighbours it is {listed(each, 9)}."
    if len(every) == 1:
        lower = table[table.status != OK].status
        return f"{text} No lower frequency " + (f"gives one: {lower.iloc[0]}." if len(lower) else "exists.")
    if every["median"].max() > NOTABLE_FACTOR * every["median"].min():
        return f"{text} So compare it only with studies at the same frequency."
    return f"{text} Here the frequency makes little difference."


def _entries(values: pd.Series, decimals: int) -> list[Entry]:
    return [
        Entry("–") if pd.isna(value) else Entry(f"{value:,.{decimals}f}", value=value) for value in values
    ]


def frequency_journal(table: pd.DataFrame, note: str) -> Journal:
    """Laid out as Table A8.1: a column for each sample and frequency."""
    table = table[table.status == OK]
    columns = list(zip(table["sample"].str.capitalize(), table.frequency, strict=True))
    lines = [
        Line(label, _entries(table[name], int(name not in ("pairs", "without"))))
        for name, label in STATISTICS.items()
    ]
    return Journal("Frequency of the prices", columns, lines, [note, WITHOUT])


def frequency(view: RobustnessView) -> Iterator[Block]:
    result, panel = view.run(BY_FREQUENCY), view.panel
    table, unit = result.table, time_unit(panel)
    yield Finding(frequency_finding(table, panel))
    if not (table.status == OK).any():
        return
    every = table[table["sample"] == ALL_PAIRS]
    yield from _left_out(every, "On " + every.frequency + " prices")
    yield Chart(
        "The spread of pairs’ half-lives, by the frequency of the prices",
        figures.distributions(result.tables["pairs"], unit),
        result.tables["pairs"],
        "As Brunt and Cannon’s Figure 5. Each curve is a smoothed count of pairs; a dot marks its median.",
    )
    reading = "the last price" if view.settings.sampling == "last" else "the average price"
    fitted = f"Least squares with {count(view.settings.lags, 'lag')}"
    note = f"{fitted}, from the loadings, on {reading} of each period."
    journal = frequency_journal(table, note)
    yield Table(f"Half-lives by frequency ({unit})", table, "As their Table A8.1.", journal=journal)


def lag_finding(table: pd.DataFrame, panel: Panel) -> str:
    known = table[table.status == OK]
    every = known[known["sample"] == ALL_PAIRS]
    if every.empty:
        return f"No pair has a half-life: {table[table['sample'] == ALL_PAIRS].status.iloc[0]}."

    def runs(rows: pd.DataFrame) -> str:
        least, most = (rows.loc[at] for at in (rows["mean"].idxmin(), rows["mean"].idxmax()))
        high = f"{duration(most['mean'], panel)} ({count(most.lags, 'lag')})"
        same = number(least["mean"]) == number(most["mean"])
        return (
            f"is {high}"
            if same
            else f"runs from {number(least['mean'])} ({count(least.lags, 'lag')}) to {high}"
        )

    text = f"By least squares, the mean half-life of all pairs {runs(every)}."
    if len(near := known[known["sample"] == NEIGHBOURS]):
        text += f" For neighbours it {runs(near)}."
    return text


def lag_journal(table: pd.DataFrame, note: str) -> Journal:
    """Laid out as Table 1: a column for each number of lags."""
    lines = []
    for (sample, estimator), part in table.groupby(["sample", "estimator"], sort=False):
        source = ESTIMATORS[str(estimator)]
        if sample in (ALL_PAIRS, NEIGHBOURS):
            panel = f"{str(sample).capitalize()}, {source}"
            rows = {"mean": 2, "median": 2, "pairs": 0}.items()
            lines += [
                Line(STATISTICS[name], _entries(part[name], decimals), panel) for name, decimals in rows
            ]
        else:
            lines.append(Line(source.capitalize(), _entries(part["mean"], 2), str(sample)))
    return Journal("Number of lags", [("", str(lags)) for lags in table.lags.unique()], lines, [note])


def lags(view: RobustnessView) -> Iterator[Block]:
    result, panel = view.run(BY_LAGS), view.panel
    table, unit = result.table, time_unit(panel)
    yield Finding(lag_finding(table, panel))
    if not (table.status == OK).any():
        return
    every = table[table["sample"] == ALL_PAIRS]
    yield from _left_out(every, "With " + every.lags.map(lambda lags: count(lags, "lag")))
    if every.pairs.min() < (1 - UNFAIR_SHARE) * every.pairs.max():
        yield Caution(
            f"More lags need longer unbroken runs of prices, so the columns hold from "
            f"{every.pairs.min():,} to {every.pairs.max():,} pairs."
        )
    yield Controls("a", "b")
    yield Chart(
        "The mean half-life at each number of lags",
        figures.by_lags(table, unit, ESTIMATORS),
        table,
        "The loadings ignore the lagged changes, so with lags they can mislead.",
    )
    journal = lag_journal(table, f"Least squares on {panel.calendar.frequency} prices. {WITHOUT}")
    yield Table(
        f"Half-lives by the number of lags ({unit})", table, "As Brunt and Cannon’s Table 1.", journal=journal
    )
