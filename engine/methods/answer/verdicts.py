"""The `answer` analysis: four graded verdicts with their sentences, and the numbers behind their pictures."""

from typing import Any, Self

import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.progress import report, within
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import InputError, SettingError
from engine.methods.answer import checks, details, quotable
from engine.models import references
from engine.models.adjustment import tables
from engine.models.checks import Check, checks_for
from engine.models.findings import QUESTIONS, Findings, find, finding_seconds
from engine.models.grading import Grade
from engine.models.pair_model.fits import PairModel, expected_seconds
from engine.models.pair_model.references import BRUNT_CANNON
from engine.models.trials import grades, trials, under
from engine.panel import Panel
from engine.wording import sentences


class CheckSettings(PanelSettings):
    """There is nothing to tune: only which prices to use."""

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if len(checked.included(panel).markets) < 2:
            raise InputError("Whether markets were integrated can only be asked of at least two of them.")
        return checked


class AnswerSettings(CheckSettings):
    grade: bool = setting(True, "Grade the verdicts", "Puts each to its checks, which takes some seconds.")
    without: str | None = setting(
        None,
        "Under one check",
        "A key from the table of checks. The verdicts are then not graded.",
        max_length=300,
    )


def _chosen_check(found: Findings, key: str) -> Check:
    known = {check.key: check for check in checks_for(found.record) if not check.settings}
    if key not in known:
        raise SettingError(
            "without", f"these prices have no check “{key[:60]}”. They have: {', '.join(known)}."
        )
    return known[key]


def _sentences(found: Findings, least_squares: float) -> list[str]:
    panel = found.record.panel
    speed = sentences.speed_sentence(found.speed, panel, among=sentences.ALL_PAIRS * (len(panel.markets) > 2))
    worded = {
        "gaps": [sentences.gaps_sentence(found.gaps, panel)],
        "pull": [sentences.pull_sentence(found.pulls, panel)],
        "speed": [speed, sentences.least_squares_sentence(least_squares, panel) * (found.speed.status == OK)],
        "speed_change": [sentences.change_sentence(found.change, panel)],
    }
    for episode in found.episodes:
        worded[episode.question].append(sentences.episode_sentence(episode, panel))
    return [" ".join(parts).strip() for parts in worded.values()]


def answer(panel: Panel, settings: AnswerSettings) -> Result:
    """Four verdicts: σ-convergence by a PPML index, error correction by instrumental variables, and the
    half-life and its change from the variogram of gaps."""
    report(0, "Measuring gaps, pull and speed")
    found, check = find(panel), None
    if settings.without:
        found = under(found, check := _chosen_check(found, settings.without), whole=True)
    table = pd.DataFrame(found.rows(), columns=["question", "verdict", "estimate", "low", "high"])
    least_squares = details.least_squares(found.record.panel)
    summary: dict[str, Any] = {
        "paragraph": quotable.paragraph(found, panel),
        "limits": quotable.limits(found, panel),
        "isolation": sentences.isolation_sentence(found.pulls, found.speed, panel),
        "records": quotable.records_note(found, panel),
        "change_dates": [panel.dates[row] for row in found.change.rows or ()],
        "gap_periods": [
            {"start": panel.dates[rows.start], "end": panel.dates[rows.stop - 1], "gap": gap}
            for rows, gap in zip(found.gaps.periods, (found.gaps.early, found.gaps.late), strict=True)
            if found.gaps.status == OK
        ],
        "under": f"This is the answer {check.change}." if check else "",
        "checks": "",
    }
    graded, tried = dict.fromkeys(QUESTIONS, Grade()), []
    if settings.grade and not check:
        with within(0.1, 1):
            tried = list(trials(found))
        graded = grades(found, tried)
        summary["paragraph"] += checks.fragile_sentence(graded)
        summary["checks"] = checks.checks_sentence(graded, tried)
        summary["overturned_by"] = {question: list(grade.overturned_by) for question, grade in graded.items()}
        summary["links"] = {
            trial.check.name: [trial.check.change, trial.check.settings or {"without": trial.check.key}]
            for trial in tried
            if trial.overturns
        }
    found_tables = {
        "answer": table.assign(
            sentence=_sentences(found, least_squares),
            strength=[grade.strength for grade in graded.values()],
            rests_on=[grade.rests_on for grade in graded.values()],
        ),
        "pull": tables.pull_table(found.pulls),
        "speed": details.speed_table(found, least_squares),
        "windows": details.windows_table(found),
        "periods": tables.periods_table(panel, found.change.comparison),
        "episodes": details.episodes_table(found),
        "curve": tables.curve_table(found.curve, panel),
        "index": details.index_table(found),
        "phases": found.phases,
        "markets": details.markets_table(found),
        "checks": checks.checks_table(found, tried),
    }
    said = summary["under"], summary["paragraph"], summary["checks"], *summary["limits"], summary["records"]
    notes = tuple(note for note in (*said, tables.speed_note(panel)) if note)
    return Result(found_tables, panel.nobs, notes, (), summary)


def answer_checks(panel: Panel, settings: CheckSettings) -> Result:
    found = find(panel)
    tried = list(trials(found))
    sentence = checks.checks_sentence(grades(found, tried), tried)
    return Result(
        {"checks": checks.checks_table(found, tried)}, panel.nobs, (sentence,), (), {"sentence": sentence}
    )


def _seconds(panel: Panel, settings: AnswerSettings) -> float:
    markets = min(len(panel.markets), details.MOST_PAIRED)
    checking = checks.checking_seconds(panel) if settings.grade and not settings.without else 0
    return (
        1.3 * finding_seconds(panel)
        + expected_seconds(panel, markets * (markets - 1) // 2, PairModel())
        + checking
    )


METHOD = " ".join([references.GAP_INDEX, references.ROBUST_SPEED, references.PULL, references.SPEED_CHANGE])
ANSWER = Analysis(
    "answer",
    "Were these markets integrated?",
    AnswerSettings,
    answer,
    f"{METHOD} {checks.METHOD} The least-squares half-life is the median pair's in Brunt and Cannon's model, "
    f"without lags (among {details.MOST_PAIRED} of the markets, if there are more).",
    (BRUNT_CANNON,),
    _seconds,
)
ANSWER_CHECKS = Analysis(
    "answer-checks",
    "What would change the answer",
    CheckSettings,
    answer_checks,
    checks.METHOD,
    (),
    lambda panel, _: checks.checking_seconds(panel),
)
