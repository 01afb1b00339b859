"""The settings of panel convergence, and the windows and regions that they describe."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from engine.core.common_settings import LagSettings, PanelSettings, SeedSettings
from engine.core.settings import CommaSeparated, Markets, Text, setting
from engine.errors import InputError, SettingError
from engine.models.pair_model.pair_choice import WhichPairs
from engine.models.pair_model.windows import year_windows, years_spanned
from engine.panel import Panel

ALL_MARKETS = "All markets"
OTHER_MARKETS = "Other markets"
OWN_REGIONS = ("region_1", "region_2", "region_3", "region_4")
Grouping = Literal["none", "given", "kinds", "north-south", "west-east"]
_OWN_REGION_HELP = "Markets to treat as a region of your own. They leave the region that they were in."


class ConvergenceSettings(LagSettings, PanelSettings):
    window: Annotated[int, Field(ge=1, le=2000)] | Literal["all"] | None = setting(
        None, "Window (years)", "The length of each period studied, or “all” for a single one."
    )
    step: int | None = setting(None, "Step (years)", "How far each window moves on.", ge=1, le=500)
    regions: Grouping = setting(
        "none",
        "Regions",
        "Each market is compared with the average of its own region.",
        labels={
            "none": "all markets together",
            "given": "as listed with the data",
            "kinds": "by kind of market",
            "north-south": "northern and southern halves",
            "west-east": "western and eastern halves",
        },
    )
    region_1: Markets = setting((), "Own region 1", _OWN_REGION_HELP, max_length=2000)
    region_2: Markets = setting((), "Own region 2", _OWN_REGION_HELP, max_length=2000)
    region_3: Markets = setting((), "Own region 3", _OWN_REGION_HELP, max_length=2000)
    region_4: Markets = setting((), "Own region 4", _OWN_REGION_HELP, max_length=2000)
    region_names: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (), "Names of own regions", "In order, with commas: Coast, Interior.", max_length=len(OWN_REGIONS)
    )
    min_obs: int = setting(
        30,
        "Fewest observations",
        "A market with fewer is left out of a window. In a short window, half of its periods will do.",
        ge=8,
        le=100_000,
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if self.regions not in _available_groupings(self.included(panel)):
            needs = {"given": "regions", "kinds": "kinds of market"}.get(self.regions, "coordinates")
            raise SettingError("regions", f"this dataset has no {needs}. Choose regions of your own instead.")
        seen: set[str] = set()
        for name in OWN_REGIONS:
            if twice := seen.intersection(getattr(self, name)):
                raise SettingError(name, f"“{min(twice)}” is already in another of your regions.")
            seen.update(getattr(self, name))
        if len(set(self._own_names())) < len(OWN_REGIONS):
            raise SettingError("region_names", "two regions have the same name.")
        prepared = checked.prepare(panel)
        years = years_spanned(prepared)
        return checked.replace(
            window=self.window or _default_window(years, prepared.calendar.periods_per_year),
            step=self.step or (1 if years <= 200 else 5),
        )

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return (
            _available_groupings(self.included(panel)) if name == "regions" else super().choices(name, panel)
        )

    def windows(self, panel: Panel) -> list[slice]:
        """Rows of the prepared panel, by (harvest) years. A window longer than the data is cut to fit."""
        window = self.window if isinstance(self.window, int) else years_spanned(panel)
        return [slice(*rows) for rows in year_windows(panel, window, self.step or 1).tolist()]

    def spans(self, panel: Panel) -> list[slice]:
        """The windows, and last the whole period unless it is the only window."""
        windows, whole = self.windows(panel), slice(0, len(panel.prices))
        return windows if windows == [whole] else [*windows, whole]

    def seasons(self, panel: Panel) -> NDArray[np.int64]:
        return panel.calendar.seasons(panel.periods) if self.seasonal else np.zeros_like(panel.periods)

    def groups(self, panel: Panel) -> dict[str, NDArray[np.intp]]:
        """Each region's columns in the prepared panel."""
        if len(panel.markets) < 2:
            raise InputError("Convergence needs at least two markets.")
        region_of = _grouped(panel, self.regions)
        own_names = self._own_names()
        for name, field in zip(own_names, OWN_REGIONS, strict=True):
            region_of.update(dict.fromkeys(getattr(self, field), name))
        rest = OTHER_MARKETS if region_of else ALL_MARKETS
        labels = [region_of.get(market) or rest for market in panel.markets]
        order = dict.fromkeys([*own_names, *sorted(set(labels) - {rest}), rest])
        return {name: np.flatnonzero(np.array(labels, object) == name) for name in order if name in labels}

    def _own_names(self) -> list[str]:
        given = dict(enumerate(self.region_names))
        return [given.get(index, "").strip() or f"Region {index + 1}" for index in range(len(OWN_REGIONS))]


class FragmentationSettings(SeedSettings, ConvergenceSettings):
    replications: int | None = setting(
        None,
        "Simulations",
        "How many panels of gaps that never close are simulated for the critical values.",
        ge=200,
        le=50_000,
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.replications:
            return checked
        prepared = checked.prepare(panel)
        cells = prepared.prices.size if len(checked.windows(prepared)) == 1 else np.inf
        return checked.replace(replications=next((n for n in (10_000, 5000, 2000) if n * cells <= 3e8), 1000))


class PairwiseSettings(WhichPairs, ConvergenceSettings):
    pass


def _default_window(years: int, per_year: float) -> int | Literal["all"]:
    """The paper's 20 years where the data allows: longer for annual prices, shorter for a short run."""
    if per_year == 1:
        return 50 if years >= 100 else 30 if years >= 50 else "all"
    length = 20 if years >= 40 else years // 3
    return length if length * per_year >= 36 else "all"


def _available_groupings(panel: Panel) -> list[Grouping]:
    candidates: list[Grouping] = ["given", "kinds", "north-south", "west-east"]
    return ["none", *(grouping for grouping in candidates if _grouped(panel, grouping))]


def _grouped(panel: Panel, grouping: Grouping) -> dict[str, str]:
    geography = panel.geography
    if grouping in ("north-south", "west-east"):
        axis, low, high = (0, "South", "North") if grouping == "north-south" else (1, "West", "East")
        degrees = {m: geography.places[m][axis] for m in panel.markets if m in geography.places}
        middle = np.median(list(degrees.values())) if degrees else 0
        return {market: high if value > middle else low for market, value in degrees.items()}
    known = {"given": geography.regions, "kinds": geography.kinds}.get(grouping, {})
    return {market: known[market] for market in panel.markets if known.get(market)}
