"""The settings that decide which prices a dataset gives: its good, corrections, conversions and regions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import AfterValidator, StringConstraints

from engine.core import services
from engine.core.attachments import load_attachment
from engine.core.edit_text import edits_as_text, parse_edits
from engine.core.regrouping import regrouped
from engine.core.route_settings import RouteSettings
from engine.core.settings import Attachment, Settings, Text, setting, to_text
from engine.errors import InputError, SettingError
from engine.panel import Edit, Panel
from engine.panel.editing import (
    CONVERTED,
    converted,
    corrected,
    deflated,
    unconverted,
)

LongText = Annotated[str, StringConstraints(max_length=200_000)]
Corrections = Annotated[LongText, AfterValidator(lambda text: edits_as_text(parse_edits(text)))]
Conversions = Annotated[LongText, AfterValidator(lambda text: edits_as_text(parse_edits(text, "conversion")))]


def _conversions(attachment: str, panel: Panel) -> tuple[tuple[Edit, ...], tuple[str, ...]]:
    return services.read_conversions(load_attachment(attachment), panel.markets_of_all_goods)


def _with_unit_stated(panel: Panel, text: str) -> Panel:
    return replace(panel, about=replace(panel.about, same_unit=text == "true", opened_as=panel.version))


# In order: corrections mend the prices as the source gives them, and the user's word on units is the last.
_STEPS: dict[str, Callable[[Panel, str], Panel]] = {
    "corrections": lambda panel, text: corrected(panel, parse_edits(text)),
    "conversions": lambda panel, text: converted(panel, _conversions(text, panel)[0]),
    "convert": lambda panel, text: converted(panel, parse_edits(text, "conversion")),
    "same_unit": _with_unit_stated,
    "regroup": regrouped,
    "deflate": deflated,
}


class DatasetSettings(RouteSettings):
    """All are absent by default, and then the dataset is used as it stands."""

    commodity: Text | None = setting(None, "Good", "Which of the dataset's goods to use.")
    corrections: Corrections | None = setting(
        None,
        "Corrections",
        "Rows of market,start,end,factor,reason joined by “;”. The factor may be “aside”.",
    )
    conversions: Attachment = setting(
        None, "Conversions file", "A table of market, start, end and factor that puts prices in one unit."
    )
    convert: Conversions | None = setting(
        None, "Conversions", "Rows of market,start,end,factor joined by “;”, that put prices in one unit."
    )
    same_unit: bool | None = setting(
        None,
        "Markets share a unit",
        "Overrules what the dataset says. If they do not, results that compare price levels are withheld.",
        labels={True: "yes", False: "no", None: "as the dataset says"},
    )
    regroup: LongText | None = setting(
        None, "Regions", "“found” puts the regions found from prices in place of the dataset's own."
    )
    deflate: Text | None = setting(
        None,
        "Divide prices by",
        "An outside series, such as wages or a price index.",
        labels={None: "nothing"},
    )

    def edited(self, panel: Panel) -> Panel:
        panel = super().edited(panel)
        name = "commodity"
        try:
            panel = panel.good(self.commodity) if self.commodity else panel
            for name, step in _STEPS.items():
                text = to_text(getattr(self, name))
                if text and (name, text) not in panel.about.applied:
                    panel = step(panel, text)
                    applied = (*panel.about.applied, (name, text))
                    about = replace(panel.about, applied=applied, opened_as=panel.version)
                    panel = replace(panel, about=about)
        except InputError as refusal:
            raise SettingError(
                name, str(refusal).rstrip(".") + ("" if str(refusal)[-1] == "?" else ".")
            ) from None
        return self.with_routes(panel)

    def resolved(self, panel: Panel) -> Self:
        panel = self.edited(panel)
        checked = super().resolved(panel)
        return checked.replace(commodity=panel.about.commodity) if panel.goods or self.commodity else checked

    def included(self, panel: Panel) -> Panel:
        return self.edited(panel)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "commodity":
            return list(panel.goods)
        if name == "deflate":
            return [None, *panel.about.outside.names]
        return [None, True, False] if name == "same_unit" else super().choices(name, panel)

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        cautions = super().cautions(panel)
        panel = self.edited(panel)
        about = panel.about
        if self.conversions:
            cautions += _conversions(self.conversions, panel)[1]
        if self.same_unit is None and about.same_unit and not about.units and about.unit == CONVERTED:
            left = unconverted(self.included(panel))
            if 1 < len(left) < len(self.included(panel).markets):
                names = ", ".join(left[:5]) + (f" and {len(left) - 5} more" if len(left) > 5 else "")
                cautions += (
                    f"The conversions do not name {names}, so these are taken to share one unit. If they do, "
                    "say so under Data health (same_unit=true).",
                )
        if panel.about.columns == "goods":
            cautions += (
                "These are one town's goods, not markets. A gap between two goods says nothing about trade "
                "between places. The Goods page compares them.",
            )
        return cautions


def held_by(panel: Panel, settings: type[Settings]) -> dict[str, Any]:
    """Those of these settings that the panel's study holds, if it comes from one."""
    return {name: text for name, text in panel.about.held if name in settings.model_fields}


# A page that shows two datasets must not hand these from one to the other.
ABOUT_ONE_DATASET = (*DatasetSettings.model_fields, "exclude", "only", "coverage")
