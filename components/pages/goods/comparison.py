"""Whether the goods' answers differ, in a sentence."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
import scipy

from components.pages.goods.choices import named
from engine.core.wording import listed, number

# Pull is left out: its estimate measures another thing under each verdict.
COMPARED = {"gaps": "the trend of their gaps", "speed": "how fast gaps closed", "speed_change": ""}
GAP_VERDICTS = {"narrowed": "narrowed", "widened": "widened", "no clear change": "showed no clear change"}


def _clearest_difference(answered: pd.DataFrame) -> tuple[Any, Any] | None:
    """The lower and the higher of two answers whose intervals stay apart when widened for the many tries."""
    rows = answered.itertuples()
    pairs = [(low, high) for low, high in permutations(rows, 2) if low.question == high.question]
    # Two like intervals part at √2 × 1.96 standard errors. Bonferroni's bar is higher for over nine pairs.
    needed = max(1.0, scipy.special.ndtri(1 - 0.05 / len(pairs)) / (1.96 * 2**0.5))

    def apart(lower: Any, higher: Any) -> float:
        if not lower.high < higher.low:
            return 0.0
        ends = np.array([lower.estimate, lower.high, higher.low, higher.estimate], float)
        ends = np.log(ends.clip(1e-6, 1e6))
        ends[3] = ends[3] if np.isfinite(higher.estimate) else ends[2]  # a gap that never closes
        return float((ends[3] - ends[0]) / max(ends[1] - ends[0] + ends[3] - ends[2], 1e-12))

    clearest = max(pairs, key=lambda pair: apart(*pair))
    return clearest if apart(*clearest) > needed else None


def _difference(lower: Any, higher: Any, unit: str) -> str:
    a, b, low, high = lower.good, higher.good, number(lower.estimate), number(higher.estimate)
    match lower.question:
        case "gaps":
            return f"late gaps were {low} times the early ones for {a}, but {high} times for {b}"
        case "speed" if np.isinf(higher.estimate):
            return f"half of a gap closed in {low} {unit} for {a}, while gaps in {b} did not close"
        case "speed":
            return f"half of a gap closed in {low} {unit} for {a}, but in {high} for {b}"
    return f"the late half-life was {low} times the early one for {a}, but {high} times for {b}"


def _gap_verdicts(answered: pd.DataFrame) -> str:
    rows = answered[answered["question"] == "gaps"]
    clauses = [
        f"{words} for {listed(goods, 3)}"
        for verdict, words in GAP_VERDICTS.items()
        if (goods := rows.loc[rows["verdict"] == verdict, "good"].tolist())
    ]
    return f" Gaps {'; they '.join(clauses)}." if clauses else ""


def _half_lives(answered: pd.DataFrame, unit: str) -> str:
    speeds = answered[(answered["question"] == "speed") & np.isfinite(answered["estimate"])]
    if len(speeds) < 2:
        return ""
    fast, slow = (speeds.sort_values("estimate").iloc[end] for end in (0, -1))
    if number(fast["estimate"]) == number(slow["estimate"]):
        return f" Half-lives are about {number(fast['estimate'])} {unit} for {listed([*speeds['good']], 3)}."
    return (
        f" Half-lives run from {number(fast['estimate'])} {unit} for {fast['good']} to "
        f"{number(slow['estimate'])} for {slow['good']}."
    )


def comparison(answers: pd.DataFrame, unit: str) -> str:
    """`answers` stacks the goods' Answer tables, with a column `good` and half-lives in `unit`."""
    answers = answers.assign(good=answers["good"].map(named))
    answered = answers[(answers["verdict"] != "cannot tell") & answers["estimate"].notna()]
    answered = answered[answered["question"].isin(COMPARED)]
    if answers["good"].nunique() < 2:
        return "Choose two goods or more to compare." + _gap_verdicts(answered)
    shared = set(answered["question"][answered["question"].duplicated()])
    if not (topics := [topic for question, topic in COMPARED.items() if topic and question in shared]):
        return "These prices are too few to compare the goods." + _gap_verdicts(answered)
    if pair := _clearest_difference(answered):
        return f"The goods differ. Most clearly, {_difference(*pair, unit)}."
    detail = _gap_verdicts(answered) or _half_lives(answered, unit)
    return f"No two of these goods clearly differ in {' or in '.join(topics)}.{detail}"
