"""Cointegration and convergence: every pair, and the chosen one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from components.figures import leadership as figures
from components.figures.maps import can_map, unplaced_note
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Table, Text
from components.pages.leadership.shared import OUTCOME_COLUMNS, LeadershipView, commonest, titled
from components.wording import count, listed, number, percent
from engine.core.result import OK
from engine.methods.cointegration import COINTEGRATION, PAIR_COINTEGRATION
from engine.methods.cointegration.every_pair import ALL_AGREE, DISAGREE, NONE_FOUND, VOTERS
from engine.methods.cointegration.gap_classes import (
    CATCHING_UP,
    CONVERGED,
    DIVERGING,
    UNDECIDED,
    WANDERING,
    WIDENING,
)
from engine.models.relations.gapped_fit import LEVEL
from engine.models.series import gap_series

MOST_LINKS, MOST_IN_MATRIX = 4000, 250
SHORT = 200  # below this many periods, the test of a one-to-one relation rejects a true one too often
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
P_LIMITS = "Simulated p-values stop at 0.001 and 0.999."
STATES = {
    CONVERGED: "had converged",
    CATCHING_UP: "were catching up",
    DIVERGING: "were diverging",
    UNDECIDED: "cannot be classed",
}


def _classes(tested: pd.DataFrame) -> str:
    if len(tested) == 1:
        pair = tested.iloc[0]
        return f"{pair.market_a} and {pair.market_b} {STATES[pair.verdict]}."
    counts = tested.verdict.value_counts()
    if len(counts) == 1:
        return f"All {len(tested):,} pairs {STATES[tested.verdict.iloc[0]]}."
    parts = [
        f"{counts[verdict]:,} {state.replace('were', 'was') if counts[verdict] == 1 else state}"
        for verdict, state in STATES.items()
        if verdict in counts
    ]
    return f"Of {len(tested):,} pairs, {listed(parts)}."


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


def every_pair(view: LeadershipView) -> Iterator[Block]:
    settings, panel, table = view.settings, view.panel, view.run(COINTEGRATION).table
    tested = table[table.status == OK]
    if tested.empty:
        yield Finding(f"No pair could be tested: {commonest(table.status)}.")
        return
    yield Finding(_classes(tested))
    if (steady := int((tested["rank"] == 2).sum())) >= len(tested) / 4:
        yield Caution(
            f"In {steady:,} of these pairs each price returned to a usual level of its own. Such a pair "
            "passes these tests even if no goods moved between its markets, so the speed on the Pairs page "
            "says more."
        )
    reading = (
        "Converged: the gap kept returning to a usual level, which need not be zero. Catching up: to a "
        "narrowing trend. Diverging: to a widening trend, or it wandered with a half-life shown to exceed "
        f"{settings.slowest:g} years. Undecided: the tests lack power or disagree."
    )
    if can_map(panel) and settings.pairs == "neighbours" and len(tested) <= MOST_LINKS:
        figure = figures.verdict_map(panel, table, settings.a, settings.b)
        yield Chart(
            "Convergence between neighbours", figure, table, f"{reading} {unplaced_note(panel)}".strip()
        )
    elif 2 < len(panel.markets) <= MOST_IN_MATRIX:
        figure = figures.verdict_matrix(panel, table)
        yield Chart(
            "Convergence, pair by pair", figure, table, reading, "Click a cell to see that pair below."
        )
    if len(tested) > 1:
        yield Text(_agreement(tested))
    if len(tested) < len(table):
        yield Text(
            f"{len(table) - len(tested):,} more could not be tested. The commonest reason: "
            f"{commonest(table.status[table.status != OK])}."
        )
    yield Fold(
        "The tests of every pair", [Table("Cointegration of pairs", titled(table, PAIR_COLUMNS), P_LIMITS)]
    )


def _dearer(gap: float, a: str, b: str) -> str:
    return f"{a if gap > 0 else b} {percent(np.expm1(abs(gap) / 100))} dearer"


def _relation(pair: pd.Series) -> str:
    if pair.cointegrated == NONE_FOUND:
        return "No test finds the prices cointegrated, which does not prove that they were unrelated."
    finders = [TEST_NAMES[test].removesuffix(" (trace)") for test in VOTERS if pair[f"{test}_p"] <= LEVEL]
    text = "All three tests find the prices cointegrated."
    if pair.cointegrated == DISAGREE:
        text = f"The three tests disagree: cointegration is found only by {listed(finders)}."
    if pair["rank"] == 2:
        return f"{text} But each price returned to a level of its own, which needs no trade."
    if pair["rank"] == 1:
        rejected = pair.one_to_one_p <= LEVEL
        text += (
            f" In the long run, 1% more in {pair.market_b} went with {number(pair.johansen_slope)}% more in "
            f"{pair.market_a}, which {'differs' if rejected else 'cannot be told apart'} from one to one."
        )
        text += " In so few periods that test rejects too often." if rejected and pair.nobs < SHORT else ""
    return text


def one_pair(view: LeadershipView) -> Iterator[Block]:
    yield Controls("a", "b")
    result, a, b = view.run(PAIR_COINTEGRATION), str(view.settings.a), str(view.settings.b)
    pair = result.tables["verdict"].iloc[0]
    trending = pair.verdict == CATCHING_UP or pair.reason == WIDENING
    if pair.status != OK:
        yield Finding(f"{a} and {b} could not be tested: {pair.status}.")
    else:
        finding = f"{a} and {b} {STATES[pair.verdict]}: {pair.reason}."
        if trending:
            first, last = (
                _dearer(gap, pair.market_a, pair.market_b) for gap in (pair.gap_first, pair.gap_last)
            )
            finding += f" The trend began with {first} and ended with {last}."
        yield Finding(finding)
        if pair.reason == WANDERING:
            yield Caution(
                "A single lasting shift in the gap, such as a new tariff or measure, also looks like this."
            )
        yield Text(_relation(pair))
    gap = gap_series(view.panel, a, b).trimmed()
    if len(gap):
        trend = np.linspace(pair.gap_first, pair.gap_last, len(gap)) * (1 if pair.market_a == a else -1)
        drawn = pd.DataFrame({"date": gap.dates, "gap": 100 * gap.values, "trend": trend})
        figure = figures.gap_and_trend(view.panel, drawn, a, b, trending)
        yield Chart(f"The price gap between {a} and {b}", figure, drawn, f"Above zero, {a} was dearer.")
    if pair.status == OK:
        tests = titled(result.table.assign(test=result.table.test.map(TEST_NAMES)), OUTCOME_COLUMNS)
        reading = f"{pair.market_a} is regressed on {pair.market_b}. {P_LIMITS}"
        yield Fold("The tests of this pair", [Table("Cointegration tests", tests, reading)])
