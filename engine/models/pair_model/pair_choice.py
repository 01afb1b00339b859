"""Settings of the pair model, of the pairs to fit, and of windows."""

import math
from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np

from engine.core.common_settings import LagSettings, NeighbourSettings, PanelSettings
from engine.core.settings import setting
from engine.errors import InputError, SettingError
from engine.models.pair_model.fits import PairModel, all_pairs
from engine.models.pair_model.products import Integers
from engine.models.pair_model.windows import HARVEST_WEEKS, without_harvest, year_windows, years_spanned
from engine.panel import Panel
from engine.panel.neighbours import available_rules

Pairs = Literal["all", "neighbours"]
_USUAL_WINDOW = {"daily": 1, "weekly": 5, "twice-monthly": 5, "monthly": 10, "quarterly": 20, "annual": 50}


class ModelSettings(PanelSettings, LagSettings):
    """The pair model and the prices that it is fitted to."""

    min_obs: int = setting(
        30,
        "Fewest observations",
        "A pair with fewer usable price changes than this gets no estimate.",
        ge=8,
        le=100_000,
    )
    skip_harvest: bool = setting(
        False, "Leave out the harvest weeks", "Prices fall sharply, and unevenly, as the new crop arrives."
    )
    harvest_from: int = setting(
        HARVEST_WEEKS[0], "First harvest week", "Counted from 1 January; 34 is late August.", ge=1, le=52
    )
    harvest_to: int = setting(
        HARVEST_WEEKS[1],
        "Last harvest week",
        "Counted from 1 January; 44 ends in early November.",
        ge=1,
        le=52,
    )

    @property
    def model(self) -> PairModel:
        return PairModel(self.lags, self.seasonal, self.min_obs)

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if len(checked.included(panel).markets) < 2:
            raise InputError("Comparing markets needs at least two of them.")
        if checked.skip_harvest and checked.frequency in ("quarterly", "annual"):
            raise SettingError("skip_harvest", f"weeks cannot be left out of {checked.frequency} prices.")
        return checked

    def prepare(self, panel: Panel) -> Panel:
        panel = super().prepare(panel)
        return without_harvest(panel, self.harvest_from, self.harvest_to) if self.skip_harvest else panel


def _pairs_setting(default: Pairs | None) -> Any:
    labels = {"all": "all pairs", "neighbours": "neighbours only"}
    return setting(default, "Pairs", "Which pairs of markets to compare.", labels=labels)


class WhichPairs(NeighbourSettings):
    """All pairs, or neighbours."""

    pairs: Pairs | None = _pairs_setting("all")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.pairs == "neighbours" and checked.neighbours is None:
            raise SettingError(
                "pairs",
                "neighbours need a neighbours file, boundaries or coordinates, which this dataset lacks.",
            )
        return checked.replace(pairs=checked.pairs or self.usual_pairs(panel))

    def usual_pairs(self, panel: Panel) -> Pairs:
        return "all"

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "pairs" and not available_rules(self.included(panel)):
            return ["all"]
        return super().choices(name, panel)

    def pair_count(self, panel: Panel) -> int:
        return (
            math.comb(len(panel.markets), 2) if self.pairs == "all" else int(self.adjacency(panel).sum()) // 2
        )

    def chosen_pairs(self, panel: Panel) -> Integers:
        """The pairs of columns of the prepared panel to fit, as pairs × 2."""
        if self.pairs == "all":
            return all_pairs(len(panel.markets))
        pairs = np.argwhere(np.triu(self.adjacency(panel)))
        if not len(pairs):
            raise InputError("No two markets are neighbours under this rule. Widen it, or use all pairs.")
        return pairs


class NeighboursFirst(WhichPairs):
    """Neighbours by default, where the data can tell who they are. Name it first among the bases."""

    pairs: Pairs | None = _pairs_setting(None)

    def usual_pairs(self, panel: Panel) -> Pairs:
        return "neighbours" if available_rules(self.included(panel)) else "all"


class PairsSettings(ModelSettings, WhichPairs):
    """The pair model for all pairs, or for neighbours."""


class WindowSettings(PairsSettings):
    """The pair model in windows of whole years."""

    window: int | None = setting(
        None,
        "Window (years)",
        "The years in each fit. 1 fits every (harvest) year on its own.",
        ge=1,
        le=2000,
    )
    step: int | None = setting(None, "Step (years)", "How far each window is moved on.", ge=1, le=2000)

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        span = years_spanned(prepared)
        if checked.window and checked.window > span:
            raise SettingError("window", f"{checked.window} years is longer than the {span} that are in use.")
        window = checked.window or min(checked.usual_window(prepared), span, 2000)
        return checked.replace(
            window=window, step=checked.step or (1 if span <= 120 else max(window // 5, 1))
        )

    def usual_window(self, panel: Panel) -> int:
        usual = min(_USUAL_WINDOW[panel.calendar.frequency], years_spanned(panel) // 2)
        return max(usual, self.shortest_window(panel))

    def shortest_window(self, panel: Panel) -> int:
        """The years that hold enough observations, with a margin for gaps."""
        return math.ceil(1.25 * (self.min_obs + self.lags + 1) / panel.calendar.periods_per_year)

    def windows(self, panel: Panel) -> Integers:
        return year_windows(panel, self.window or 1, self.step or 1)
