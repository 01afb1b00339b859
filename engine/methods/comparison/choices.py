"""The settings of a comparison."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np

from engine.core.dataset_settings import LongText
from engine.core.settings import setting
from engine.errors import InputError
from engine.methods.comparison.periods import halves
from engine.models.grouping import GroupingSettings
from engine.models.pair_model.pair_choice import WhichPairs
from engine.panel import FREQUENCIES, Panel

Measure = Literal["gap", "half_life", "shock_size", "comovement"]
MEASURES: dict[Measure, str] = {
    "gap": "the gap",
    "half_life": "the half-life",
    "shock_size": "the size of shocks",
    "comovement": "co-movement",
}


class ComparisonSettings(GroupingSettings, WhichPairs):
    """Groups and periods are checked when they are used, so that a page can keep what was typed."""

    periods: LongText | None = setting(
        None,
        "Periods",
        "Such as 1814..1840,1841..1883:Railways. The first is the base. “rest” is every other date, and "
        "“dearths” and “phases” are those found.",
    )
    grade: bool = setting(True, "Grade the changes", "Estimates each again under every check.")

    def resolved(self, panel: Panel) -> Self:
        dataset = self.edited(panel)
        if goods := [dataset.goods[name].calendar.frequency for name in self._goods(dataset)]:
            coarsest = max(
                dataset.calendar.frequency, self.frequency or goods[0], *goods, key=FREQUENCIES.index
            )
            if coarsest != self.frequency:
                return self.replace(frequency=coarsest).resolved(panel)
        checked = super().resolved(panel).with_usual_grouping(panel)
        if checked.periods and checked.periods.strip():
            return checked
        return checked.replace(periods=halves(super(ComparisonSettings, checked).prepare(panel)))

    def prepare(self, panel: Panel) -> Panel:
        """Where goods are the groups, each comes along, prepared alike and on the same rows."""
        prepared = super().prepare(panel)
        goods = self._goods(self.edited(panel))
        return (
            replace(prepared, goods={name: self._good(name, panel, prepared) for name in goods})
            if goods
            else prepared
        )

    def _goods(self, dataset: Panel) -> list[str]:
        try:
            return self.goods_named(dataset)
        except InputError:  # said when the groups are used
            return []

    def _good(self, name: str, dataset: Panel, beside: Panel) -> Panel:
        nothing = replace(beside, prices=np.full(beside.prices.shape, np.nan))
        try:
            good = self.replace(commodity=name, grouping=None).prepare(dataset)
        except InputError:  # none of the chosen markets or dates has it
            good = nothing
        good = good if good.calendar == beside.calendar else nothing
        prices, rows = np.full((len(beside.prices), len(good.markets)), np.nan), good.periods - beside.first
        inside = (rows >= 0) & (rows < len(prices))
        prices[rows[inside]] = good.prices[inside]
        return replace(
            good,
            resampled_from=beside.resampled_from,
            first=beside.first,
            prices=prices,
            goods={},
            about=replace(good.about, commodity=name),
        )
