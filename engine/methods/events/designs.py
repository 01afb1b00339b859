"""The same effect under each design, the one that the data call for, and whether the others contradict it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.result import OK
from engine.core.wording import listed
from engine.errors import InputError
from engine.methods.events.choices import DESIGNS, Design, EventSettings
from engine.methods.events.connections import Connections
from engine.methods.events.inference import NOT_MEASURED, Effects, estimate
from engine.methods.events.sample import Sample, sample_of
from engine.methods.events.spillover import Spillover, spillover
from engine.methods.events.trends import TREND_YEARS
from engine.models import jackknife
from engine.models.grading import FACTOR
from engine.models.pair_regression import Indices
from engine.numerics.least_squares import Floats
from engine.panel import Panel

PLACEBO_YEARS = (2, 5, 10)
# Of markets, left out in turn. On a map they are few and compact, since a line reaches neighbours together.
MOST_GROUPS, MOST_ON_A_MAP = 30, 10
NO_PLACES = "nothing says which markets are near each other: give their coordinates or neighbours"
ALL_EXPOSED = "too few markets stayed far from every line"
# Of the 95% margin of the difference between two designs: where own trends are called for (a test at about
# 10%), and where they have moved an effect. Other controls are noisier, and must exceed the whole margin.
CALLED_FOR, MOVED = 0.8, 0.5
_WITH_TRENDS: dict[Design, Design] = {"plain": "trends", "unexposed": "both"}
_RESTS_ON: dict[Design, str] = {
    "trends": "each town's own trend",
    "unexposed": "which towns it is compared with",
    "both": "own trends and which towns it is compared with",
}


@dataclass
class Designs:
    """Each is computed when it is first asked for."""

    panel: Panel
    logs: Floats
    connections: Connections
    settings: EventSettings
    _samples: dict[Design, Sample] = field(default_factory=dict)
    _effects: dict[Design, Effects | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        coordinates = self.panel.geography.coordinates(self.panel.markets)
        most = MOST_ON_A_MAP if np.isfinite(coordinates).mean() > 0.5 else MOST_GROUPS
        self.groups: Indices = jackknife.market_groups(self.logs, coordinates, most)
        self.since: Indices = np.arange(-self.settings.horizon, self.settings.horizon + 1)
        self.spillover: Spillover | None = spillover(self.panel, self.connections, self.sample("trends"))

    def sample(self, design: Design) -> Sample:
        if design not in self._samples:
            settings, years = self.settings, self.panel.calendar.years(self.panel.periods)
            before = max(settings.base + max(PLACEBO_YEARS), settings.horizon)
            reach = max(before, TREND_YEARS) if design in _WITH_TRENDS.values() else before, settings.horizon
            exposed = self.spillover.exposed if design in ("unexposed", "both") and self.spillover else None
            self._samples[design] = sample_of(
                self.logs, years, self.connections, settings.measure, reach, exposed
            )
        return self._samples[design]

    def estimate(self, design: Design, sample: Sample) -> Effects:
        return estimate(sample, self.groups, self.since, self.settings.base, design in _WITH_TRENDS.values())

    def effects(self, design: Design) -> Effects | None:
        if design not in self._effects:
            self._effects[design] = None
            if self.spillover or design in ("plain", "trends"):
                try:
                    self._effects[design] = self.estimate(design, self.sample(design))
                except InputError:
                    if design == "plain":
                        raise
        return self._effects[design]

    def after(self, design: Design) -> dict[str, Any]:
        """The effect pooled over the years from connection on."""
        effects = self.effects(design)
        if effects and effects.joined:
            return effects.interval(effects.sums.effects(self.since >= 0))
        reason = (
            NOT_MEASURED if design in ("plain", "trends") else ALL_EXPOSED if self.spillover else NO_PLACES
        )
        return {"effect": np.nan, "low": np.nan, "high": np.nan, "status": reason}

    def apart(self, one: Design, other: Design) -> float:
        """The difference between two designs' effects, in units of its own 95% margin."""
        first, second = self.effects(one), self.effects(other)
        if not first or not second:
            return 0.0
        a, b = (effects.sums.effects(self.since >= 0) for effects in (first, second))
        paired = first.pool == second.pool
        margin = first.margin(a - b) if paired else np.hypot(first.margin(a), second.margin(b))
        return float(abs(a[0] - b[0]) / margin) if margin > 0 and np.isfinite(a[0] - b[0]) else 0.0

    @property
    def spills(self) -> bool:
        """Whether unconnected towns near a line clearly moved the way that connected ones did."""
        near = self.spillover
        return bool(
            near and abs(near.effect) > near.margin and near.effect * self.after("plain")["effect"] > 0
        )

    def called_for(self) -> Design:
        """Unexposed controls if lines spilled over, and own trends if they clearly change the effect (a
        Hausman test)."""
        controls: Design = "unexposed" if self.spills and self.after("unexposed")["status"] == OK else "plain"
        trends = _WITH_TRENDS[controls]
        return (
            trends
            if self.after(trends)["status"] == OK and self.apart(controls, trends) > CALLED_FOR
            else controls
        )

    def table(self, headline: Design) -> pd.DataFrame:
        shown = [design for design in DESIGNS if design != "both" or headline in ("both", "unexposed")]
        return pd.DataFrame(
            {"design": design, **self.after(design)}
            | {"headline": design == headline, "contradicts": self._contradicts(design, headline)}
            for design in shown
        )

    def _contradicts(self, design: Design, headline: Design) -> bool:
        """Another verdict, on an estimate that has really moved: one that only loses precision is none."""
        own, other = self.after(headline), self.after(design)
        if OK not in {own["status"]} & {other["status"]} or _direction(own) == _direction(other):
            return False
        clear, unclear = (own, other) if _direction(own) else (other, own)
        same_controls = design == _WITH_TRENDS.get(headline) or headline == _WITH_TRENDS.get(design)
        moved = self.apart(design, headline) > (MOVED if same_controls else 1)
        return bool(moved and unclear["effect"] / clear["effect"] < 1 / FACTOR)

    def verdict(self, headline: Design) -> pd.DataFrame:
        after, table = self.after(headline), self.table(headline)
        words = ("slower", "faster") if self.settings.measure == "speed" else ("narrowed", "widened")
        verdict = {-1: words[0], 0: "no clear change", 1: words[1]}[_direction(after)]
        against = [
            _RESTS_ON[headline if design == "plain" else design] for design in table.design[table.contradicts]
        ]
        graded = {"verdict": verdict, "strength": "fragile" if against else "firm"}
        if after["status"] != OK:
            graded = {"verdict": "cannot tell", "strength": ""}
        return pd.DataFrame(
            [graded | {"rests_on": listed(list(dict.fromkeys(against))), **after, "design": headline}]
        )


def _direction(row: dict[str, Any]) -> int:
    return int(row["low"] > 0) - int(row["high"] < 0)
