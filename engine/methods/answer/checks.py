"""What would change the Answer: its verdicts under each check, as a table and in words."""

import numpy as np
import pandas as pd

from engine.core.wording import listed
from engine.models.checks import FEW_MARKETS, MOST_REGIONS
from engine.models.findings import QUESTIONS, Findings, finding_seconds
from engine.models.grading import Grade
from engine.models.trials import Trial
from engine.panel import Panel

SUBJECTS = {"gaps": "the size of gaps", "pull": "pull", "speed": "speed", "speed_change": "a change of speed"}
_COLUMNS = ["kind", "left_out", "prices", "question", "verdict", "estimate", "low", "high", "changed"]
METHOD = (
    "Each verdict is found afresh without each region and block, without each market (among over twenty, "
    "those "
    "that sway it most), with steps in single series spliced, with doubted prices and seasons left in, "
    "without "
    "prices that may have been filled in, with gaps followed half and twice as long, at a lower frequency, "
    "and "
    "with other neighbours. It is fragile if a check changes it, or moves its estimate by more than a "
    "factor of "
    "1.5, unless the check only loses precision. Pull from neighbours is also fragile unless their recent "
    "changes foretell a market's next change better than distant markets' do, which lasting weather cannot "
    "cause."
)


def checks_table(found: Findings, tried: list[Trial]) -> pd.DataFrame:
    """`changed` says that the verdict reads otherwise, and `overturns` that this is more than lost
    precision."""
    rows = [("nothing", "nothing", 0, *row, False, False, "", "as it stands") for row in found.rows()]
    for trial in tried:
        check, claim = trial.check, trial.claim
        name = check.key.partition(":")[2] if check.kind == "region" else check.name
        changed = claim.verdict != found.claim(trial.question).verdict
        figures = claim.verdict, claim.estimate, claim.low, claim.high
        rows.append(
            (
                check.kind,
                name,
                trial.prices,
                trial.question,
                *figures,
                changed,
                trial.overturns,
                check.key,
                check.change,
            )
        )
    return pd.DataFrame(rows, columns=[*_COLUMNS, "overturns", "check", "change"])


def fragile_sentence(grades: dict[str, Grade]) -> str:
    """To follow the quotable paragraph, with a space before it; or nothing."""
    fragile = [SUBJECTS[question] for question, grade in grades.items() if grade.overturned_by]
    verb = "findings on {} are" if len(fragile) > 1 else "finding on {} is"
    return f" The {verb.format(listed(fragile))} fragile." if fragile else ""


def checks_sentence(grades: dict[str, Grade], tried: list[Trial]) -> str:
    fragile = [
        f"The verdict on {SUBJECTS[question]} turns on {listed(grade.overturned_by, 4)}."
        for question, grade in grades.items()
        if grade.overturned_by
    ]
    firm = [SUBJECTS[question] for question in QUESTIONS if grades[question].strength == "firm"]
    checks = len({trial.check.key for trial in tried})
    one = len(firm) == 1
    holding = f"The verdict{'s' * (not one)} on {listed(firm)} hold{'s' * one} under all {checks} checks."
    return " ".join(fragile + [holding] * bool(firm)) or "These prices give no verdict to check."


def checking_seconds(panel: Panel) -> float:
    markets, regions = (
        len(panel.markets),
        len({panel.geography.regions.get(market) for market in panel.markets}),
    )
    turns = 7 + (markets if markets <= FEW_MARKETS else 5) + np.clip(regions - 1, 0, MOST_REGIONS)
    return float(turns * finding_seconds(panel))
