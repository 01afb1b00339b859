"""The Answer's findings under each check, and the grades that follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.progress import report
from engine.core.result import OK
from engine.models.adjustment.pull import Pull, passed_on
from engine.models.adjustment.speed import sway
from engine.models.checks import FEW_MARKETS, MANY_MARKETS, Check, checks_for
from engine.models.findings import QUESTIONS, Findings
from engine.models.grading import Claim, Grade, graded, overturns

LASTING_WEATHER = "lasting weather (which could look the same)"
_SUBJECT = {"gaps": "gaps", "pull": "pull", "speed": "speed", "speed_change": "speed"}


@dataclass(frozen=True)
class Trial:
    """One finding under one check."""

    check: Check
    question: str
    claim: Claim
    overturns: bool
    prices: int  # fewer than the findings have


def checks_of(found: Findings) -> list[Check]:
    """With the markets that sway each finding most, where there are too many to leave out each."""
    if not FEW_MARKETS < len(found.record.panel.markets) <= MANY_MARKETS:
        return checks_for(found.record)
    gaps, change = found.record.gaps, found.change.comparison
    early, late = (
        sway(gaps, *period) for period in zip(change.curves, change.periods, change.weights, strict=True)
    )
    swaying = [
        int(np.abs(by_market).argmax())
        for by_market in (sway(gaps, found.curve), late - early)
        if by_market.any()
    ]
    return checks_for(found.record, [*found.gaps.leaning, *found.pulls.deciding.leaning, *swaying])


def under(found: Findings, check: Check, whole: bool = False) -> Findings:
    """Unless the `whole` is wanted, the size of gaps is estimated again only if the check bears on it."""
    return Findings(check.record(), None if whole or "gaps" in check.bears_on else found)


def trials(found: Findings, questions: Sequence[str] = QUESTIONS) -> Iterator[Trial]:
    checks, prices = checks_of(found), np.isfinite(found.record.levels).sum()
    for done, check in enumerate(checks):
        report(done / len(checks), "Putting each verdict to its checks")
        if not (asked := [question for question in questions if _SUBJECT[question] in check.bears_on]):
            continue
        again = under(found, check)
        fewer = int(prices - np.isfinite(again.record.levels).sum())
        if (
            check.kind == "frequency"
            and "speed_change" in asked
            and _closes_within(found, again.record.panel.own_periods_per_row)
        ):
            asked = [question for question in asked if question != "speed_change"]
        for question in asked:
            claim = again.claim(question)
            against = (
                _against_pull(found, again) if question == "pull" else overturns(found.claim(question), claim)
            )
            yield Trial(
                check, question, claim, against and found.claim(question).verdict != "cannot tell", fewer
            )


def _closes_within(found: Findings, periods: float) -> bool:
    """Whether gaps did so in either of the periods compared: a coarser record then holds no news of the
    change."""
    change = found.change.comparison
    return change.before.half_life < periods or change.after.half_life < periods


def _against_pull(found: Findings, again: Findings) -> bool:
    """Each test is set against itself, as a share of a gap in one of the first reading's periods."""
    rows = again.record.panel.own_periods_per_row / found.record.panel.own_periods_per_row

    def changed(base: Pull, checked: Pull) -> bool:
        if base.status != OK or checked.status != OK:
            return False
        root = float(np.clip(1 - base.closing, 0.01, 0.999))
        scale = (1 - root) / (1 - root**rows)
        first = Claim("", base.share, base.low, base.high, null=0)
        second = replace(
            first, estimate=scale * checked.share, low=scale * checked.low, high=scale * checked.high
        )
        if not base.found:
            return checked.found and second.estimate > first.estimate
        return overturns(first, second)

    near = changed(found.pulls.neighbours, again.pulls.neighbours)
    return near or (not found.pulls.neighbours.found and changed(found.pulls.level, again.pulls.level))


def grades(found: Findings, tried: Sequence[Trial], questions: Sequence[str] = QUESTIONS) -> dict[str, Grade]:
    result = {}
    for question in questions:
        claim = found.claim(question)
        names = [trial.check.name for trial in tried if trial.question == question and trial.overturns]
        if question == "pull" and claim.verdict == "neighbours" and not passed_on(found.record):
            names.append(LASTING_WEATHER)
        result[question] = graded(claim, names)
    return result


def is_firm(found: Findings, question: str) -> bool:
    """As `grades` says, but stopping at the first thing that overturns the verdict."""
    if grades(found, [], [question])[question].strength != "firm":
        return False
    return not any(trial.overturns for trial in trials(found, [question]))
