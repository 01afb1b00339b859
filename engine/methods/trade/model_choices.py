"""Settings of the trade analyses."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np

from engine.core.common_settings import PairChoice, PanelSettings, PeriodSettings, SeedSettings
from engine.core.settings import Attachment, Markets, Settings, setting
from engine.errors import SettingError
from engine.panel import Panel
from engine.panel.resampling import resample

FEWEST_MARKETS, MOST_MARKETS = 3, 5
_DRAWS = setting(79, "Refits for the intervals", "More refits make the intervals steadier.", ge=19, le=999)


class GapSettings(PairChoice, SeedSettings, PanelSettings):
    units: Literal["price", "percent"] = setting(
        "price",
        "Measure the gap in",
        "Choose per cent if the general level of prices changed a lot, so that costs changed with it.",
        labels={"price": "money, as the prices are", "percent": "per cent"},
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        unlike = checked.included(panel).about.same_unit is False
        return checked.replace(units="percent") if unlike else checked  # a gap in money would mean nothing


class FitSettings(SeedSettings, PanelSettings):
    moments: Literal["shape", "paper"] = setting(
        "shape",
        "Fit the models to",
        "The features of the prices that a simulation must reproduce. Tastan's own are less accurate.",
        labels={"shape": "where gaps lie and how they move", "paper": "Tastan's statistics only"},
    )
    starts: int = setting(
        16, "Starting guesses", "More guesses make it likelier that the best fit is found.", ge=4, le=200
    )
    draws: int = _DRAWS


class RegimeSettings(GapSettings, FitSettings):
    pass


class CostSettings(Settings):
    cost: float | None = setting(
        None,
        "Cost of transport",
        "Every cost of moving the good between the two markets: in money, or in per cent of the lower price "
        "if the gap is measured so.",
        gt=0,
        lt=1e12,
    )
    costs: Attachment = setting(
        None, "Or a file of costs", "Columns date and cost. Each cost holds from its date until the next."
    )
    cost_error: float = setting(
        15,
        "Costs may be off by (%)",
        "The most by which the true cost typically differed from yours, from one period to another.",
        ge=1,
        le=50,
    )

    @property
    def has_costs(self) -> bool:
        return self.cost is not None or bool(self.costs)


class ParitySettings(CostSettings, GapSettings):
    draws: int = _DRAWS

    def prepare(self, panel: Panel) -> Panel:
        """At the dataset's own frequency, in which the costs are dated."""
        return PeriodSettings.prepare(self, panel)

    def at_frequency(self, panel: Panel) -> Panel:
        return resample(panel, self.frequency or panel.calendar.frequency, self.sampling)


class NetworkSettings(FitSettings):
    markets: Markets = setting(
        (), "Markets in the network", "Three to five markets that could trade with each other.", max_length=50
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        chosen = checked.markets or _best_covered_three(PanelSettings.prepare(checked, panel))
        return checked.replace(markets=tuple(sorted(set(chosen))))  # one fit, whatever the order


class Scenario(Settings):
    cost_change: float = setting(
        -50, "Change in transport costs (%)", "−50 halves them and 100 doubles them.", ge=-95, le=1000
    )
    congestion: float = setting(
        0,
        "Rise in cost with volume (%)",
        "0 keeps costs constant. At 50, a shipment of the usual size adds half of the usual cost.",
        ge=0,
        le=1000,
    )
    routes: Markets = setting(
        (),
        "Only on routes of",
        "Empty means every route; one market, its routes; two or more, the routes between them.",
        max_length=MOST_MARKETS,
    )


class ScenarioSettings(Scenario, NetworkSettings):
    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        for market in checked.routes:
            if market not in checked.markets:
                raise SettingError("routes", f"{market} is not one of the markets in the network.")
        return checked

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return self.markets if name == "routes" else super().choices(name, panel)


class WhatIfSettings(ScenarioSettings):
    def prepare(self, panel: Panel) -> Panel:
        """The whole dataset, under which the fit is stored."""
        return panel

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        return ()  # the fit carries them

    def of_the_fit(self) -> NetworkSettings:
        return NetworkSettings.parse({name: getattr(self, name) for name in NetworkSettings.model_fields})


def _best_covered_three(panel: Panel) -> tuple[str, ...]:
    """Three markets whose prices often move in the same periods, and that lie close together if known."""
    if len(panel.markets) <= FEWEST_MARKETS:
        return panel.markets
    moving = np.abs(np.diff(panel.logs, axis=0)) > 0
    distances = np.nan_to_num(panel.geography.distances(panel.markets), nan=1e5)
    chosen = [int(moving.sum(axis=0).argmax())]
    while len(chosen) < FEWEST_MARKETS:
        shared = moving[moving[:, chosen].all(axis=1)].sum(axis=0)
        shared[chosen] = -1
        candidates = np.flatnonzero(shared >= 0.8 * shared.max())
        order = np.lexsort((-shared[candidates], distances[chosen][:, candidates].sum(axis=0)))
        chosen.append(int(candidates[order[0]]))
    return tuple(panel.markets[column] for column in chosen)
