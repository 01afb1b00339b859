"""Over time's link, and the pairs that it points every analysis at."""

from collections.abc import Iterator
from typing import Any, Self

from components.frame.blocks import Block, Link
from components.frame.view import View
from engine.core.result import Result
from engine.core.settings import Market, setting
from engine.errors import SettingError
from engine.methods.comparison import COMPARISON
from engine.methods.pairs.change import ChangeSettings
from engine.models.pair_model.fits import PairModel, expected_seconds
from engine.models.pair_model.pair_choice import NeighboursFirst, Pairs, WindowSettings
from engine.panel import Panel
from engine.panel.neighbours import available_rules

OVERLAID_LAGS = (0, 1, 2, 3)
QUICK_SECONDS = 0.15  # for the slowest of the overlaid fits
PERIODS = ("before_start", "before_end", "after_start", "after_end")


class OverTimeSettings(NeighboursFirst, WindowSettings, ChangeSettings):
    a: Market = setting(None, "One pair: first market")
    b: Market = setting(None, "Second market", "With both chosen, only that pair is shown.")
    overlay: bool | None = setting(
        None, "Compare 0 to 3 lags", "Overlays the least-squares fits with each number of lags."
    )
    list_pairs: bool = setting(False, "List every pair in every window")

    @property
    def pair(self) -> tuple[str, ...]:
        return (self.a, self.b) if self.a and self.b else ()

    @property
    def scope(self) -> dict[str, Any]:
        """The settings that keep an analysis to the chosen pair."""
        return {"only": self.pair, "pairs": "all", "neighbours": None} if self.pair else {}

    @property
    def sample(self) -> str:
        """As it follows "between"."""
        return " and ".join(self.pair) or ("neighbours" if self.pairs == "neighbours" else "all pairs")

    def usual_pairs(self, panel: Panel) -> Pairs:
        """Neighbours, as in the paper, where the data says who they are: guessed ones may share no years."""
        return "neighbours" if {"given", "borders"} & set(available_rules(self.included(panel))) else "all"

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.a and checked.a == checked.b:
            raise SettingError("b", "choose two different markets.")
        if checked.overlay is not None:
            return checked
        prepared = checked.prepare(panel)
        slowest = PairModel(max(*OVERLAID_LAGS, self.lags), self.seasonal, self.min_obs)
        seconds = expected_seconds(prepared, checked.pair_count(prepared), slowest, checked.windows(prepared))
        return checked.replace(overlay=seconds < QUICK_SECONDS)


OverTimeView = View[OverTimeSettings]


def which_pairs(view: OverTimeView) -> tuple[str, ...]:
    """The controls for them."""
    return ("a", "b") if view.settings.pair else ("pairs",)


def way_back(view: OverTimeView) -> Iterator[Block]:
    if view.settings.pair:
        yield Link("Show all the markets", {"a": None, "b": None})


def two_periods(view: OverTimeView) -> Result:
    """The page's two periods, as Compare has them."""
    periods = "{}..{},{}..{}".format(*(getattr(view.settings, name) for name in PERIODS))
    return view.run(COMPARISON, grouping="all", periods=periods, **view.settings.scope)
