"""The four findings, estimated from one cleaning of the prices."""

from dataclasses import dataclass

from engine.cleaning.records import Gaps, market_gaps
from engine.core.result import OK
from engine.models.adjustment.pull import Pulls, pulls
from engine.models.adjustment.speed import Speed, speed_of, stretch_for
from engine.models.adjustment.speed_change import Change, speed_change
from engine.models.adjustment.stretches import Stretch
from engine.models.gap_change import GapChange, allowing_for_records, gap_change
from engine.models.gap_index import gap_index, index_seconds
from engine.panel import Panel

UNLIKE_UNITS = "the markets are priced in different units"
QUESTIONS = ("gaps", "pull", "speed", "speed_change")


@dataclass(frozen=True)
class Findings:
    gaps: GapChange
    pulls: Pulls
    speed: Speed
    change: Change
    records: Gaps
    stretch: Stretch

    def rows(self) -> list[tuple[str, str, float, float, float]]:
        """Each question with its verdict, estimate and 95% interval."""
        gaps, pull, speed, change = self.gaps, self.pulls.deciding, self.speed, self.change.comparison
        known = speed.status == OK
        figures = [
            (gaps.verdict, gaps.ratio, gaps.low, gaps.high),
            (self.pulls.verdict, pull.share, pull.low, pull.high),
            (
                "estimated" if known else "cannot tell",
                speed.half_life if known else float("nan"),
                speed.low,
                speed.high,
            ),
            (self.change.verdict, change.ratio, change.low, change.high),
        ]
        return [(question, *row) for question, row in zip(QUESTIONS, figures, strict=True)]


def find(panel: Panel) -> Findings:
    records = market_gaps(panel)
    stretch = stretch_for(records)
    speed = speed_of(records, slice(None), stretch)
    gaps = GapChange(status=UNLIKE_UNITS)
    if panel.about.same_unit is not False:
        gaps = allowing_for_records(
            gap_change(gap_index(panel.logs), speed.root), panel.logs, records, stretch
        )
    return Findings(
        gaps, pulls(panel, records, stretch), speed, speed_change(records, stretch), records, stretch
    )


def finding_seconds(panel: Panel) -> float:
    return index_seconds(panel.observed) + 1.5e-6 * panel.prices.size
