"""The size of shocks, their correlation and the speed of closing on one time axis, and what moved gaps."""

import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import pandas as pd

from components.figures.speed import over_time as figures
from components.figures.windows import years
from components.frame.blocks import Beside, Block, Caution, Chart, Controls, Finding, Fold, Row, Text
from components.frame.view import NotReady
from components.pages.over_time import causes
from components.pages.over_time.link import PERIODS, OverTimeView, two_periods, way_back, which_pairs
from components.pages.speed_lines import as_in_the_answer, into_compare, isolation
from engine.core.wording import number
from engine.errors import InputError
from engine.methods.closing import CLOSING_SPEED, CLOSING_WINDOWS
from engine.methods.pairs import ROLLING, SHOCK_WINDOWS
from engine.panel import Panel

NOTABLE_FACTOR = 1.5  # a sharp change that may be chance is mentioned only if it is as large


def _between(sample: str, sentence: str) -> str:
    return f"Between {sample}, {sentence[0].lower()}{sentence[1:]}"


def sharpest_sentence(row: Any, panel: Panel) -> str:
    """From a row of `shock-windows`' table `sharpest`."""
    if not row.beyond_chance and 1 / NOTABLE_FACTOR < row.ratio < NOTABLE_FACTOR:
        return ""
    then, now = (
        years(SimpleNamespace(start=getattr(row, f"{side}_start"), end=getattr(row, f"{side}_end")), panel)
        for side in ("before", "after")
    )
    subject, unit = ("The size", "%") if row.measure == "shock_size" else ("The correlation", "")
    doubt = "" if row.beyond_chance else ", though among so many windows that could be chance"
    return (
        f"{subject} of shocks {'rose' if row.after > row.before else 'fell'} most sharply from "
        f"{number(row.before)}{unit} in {then} to {number(row.after)}{unit} in {now}{doubt}."
    )


def _drawn(windows: pd.DataFrame, cells: pd.DataFrame, dates: list[str]) -> pd.DataFrame:
    """Each window's row, and then each period's."""
    periods = pd.DataFrame({"span": "period", "start": dates[::2], "end": dates[1::2]})
    levels = {name: cells.estimate[cells.measure == name].to_numpy() for name in figures.THREE}
    return pd.concat([windows.assign(span="window"), periods.assign(**levels)], ignore_index=True)


def through_time(view: OverTimeView) -> Iterator[Block]:
    settings, panel, sample = view.settings, view.panel, view.settings.sample
    controls = Controls("window", "step", *which_pairs(view))
    try:
        shocks, speeds = (
            view.run(SHOCK_WINDOWS, **settings.scope),
            view.run(CLOSING_WINDOWS, **settings.scope),
        )
        compared = two_periods(view)
    except (InputError, NotReady):
        yield Controls(*controls.names, *PERIODS)  # the way out of most refusals
        yield from way_back(view)
        raise
    changes = compared.tables["changes"].set_index("measure")
    sharp = shocks.tables["sharpest"]
    sharp = sharp[sharp.beyond_chance.astype(bool) | sharp.measure.map(changes.verdict).eq("no clear change")]
    sharpest = {row.measure: sharpest_sentence(row, panel) for row in sharp.itertuples()}
    # A rise that passed hides between two long periods, so it is said at once.
    hidden = [
        m for m in sharp.measure[sharp.beyond_chance.astype(bool)] if changes.verdict[m] == "no clear change"
    ]
    yield Finding(" ".join([_between(sample, compared.summary["finding"]), *map(sharpest.pop, hidden)]))
    yield from (
        block for block in isolation(view.run(CLOSING_SPEED, pairs="all")) if isinstance(block, Caution)
    )
    yield controls

    speed = speeds.table[["half_life", "low", "high"]].rename(
        columns={"low": "half_life_low", "high": "half_life_high"}
    )
    windows = pd.concat([shocks.table.drop(columns=["year", "status"]), speed], axis=1)
    if (speed.half_life < math.inf).mean() < 0.5:  # one pair, or a short window, seldom has enough prices
        windows["half_life_least_squares"] = view.quietly(ROLLING, **settings.scope).table.half_life
    if windows[list(figures.THREE)].isna().all(axis=None):
        yield Text(
            f"No window could be estimated: {shocks.table.status.mode()[0]}. A longer window may help."
        )
    else:
        chart = Chart(
            f"Shocks and speed between {sample}, in {settings.window}-year windows",
            figures.three_measures(panel, windows, compared.table, settings.periods(panel)),
            _drawn(windows, compared.table, [getattr(settings, name) for name in PERIODS]),
            "Like for like. Dashes mark the two periods; the band is a 95% interval. Recording error "
            "counts as a shock."
            + " A line breaks where its window cannot tell."
            * bool(windows[list(figures.THREE)].isna().any(axis=None)),
        )
        yield Beside(chart, *causes.in_brief(view, compared))

    if "from about" in (dated := speeds.summary["sentence"].partition(":")[0]):
        sharpest["half_life"] = f"At the likeliest date, {dated[0].lower()}{dated[1:]}."
    sentences = [f"{changes.sentence[name]} {sharpest.get(name, '')}".strip() for name in figures.THREE]
    yield from map(Text, [*sentences[:-1], _between(sample, sentences[-1])])
    if not settings.pair:
        yield from as_in_the_answer(view)
    yield Row(into_compare(view, settings.pair), *way_back(view))
    yield Fold("Choose the two periods, or one pair", [Controls(*PERIODS, *("a", "b") * (not settings.pair))])
