"""Robustness: whether a half-life, and its change between two periods, survive other choices of method."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from components.figures.speed import robustness as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Link, Table, Text
from components.frame.page import Page, Section
from components.frame.view import View
from components.pages.speed_lines import (
    allowing_for_error,
    as_in_the_answer,
    between_periods,
    isolation,
    on_least_squares,
)
from engine.core.result import OK, Result
from engine.core.wording import count, duration, number, time_unit
from engine.errors import InputError
from engine.methods.closing import CLOSING_SPEED
from engine.methods.robustness import ROBUSTNESS, TWO_PERIOD_INTERVALS, TWO_PERIODS
from engine.methods.robustness.grid import NOT_CLOSING
from engine.methods.robustness.variations import TwoPeriodIntervalSettings
from engine.models.pair_model.pair_choice import NeighboursFirst
from engine.models.pair_model.windows import spoken_years
from engine.panel import Panel

_CHOICES_IN_WORDS = {
    "frequency": "how often prices are read",
    "sampling": "whether prices are averaged",
    "lags": "the number of lags",
    "seasonal": "allowing for seasons",
    "estimator": "the estimator",
}
_RATIO = "Second half-life ÷ first (below 1 is faster)"


class RobustnessPageSettings(NeighboursFirst, TwoPeriodIntervalSettings):
    pass


RobustnessView = View[RobustnessPageSettings]


def _subject(settings: RobustnessPageSettings) -> str:
    if settings.scope == "pair":
        return f"between {settings.a} and {settings.b}"
    between = "between neighbours" if settings.pairs == "neighbours" else "between markets"
    return f"{between} in {settings.region}" if settings.scope == "region" else between


def _scope(view: RobustnessView) -> dict[str, Any]:
    """The settings that point a noise-robust analysis at the same markets."""
    settings, regions = view.settings, view.panel.geography.regions
    if settings.scope == "region":
        return {"only": tuple(m for m in view.panel.markets if regions.get(m) == settings.region)}
    return {"pair": (settings.a, settings.b)} if settings.scope == "pair" else {}


def _ranked_choices(result: Result) -> pd.DataFrame:
    influence = result.tables["influence"]
    return influence[influence.status == OK]


def _choice_that_matters(result: Result, what: str) -> str:
    if not len(ranked := _ranked_choices(result)):
        return ""
    choice, factor = _CHOICES_IN_WORDS[ranked.choice.iloc[0]], ranked.factor.iloc[0]
    if np.isinf(factor):
        return f" What matters most is {choice}, which alone can decide whether gaps close at all."
    effect = f"{number(factor)}-fold" if factor >= 1.95 else f"by {number(100 * (factor - 1))}%"
    return f" What matters most is {choice}, which alone typically moves {what} {effect}."


def _left_out(table: pd.DataFrame, used: pd.DataFrame) -> Iterator[Block]:
    if len(rest := table.drop(used.index)):
        reason = rest.status.mode().iloc[0]
        yield Text(f"Another {count(len(rest), 'combination')} gave no usable answer (most often: {reason}).")


def _choices_in_order(result: Result) -> list[str]:
    return list(_ranked_choices(result).choice) or ["estimator"]


def half_life(view: RobustnessView) -> Iterator[Block]:
    settings, panel = view.settings, view.panel
    extra = {"pair": ("a", "b"), "region": ("region", "pairs"), "dataset": ("pairs",)}[str(settings.scope)]
    try:
        result = view.attempt(ROBUSTNESS)
    except InputError:
        yield Controls("scope", *extra)  # the way out of most refusals
        raise
    if result is None:
        yield Controls("scope", *extra)
        return
    table = result.table
    used, closing = table[table.status.isin([OK, NOT_CLOSING])], table[table.status == OK]
    if not len(closing):
        yield Controls("scope", *extra)
        yield Caution(f"No method gives a half-life {_subject(settings)}: {table.status.mode().iloc[0]}.")
        return
    robust = view.run(CLOSING_SPEED, **_scope(view))
    ways = "" if len(used) == len(closing) else f"{len(closing)} of "
    yield Finding(
        f"{robust.summary['sentence']} By least squares, {ways}{count(len(used), 'method')} give from "
        f"{number(closing.half_life.min())} to {duration(closing.half_life.max(), panel)}."
    )
    yield from isolation(robust)
    yield Controls("scope", *extra)
    own, best = closing[closing.own_choice].half_life, robust.table.query("status == @OK").half_life
    marks = dict.fromkeys(best, "allowing for error") or dict.fromkeys(own, "your settings")
    yield Chart(
        f"The least-squares half-life {_subject(settings)}, under each choice of method",
        figures.by_choice(
            closing, "half_life", _choices_in_order(result), f"Half-life ({time_unit(panel)})", marks
        ),
        table,
        "Each dot is one combination of choices, and appears once in each group. The choices that matter "
        "most, all else being equal, come first. The bar marks the middle of a row.",
    )
    low, high = closing.half_life.quantile([0.25, 0.75])
    yours = f" Your own frequency and lags give {duration(own.iloc[0], panel)}." if len(own) else ""
    yield Text(
        f"Half of the methods give between {number(low)} and {duration(high, panel)}.{yours}"
        f"{_choice_that_matters(result, 'it')}"
    )
    yield from on_least_squares(result)
    if settings.scope == "dataset":
        yield from as_in_the_answer(view)
    if coarse := int(closing.below_one_reading.sum()):
        yield Text(
            f"In {count(coarse, 'combination')} the gap halves between one reading and the next. Such a "
            "half-life says more about how seldom prices are read than about the markets."
        )
    yield from _left_out(table, used)
    influence = result.tables["influence"].replace({"choice": figures.CHOICE_NAMES})
    influence.columns = ["Choice", "Highest ÷ lowest half-life", "Comparisons", "Status"]
    yield Fold(
        "How much each choice matters", [Table("Changing one choice, with all others equal", influence)]
    )


def _verdicts(table: pd.DataFrame) -> np.ndarray:
    known = [table.ratio_high < 1, table.ratio_low > 1, table.ratio_low.isna()]
    return np.select(known, ["Faster", "Slower", "No interval"], "Could be chance")


def _named(panel: Panel, start: int, stop: int) -> str:
    """Rows as years if they are whole years, and otherwise by their dates."""
    first, last = panel.first + start, panel.first + stop - 1
    before, opening, closing, after = panel.calendar.years([first - 1, first, last, last + 1])
    if (before < opening or first == panel.first) and (closing < after or last == panel.last):
        return f"in {spoken_years(panel.calendar, first, last)}"
    return f"from {panel.calendar.spoken(first)} to {panel.calendar.spoken(last)}"


def _change_finding(used: pd.DataFrame, settings: RobustnessPageSettings, panel: Panel) -> str:
    before, after = (_named(panel, *rows) for rows in settings.periods(panel).tolist())
    faster, slower = int((used.ratio < 1).sum()), int((used.ratio > 1).sum())
    direction, most = ("faster", faster) if faster >= slower else ("more slowly", slower)
    ways = f"all {len(used)}" if most == len(used) else f"{most} of {len(used)}"
    finding = f"By least squares, gaps {_subject(settings)} closed {direction} {after} than {before} "
    finding += f"under {ways} methods"
    if min(faster, slower) > 0:
        finding += f", and {'more slowly' if direction == 'faster' else 'faster'} under {min(faster, slower)}"
    if "ratio_low" not in used:
        return f"{finding}. Whether that is more than chance needs the bootstrap."
    tested = used[used.ratio_low.notna()]
    rose, fell = int((tested.ratio_high < 1).sum()), int((tested.ratio_low > 1).sum())
    sure, opposite = (rose, fell) if direction == "faster" else (fell, rose)
    if sure > 0.75 * len(tested) and not opposite and most >= 0.9 * len(used):
        verdict = "they agree, but better or worse records would sway them all alike"
    elif max(sure, opposite) <= 0.1 * len(tested):
        verdict = "they show no change"
    else:
        verdict = "their verdict depends on the method"
    against = f", and {opposite} show the opposite" if opposite else ""
    evidence = f"Of the {len(tested)} with an interval, {sure or 'none'} can rule out chance{against}"
    return f"{finding}. {evidence}: {verdict}."


def change(view: RobustnessView) -> Iterator[Block]:
    yield Controls("before_start", "before_end", "after_start", "after_end")
    result = view.attempt(TWO_PERIOD_INTERVALS)
    if result is None:
        result = view.run(TWO_PERIODS)
    table = result.table
    used = table[table.status == OK]
    if not len(used):
        yield Caution(f"No method can compare these two periods: {table.status.mode().iloc[0]}.")
        return
    if robust := between_periods(view, **_scope(view)):
        yield Finding(allowing_for_error(robust))
    yield Text(_change_finding(used, view.settings, view.panel))
    yield Link("See the Answer, which compares all markets at the likeliest date", {}, "/answer")
    if len(drawn := used[np.isfinite(used.ratio) & (used.ratio > 0)]):
        if "ratio_low" in drawn:
            yield Chart(
                "The change under each method, with its 95% interval",
                figures.ranked_intervals(drawn.assign(verdict=_verdicts(drawn)), "Second half-life ÷ first"),
                table,
                "An interval wholly under the line means that gaps closed faster in the second period. The "
                "methods share one set of prices, so they are not separate pieces of evidence.",
            )
        yield Chart(
            "The change under each choice of method",
            figures.by_choice(drawn, "ratio", _choices_in_order(result), _RATIO, {1: "no change"}),
            table,
            "Left of the line, gaps closed faster in the second period."
            + _choice_that_matters(result, "the ratio"),
        )
    if undrawn := len(used) - len(drawn):
        yield Text(
            f"Counted but not drawn: {count(undrawn, 'method')} under which gaps close in one period only."
        )
    yield from _left_out(table, used)


PAGE = Page(
    "/robustness",
    "Robustness",
    "Would my conclusion survive a referee?",
    "trust",
    20,
    RobustnessPageSettings,
    (Section("", half_life, "The half-life"), Section("Did gaps close faster in a later period?", change)),
    rare=("lags_tried", "min_obs", "most_pairs", "draws"),
)
