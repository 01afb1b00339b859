"""The `answer` analysis: four verdicts with their sentences, and the numbers behind their pictures."""

from dataclasses import asdict
from typing import Self

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.progress import listening, report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.answer import quotable
from engine.models import references
from engine.models.adjustment import tables
from engine.models.adjustment.curve import fit_curves
from engine.models.adjustment.speed import Speed, as_speed
from engine.models.adjustment.stretches import stretch_for
from engine.models.adjustment.through_time import window_speeds
from engine.models.findings import Findings, find, finding_seconds
from engine.models.pair_model.fits import MAX_FITS, PairModel, all_pairs, expected_seconds, fit_pairs
from engine.models.pair_model.references import BRUNT_CANNON
from engine.numerics.bootstrap import quantiles
from engine.panel import Panel
from engine.wording import sentences

MOST_WINDOWS = 12


class AnswerSettings(PanelSettings):
    """There is nothing to tune: only which prices to use."""

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if len(checked.included(panel).markets) < 2:
            raise InputError("Whether markets were integrated can only be asked of at least two of them.")
        return checked


def answer(panel: Panel, settings: AnswerSettings) -> Result:
    report(0, "Measuring gaps, pull and speed")
    found = find(panel)
    report(0.7, "Fitting pairs of markets")
    least_squares = _least_squares(panel)
    speed = sentences.speed_sentence(found.speed, panel)
    if found.speed.status == OK:
        speed = f"{speed} {sentences.least_squares_sentence(least_squares, panel)}".strip()
    worded = (
        sentences.gaps_sentence(found.gaps, panel),
        sentences.pull_sentence(found.pulls, panel),
        speed,
        sentences.change_sentence(found.change, panel),
    )
    table = pd.DataFrame(found.rows(), columns=["question", "verdict", "estimate", "low", "high"])
    windows = _windows(found)
    details = {
        "answer": table.assign(sentence=worded),
        "pull": tables.pull_table(found.pulls),
        "speed": pd.DataFrame(
            [
                {"estimator": "allowing for recording error", **asdict(found.speed)},
                {
                    "estimator": "counting slow drifts as gaps",
                    **asdict(_with_drifts(found)),
                },
                {
                    "estimator": "least squares, median pair",
                    "half_life": least_squares,
                    "status": _status(least_squares),
                },
            ]
        ),
        "windows": tables.windows_table(panel, windows, window_speeds(found.record.gaps, windows)),
        "periods": tables.periods_table(panel, found.change.comparison),
    }
    summary = {
        "paragraph": quotable.paragraph(found, panel),
        "limits": quotable.limits(found, panel),
        "isolation": sentences.isolation_sentence(found.pulls, found.speed, panel),
        "records": quotable.records_note(found, panel),
        "change_dates": [panel.dates[row] for row in found.change.rows or ()],
    }
    notes = (summary["paragraph"], *summary["limits"], summary["records"], tables.speed_note(panel))
    return Result(details, panel.nobs, tuple(str(note) for note in notes if note), (), summary)


def _with_drifts(found: Findings) -> Speed:
    """One root and no premium."""
    gaps, curve = found.record.gaps, found.curve
    return as_speed(
        fit_curves([curve.fit.changes], gaps.rows_per_year, (0, 0))[0] if curve.fit else curve, gaps
    )


def _least_squares(panel: Panel) -> float:
    """The median of the Pairs page, without lags."""
    pairs = all_pairs(len(panel.markets))
    with listening(None):
        parts = [
            fit_pairs(panel, pairs[first : first + MAX_FITS // 6])[0].half_life
            for first in range(0, len(pairs), MAX_FITS // 6)
        ]
    return float(quantiles(np.concatenate(parts), [0.5])[0])


def _status(half_life: float) -> str:
    return (
        "no pair has enough prices"
        if np.isnan(half_life)
        else "most gaps do not close"
        if np.isinf(half_life)
        else OK
    )


def _windows(found: Findings) -> np.ndarray:
    """Equal windows of at least eight half-lives, or else the two halves."""
    rows = len(found.record.levels)
    shortest = max(8 * stretch_for(found.record.gaps).half_life, 24)
    edges = (
        np.linspace(0, rows, int(np.clip(rows // shortest, min(2, rows), MOST_WINDOWS)) + 1)
        .round()
        .astype(np.int64)
    )
    return np.column_stack([edges[:-1], edges[1:]])


def _seconds(panel: Panel, settings: AnswerSettings) -> float:
    pairs = len(panel.markets) * (len(panel.markets) - 1) // 2
    return 1.3 * finding_seconds(panel) + expected_seconds(panel, pairs, PairModel())


METHOD = " ".join([references.GAP_INDEX, references.ROBUST_SPEED, references.PULL, references.SPEED_CHANGE])
ANSWER = Analysis(
    "answer",
    "Were these markets integrated?",
    AnswerSettings,
    answer,
    f"{METHOD} The least-squares half-life is the median pair's in Brunt and Cannon's model, without lags.",
    (BRUNT_CANNON,),
    _seconds,
)
