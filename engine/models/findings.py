"""The Answer's four findings from one cleaned record, each estimated when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.cleaning.record import Record, record_of
from engine.core.result import OK
from engine.models.adjustment.curve import Curve
from engine.models.adjustment.pull import Pulls, pulls
from engine.models.adjustment.speed import Speed, speed_of, whole_curve
from engine.models.adjustment.speed_change import Change, speed_change
from engine.models.blocks import Blocks, find_blocks
from engine.models.episodes import Episode, gap_episode, rows_of, speed_episode
from engine.models.gap_change import GapChange, allowing_for_records, gap_change, gap_root
from engine.models.gap_index import GapIndex, gap_index, index_seconds
from engine.models.grading import Claim
from engine.models.jackknife import market_groups
from engine.models.phases import phases
from engine.panel import Panel

UNLIKE_UNITS = "the markets are priced in different units"
AREAS = 10  # of neighbouring markets, which share their shocks
QUESTIONS = ("gaps", "pull", "speed", "speed_change")


@dataclass(frozen=True)
class Findings:
    record: Record
    same_gaps: "Findings | None" = None  # of a record that differs only in how speed and pull are read

    @cached_property
    def index(self) -> GapIndex | None:
        return None if self.record.panel.about.same_unit is False else gap_index(self.record.levels)

    @cached_property
    def gap_episodes(self) -> list[Episode]:
        if (same := self.same_gaps) is not None:
            rows = self.record.panel.own_periods_per_row / same.record.panel.own_periods_per_row
            return [episode.thinned(rows) for episode in same.gap_episodes]
        episode = self.index and gap_episode(self.index, gap_root(self.record.gaps))
        return [episode] if episode else []

    @cached_property
    def episodes(self) -> list[Episode]:
        episode = speed_episode(self.record.gaps, *self.gap_episodes)
        return self.gap_episodes + ([episode] if episode else [])

    @cached_property
    def gaps(self) -> GapChange:
        if self.index is None:
            return GapChange(status=UNLIKE_UNITS)
        passed, gaps = rows_of(self.gap_episodes, len(self.index.gap)), self.record.gaps
        panel, areas = self.record.panel, None
        if sum(market in panel.geography.places for market in panel.markets) >= 3 * AREAS:
            areas = market_groups(self.record.levels, panel.geography.coordinates(panel.markets), AREAS)
        return allowing_for_records(gap_change(self.index, gap_root(gaps), passed, areas), gaps)

    @cached_property
    def phases(self) -> pd.DataFrame:
        """Dated phases of the like-for-like gap; none if the units differ."""
        gap = self.index.gap if self.index else np.empty(0)
        changed = self.gaps.verdict in ("narrowed", "widened") or bool(self.gap_episodes)
        return phases(self.record.panel, gap, gap_root(self.record.gaps), changed)

    @cached_property
    def blocks(self) -> Blocks | None:
        return find_blocks(self.record.gaps)

    @cached_property
    def pulls(self) -> Pulls:
        return pulls(self.record)

    @property
    def curve(self) -> Curve:
        return whole_curve(self.record.gaps)

    @cached_property
    def speed(self) -> Speed:
        return speed_of(self.record.gaps)

    @cached_property
    def change(self) -> Change:
        return speed_change(self.record.gaps, rows_of(self.episodes, len(self.record.levels)))

    def claim(self, question: str) -> Claim:
        if question == "gaps":
            return Claim(self.gaps.verdict, self.gaps.ratio, self.gaps.low, self.gaps.high)
        if question == "pull":
            pull = self.pulls.deciding
            return Claim(self.pulls.verdict, pull.share, pull.low, pull.high, null=0)
        if question == "speed":
            speed, known = self.speed, self.speed.status == OK
            verdict = "estimated" if known else "cannot tell"
            return Claim(verdict, speed.half_life if known else np.nan, speed.low, speed.high, null=None)
        change = self.change.comparison
        return Claim(self.change.verdict, change.ratio, change.low, change.high)

    def rows(self) -> list[tuple[str, str, float, float, float]]:
        """Each question with its verdict, estimate and 95% interval."""
        claims = {question: self.claim(question) for question in QUESTIONS}
        return [
            (name, claim.verdict, claim.estimate, claim.low, claim.high) for name, claim in claims.items()
        ]


def find(panel: Panel) -> Findings:
    return Findings(record_of(panel))


def finding_seconds(panel: Panel) -> float:
    return 0.06 + index_seconds(panel.observed) + 2e-6 * panel.prices.size
