"""The settings of Compare."""

from typing import Self

from components.frame.view import VERSION_LENGTH, NotDownloaded, View, ready_dataset
from engine.core.common_settings import PeriodSettings
from engine.core.settings import Dataset, Text, setting
from engine.errors import InputError, SettingError
from engine.methods.comparison import ComparisonSettings
from engine.methods.comparison.choices import MEASURES, Measure
from engine.methods.robustness.variations import SummarySettings
from engine.panel import Panel


class CompareSettings(ComparisonSettings, SummarySettings):
    shown: Measure | None = setting(None, "Look closer at", labels=MEASURES)
    other: Dataset = setting(None, "Compare with")
    other_version: Text | None = setting(None, "Version of the second dataset")
    other_start: Text | None = setting(None, "From", "The first date of the second side.")
    other_end: Text | None = setting(None, "To", "The last date of the second side.")

    def second(self, panel: Panel) -> Panel:
        try:
            return panel if self.other in (None, panel.about.id) else ready_dataset(str(self.other))
        except NotDownloaded:
            raise
        except InputError as refusal:
            raise SettingError("other", str(refusal)) from None

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        unlike = checked.included(panel).about.same_unit is False
        checked = checked.replace(shown=self.shown or ("half_life" if unlike else "gap"))
        if not (self.other or self.other_start or self.other_end):
            return checked
        second = self.second(panel)
        version = second.fingerprint[:VERSION_LENGTH]
        if self.other_version not in (None, version):
            raise SettingError("other_version", "the link was made with another, so the numbers may differ.")
        try:
            dates = PeriodSettings.parse({"start": self.other_start, "end": self.other_end}).resolved(second)
        except SettingError as refusal:
            raise SettingError(f"other_{refusal.name}", refusal.problem) from None
        return checked.replace(
            other=second.about.id, other_version=version, other_start=dates.start, other_end=dates.end
        )


CompareView = View[CompareSettings]
