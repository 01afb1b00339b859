"""Cointegration and convergence: every pair, and the chosen one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures.geography import leadership as figures
from components.figures.maps import can_map, unplaced_note
from components.frame.blocks import (
    Beside,
    Block,
    Caution,
    Chart,
    Controls,
    Finding,
    Fold,
    Heading,
    Link,
    Table,
    Text,
)
from components.pages.leadership.link import LeadershipView
from components.pages.leadership.phrases import OUTCOME_COLUMNS, commonest, gap_reading, titled
from engine.core.result import OK, Result
from engine.core.wording import count, listed, number, percent
from engine.methods.cointegration import COINTEGRATION, PAIR_COINTEGRATION
from engine.methods.cointegration.every_pair import ALL_AGREE, DISAGREE, NONE_FOUND, VOTERS
from engine.methods.cointegration.gap_classes import (
    CATCHING_UP,
    CONVERGED,
    DIVERGING,
    UNDECIDED,
    UNLIKE_UNITS,
    WANDERING,
    WIDENING,
)
from engine.models.relations.regression import LEVEL
from engine.models.series import gap_series

MOST_LINKS, MOST_IN_MATRIX = 4000, 250
TEST_NAMES = {
    "engle_granger": "Engle-Granger",
    "phillips_ouliaris": "Phillips-Ouliaris",
    "johansen_trace": "Johansen (trace)",
    "johansen_max": "Johansen (largest eigenvalue)",
    "johansen_second": "Johansen (second relation)",
    "one_to_one": "Johansen (one to one)",
    "gap_c": "Dickey-Fuller on the gap",
    "gap_ct": "Dickey-Fuller on the gap, with a trend",
}
PAIR_COLUMNS = {
    "market_a": "First market",
    "market_b": "Second market",
    "verdict": "Class",
    "cointegrated": "Cointegrated",
    "engle_granger_p": "Engle-Granger p",
    "phillips_ouliaris_p": "Phillips-Ouliaris p",
    "johansen_trace_p": "Johansen p",
    "rank": "Johansen rank",
    "one_to_one_p": "One-to-one p",
    "nobs": "Observations",
    "reason": "Why",
}
P_LIMITS = "Simulated p-values stop at 0.001, or at 0.005 where they are bootstrapped."
STATES = {
    CONVERGED: "kept returning to a usual level",
    CATCHING_UP: "narrowed steadily",
    DIVERGING: "widened or wandered",
    UNDECIDED: "cannot be classed",
}


def _classes(tested: pd.DataFrame) -> str:
    if len(tested) == 1:
        pair = tested.iloc[0]
        return f"The gap between {pair.market_a} and {pair.market_b} {STATES[pair.verdict]}."
    counts = tested.verdict.value_counts()
    if len(counts) == 1:
        return f"In all {len(tested):,} pairs, the gap {STATES[tested.verdict.iloc[0]]}."
    parts = [f"{state} in {counts[verdict]:,}" for verdict, state in STATES.items() if verdict in counts]
    return f"Of {len(tested):,} pairs, the gap {listed(parts)}."


def _agreement(tested: pd.DataFrame) -> str:
    said, single = tested.cointegrated.value_counts(), tested[tested["rank"] == 1]
    text = (
        "All three tests find cointegration in every pair."
        if list(said.index) == [ALL_AGREE]
        else (
            f"All three tests find cointegration in {count(said.get(ALL_AGREE, 0), 'pair')}, they disagree "
            f"on {said.get(DISAGREE, 0):,}, and none finds it in {said.get(NONE_FOUND, 0):,}."
        )
    )
    if len(single):
        text += (
            f" Of the {len(single):,} in which Johansen's test finds one long-run relation, "
            f"{(single.one_to_one_p > LEVEL).sum():,} may have moved one to one."
        )
    return text


def _picture(view: LeadershipView, table: pd.DataFrame) -> Chart | None:
    settings, panel = view.settings, view.panel
    reading = (
        "Greasley and Oxley's classes. Converged: the gap kept returning to a usual level, which need not be "
        "zero. Catching up: to a narrowing trend. Diverging: to a widening trend, or it wandered with a "
        f"half-life shown to exceed {settings.slowest:g} years."
    )
    if can_map(panel) and settings.pairs == "neighbours" and (table.status == OK).sum() <= MOST_LINKS:
        figure = figures.verdict_map(panel, table, settings.a, settings.b)
        return Chart("Gaps between neighbours", figure, table, f"{reading} {unplaced_note(panel)}".strip())
    if 2 < len(panel.markets) <= MOST_IN_MATRIX:
        figure = figures.verdict_matrix(panel, table)
        return Chart("Gaps, pair by pair", figure, table, reading, "Click a cell to see that pair.")
    return None


def _overview(result: Result) -> Iterator[Block]:
    table = result.table
    tested, returned = table[table.status == OK], table.verdict.isin([CONVERGED, CATCHING_UP])
    if returned.any():
        own_level = int((returned & (table["rank"] == 2)).sum())
        noisy = int((returned & (result.tables["second_look"].noisy_walk_p > LEVEL)).sum())
        errors = f"not ruled out in {noisy:,}" if noisy else "ruled out here"
        yield Text(
            "A gap that returns is no proof of trade. It also does so between isolated towns whose prices "
            f"each return to a level of their own ({own_level:,} of the {returned.sum():,} here), and "
            f"through recording errors ({errors})."
        )
        yield Link("See whether other markets pulled prices back", {}, "/answer")
    if len(tested) < len(table):
        yield Text(
            f"{len(table) - len(tested):,} more could not be tested. The commonest reason: "
            f"{commonest(table.status[table.status != OK])}."
        )
    said = [Text(_agreement(tested))] if len(tested) > 1 else []
    yield Fold(
        "The tests of every pair",
        [*said, Table("Cointegration of pairs", titled(table, PAIR_COLUMNS), P_LIMITS)],
    )


def every_pair(view: LeadershipView) -> Iterator[Block]:
    result, picture = view.attempt(COINTEGRATION), None
    if result is not None:
        tested = result.table[result.table.status == OK]
        if tested.empty:
            yield Finding(f"No pair could be tested: {commonest(result.table.status)}.")
            return
        yield Finding(_classes(tested))
        picture = _picture(view, result.table)
    yield Controls("a", "b")
    one = view.run(PAIR_COINTEGRATION)
    yield from [Beside(picture, *_one_pair(view, one))] if picture else _one_pair(view, one)
    if result is not None:
        yield from _overview(result)
    if (pair := one.tables["verdict"].iloc[0]).status == OK:
        tests = titled(one.table.assign(test=one.table.test.map(TEST_NAMES)), OUTCOME_COLUMNS)
        reading = f"{pair.market_a} is regressed on {pair.market_b}. {P_LIMITS}"
        yield Fold("The tests of the chosen pair", [Table("Cointegration tests", tests, reading)])


def _dearer(gap: float, a: str, b: str) -> str:
    return f"{a if gap > 0 else b} {percent(np.expm1(abs(gap) / 100))} dearer"


def _relation(pair: pd.Series) -> str:
    if pair.cointegrated == NONE_FOUND:
        return "No test finds the prices cointegrated, which does not prove that they were unrelated."
    finders = [TEST_NAMES[test].removesuffix(" (trace)") for test in VOTERS if pair[f"{test}_p"] <= LEVEL]
    text = "All three tests find the prices cointegrated."
    if pair.cointegrated == DISAGREE and 0 < len(finders) < len(VOTERS):
        text = f"The three tests disagree: cointegration is found only by {listed(finders)}."
    elif pair.cointegrated == DISAGREE:
        text = "Whether the prices seem cointegrated depends on which is regressed on the other."
    if pair["rank"] == 2:
        return f"{text} But each price returned to a level of its own, which needs no trade."
    if pair["rank"] == 1:
        rejected = pair.one_to_one_p <= LEVEL
        text += (
            f" In the long run, 1% more in {pair.market_b} went with {number(pair.johansen_slope)}% more in "
            f"{pair.market_a}, which {'differs' if rejected else 'cannot be told apart'} from one to one."
        )
    return text


def _one_pair(view: LeadershipView, result: Result) -> Iterator[Block]:
    a, b, pair = str(view.settings.a), str(view.settings.b), result.tables["verdict"].iloc[0]
    trending = pair.verdict == CATCHING_UP or pair.reason == WIDENING
    yield Heading(f"{a} and {b}")
    if pair.status != OK:
        yield Text(f"This pair could not be tested: {pair.status}.")
    else:
        said = f"Classed as {pair.verdict}: {pair.reason}."
        if trending:
            first, last = (
                _dearer(gap, pair.market_a, pair.market_b) for gap in (pair.gap_first, pair.gap_last)
            )
            said += f" The trend began with {first} and ended with {last}."
        if (trending or pair.verdict == CONVERGED) and result.tables["second_look"].noisy_walk_p[0] > LEVEL:
            said += " But a wandering gap that was badly recorded could look the same."
        yield Text(said)
    gap = gap_series(view.panel, a, b).trimmed()
    if len(gap):
        trend = np.linspace(pair.gap_first, pair.gap_last, len(gap)) * (1 if pair.market_a == a else -1)
        drawn = pd.DataFrame({"date": gap.dates, "gap": 100 * gap.values, "trend": trend})
        figure = figures.gap_and_trend(view.panel, drawn, trending or pair.reason == UNLIKE_UNITS)
        yield Chart(f"The price gap between {a} and {b}", figure, drawn, gap_reading(view))
    if pair.reason == WANDERING:
        yield Caution(
            "A single lasting shift in the gap, such as a new tariff or measure, also looks like this."
        )
    if pair.status == OK:
        yield Text(_relation(pair))
