"""What each change and contrast allows one to say."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.core.result import OK
from engine.core.wording import listed, number, time_unit
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.comparison.periods import DEARTHS, Period
from engine.models.cells.estimates import Change, Figure
from engine.models.grading import Grade
from engine.models.grouping import REST
from engine.numerics.significance import Z_95
from engine.panel import Panel
from engine.wording.groups import cell_words
from engine.wording.sentences import ratio_words

UNCLEAR, UNTOLD = "no clear change", "cannot tell"
# For a ratio clearly below 1, and one clearly above it.
VERDICTS: dict[Measure, tuple[str, str]] = {
    "gap": ("narrowed", "widened"),
    "half_life": ("faster", "slower"),
    "shock_size": ("smaller", "larger"),
    "comovement": ("weaker", "stronger"),
}
_CLAIMS = {
    "narrowed": "gaps were narrower",
    "widened": "gaps were wider",
    "faster": "gaps closed faster",
    "slower": "gaps closed more slowly",
    "smaller": "shocks were smaller",
    "larger": "shocks were larger",
    "weaker": "prices moved less together",
    "stronger": "prices moved more together",
}
_SUBJECTS = {
    "gap": "the gap",
    "half_life": "speed",
    "shock_size": "the size of shocks",
    "comovement": "co-movement",
}


def verdict_of(measure: Measure, change: Change) -> str:
    if change.direction:
        return VERDICTS[measure][change.direction > 0]
    return UNCLEAR if change.status == OK else UNTOLD


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


@dataclass(frozen=True)
class Wording:
    panel: Panel
    goods: bool  # the groups are goods
    alone: bool  # there is one cell, of all the markets, so it needs no name
    periods: list[Period]

    def during(self, name: str) -> str:
        period = next(period for period in self.periods if period.name == name)
        label = period.label(self.panel)
        if period.named:
            return f"in “{label}”"
        return {REST: "at other times", DEARTHS: "in the dearths"}.get(period.word, f"in {label}")

    def where(self, a: str, b: str) -> str:
        return "" if self.alone else " " + cell_words(a, b, self.goods)

    def amount(self, measure: str, value: float) -> str:
        return number(value) + {"half_life": f" {time_unit(self.panel)}", "comovement": ""}.get(measure, "%")

    def change(self, row: dict[str, Any], figures: tuple[Figure, Figure], grade: Grade, clerks: bool) -> str:
        measure, where = row["measure"], self.where(row["group_a"], row["group_b"])
        then, now = self.during(row["base"]), self.during(row["period"])
        if row["verdict"] == UNTOLD:
            return f"Whether {_SUBJECTS[measure]}{where} was different {now} cannot be told: {row['status']}."
        claim = _CLAIMS.get(row["verdict"], f"{_SUBJECTS[measure]} showed no clear change") + f"{where} {now}"
        before, after = (figure.estimate for figure in figures)
        if math.isfinite(before + after):
            noun = {"half_life": "a half-life of ", "comovement": "a correlation of "}.get(measure, "")
            claim += f": {noun}{self.amount(measure, after)}, against {self.amount(measure, before)} {then}"
        else:
            claim += f" than {then}" if row["verdict"] in _CLAIMS else f", against {then.partition(' ')[2]}"
        if 0 < abs(row["ratio"]) < math.inf:
            claim += f" ({ratio_words(row['ratio'], row['low'], row['high'])})"
        records = " A change in recording error could explain the difference." * clerks
        return f"{_sentence(claim)}{records} {grade.words}".strip()

    def contrast(self, row: dict[str, Any], ratios: tuple[float, float], grade: Grade) -> str:
        subject, now = MEASURES[row["measure"]], self.during(row["period"])
        places = [cell_words(row[f"{side}_a"], row[f"{side}_b"], self.goods) for side in ("group", "other")]
        if row["status"] != OK:
            return (
                f"The changes in {subject} {places[0]} and {places[1]} cannot be compared: {row['status']}."
            )
        limits = [row["ratio"], row["low"], row["high"]]
        if row["verdict"] == "no clear difference":
            claim = (
                f"{now}, the change in {subject} {places[0]} is not clearly different from that {places[1]}"
            )
        else:
            first = abs(math.log(ratios[0])) > abs(math.log(ratios[1]))  # the larger change is named first
            if not first:
                places, ratios = places[::-1], ratios[::-1]
                limits = [
                    1 / max(limit, 1e-300) if limit else math.inf for limit in (limits[0], *limits[:0:-1])
                ]
            moves = ["rose" if ratio > 1 else "fell" for ratio in ratios]
            claim = f"{now}, {subject} {moves[0]} " + (
                f"more {places[0]} than {places[1]}"
                if moves[0] == moves[1]
                else f"{places[0]}, unlike {places[1]}"
            )
        figures = f"changes of {_per_cent(ratios[0])} and {_per_cent(ratios[1])}; {ratio_words(*limits)}"
        return f"{_sentence(f'{claim} ({figures})')} {grade.words}".strip()

    def finding(self, cells: pd.DataFrame, changes: pd.DataFrame) -> str:
        """The last period against the base, in a sentence or two."""
        if changes.empty:
            return self._levels(cells)
        latest = changes[changes.period == changes.period.iloc[-1]]
        period, base = latest.period.iloc[0], latest.base.iloc[0]
        claims = [
            claim for measure in MEASURES for claim in self._claims(latest[latest.measure == measure], cells)
        ]
        untold = [_SUBJECTS[m] for m in MEASURES if (latest.verdict[latest.measure == m] == UNTOLD).all()]
        unclear = [
            _SUBJECTS[measure]
            for measure in MEASURES
            if _SUBJECTS[measure] not in untold
            and not latest.verdict[latest.measure == measure].isin(_CLAIMS).any()
        ]
        patchy = latest[(latest.verdict == UNTOLD)].measure.map(_SUBJECTS).isin(unclear).any()
        opening = f"{self.during(period)}, against {self.during(base).partition(' ')[2]},"
        if not claims and not unclear:
            return _sentence(
                f"{opening} nothing can be compared: {latest.status.iloc[int(latest.markets.argmax())]}"
            )
        nothing = (
            f"there was no clear change in {listed(unclear, joiner='or')}"
            + ", where it can be told" * bool(patchy)
        )
        said = [f"{opening} {'; '.join(claims) or nothing}", *[nothing] * bool(claims and unclear)]
        said += [f"the prices cannot tell whether {listed(untold, joiner='or')} changed"] * bool(untold)
        return " ".join(map(_sentence, said))

    def _claims(self, rows: pd.DataFrame, cells: pd.DataFrame) -> Iterator[str]:
        for verdict, found in rows[rows.verdict.isin(_CLAIMS)].groupby("verdict", sort=False):
            places = [self.where(a, b).strip() for a, b in zip(found.group_a, found.group_b, strict=True)]
            where = " " * bool(places[0]) + listed(places)
            told = int((rows.verdict != UNTOLD).sum())
            if len(found) == len(rows) > 1:
                where = " for every good" if self.goods else " for every set of pairs"
            elif len(found) > 2:
                where = f" for {len(found)} of {told} {'goods' if self.goods else 'sets of pairs'}"
                where += " that can be compared" * (told < len(rows))
            remarks = ["fragile"] * bool((found.strength == "fragile").all())
            remarks += ["perhaps by chance, among so many"] * (
                len(found) <= 1 + told / 8 and not stands_out(found, told).any()
            )
            if rows.measure.iloc[0] == "gap":
                most = found.iloc[int(np.abs(np.log(found.ratio)).argmax())]
                own = cells[
                    (cells.measure == "gap")
                    & (cells.group_a == most.group_a)
                    & (cells.group_b == most.group_b)
                ]
                before, after = (
                    self.amount("gap", own.estimate[own.period == name].item())
                    for name in (most.base, most.period)
                )
                remarks.insert(
                    0, f"{after} against {before}" + self.where(most.group_a, most.group_b) * (len(found) > 1)
                )
            yield _CLAIMS[str(verdict)] + where + f" ({'; '.join(remarks)})" * bool(remarks)

    def _levels(self, cells: pd.DataFrame) -> str:
        said = []
        for measure in ("gap", "half_life"):
            known = cells[(cells.measure == measure) & (cells.status == OK)].sort_values("estimate")
            ends = [
                self.amount(measure, r.estimate) + self.where(r.group_a, r.group_b)
                for r in known.itertuples()
            ]
            if ends:
                extent = f"ran from {ends[0]} to {ends[-1]}" if len(ends) > 1 else f"was {ends[0]}"
                said.append(_sentence(f"{MEASURES[measure]} {extent}"))
        return " ".join(said) or f"Nothing can be measured: {cells.status.iloc[0]}."


def _per_cent(ratio: float) -> str:
    return f"{100 * (ratio - 1):+.0f}%".replace("-", "−")


def stands_out(rows: pd.DataFrame, among: int) -> pd.Series:
    """Which ratios are clear even after Bonferroni's allowance for having been picked `among` so many."""
    return clearness(rows) >= (scipy.special.ndtri(1 - 0.025 / among) if among > 1 else 0)


def clearness(rows: pd.DataFrame) -> pd.Series:
    """Each ratio's distance from 1 as a normal deviate, judged from its nearer limit."""

    def deviate(ratio: float, low: float, high: float) -> float:
        if math.isnan(ratio):
            return 0.0
        if not 0 < ratio < math.inf:
            return math.inf
        limit = high if ratio < 1 else low
        return Z_95 * abs(math.log(ratio)) / max(abs(math.log(limit / ratio)), 1e-12) if limit > 0 else 0.0

    return pd.Series(list(map(deviate, rows.ratio, rows.low, rows.high)), rows.index, float)
