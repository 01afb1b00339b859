"""The Convergence page's link."""

from collections.abc import Sequence
from typing import Any, Self

from engine.core.settings import Market, Text, setting
from engine.errors import SettingError
from engine.methods.panel_convergence.windows_and_regions import FragmentationSettings, PairwiseSettings
from engine.panel import Panel


class PageSettings(PairwiseSettings, FragmentationSettings):
    a: Market = setting(None, "Market", "The market to pick out.")
    region: Text | None = setting(None, "Region in detail", "The region that the tests and comparisons show.")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        included = checked.included(panel)
        if len(included.markets) < 2:
            return checked
        groups = checked.groups(included)
        if self.region and self.region not in groups:
            raise SettingError("region", f"there is no region “{self.region[:60]}” in this grouping.")
        chosen = included.column(self.a) if self.a else -1
        usual = max(groups, key=lambda name: (chosen in groups[name], len(groups[name])))
        return checked.replace(region=self.region or usual)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return list(self.groups(self.included(panel))) if name == "region" else super().choices(name, panel)
