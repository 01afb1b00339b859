"""The link of the Persistence page."""

from typing import Literal

from components.frame.blocks import Controls
from components.frame.view import View
from engine.core.settings import setting
from engine.methods.breaks.one_series import BreakSettings, ExplosiveSettings
from engine.methods.persistence.one_series import PersistenceSettings, ShapeSettings
from engine.methods.persistence.structural import StructuralSettings
from engine.methods.persistence.variance_ratio import AcrossSettings, OverTimeSettings
from engine.models.series import Series

TEST_NAMES = {
    "adf": "Augmented Dickey-Fuller",
    "dfgls": "DF-GLS",
    "pp": "Phillips-Perron",
    "kpss": "KPSS",
    "ng_perron_mza": "Ng-Perron MZα",
    "ng_perron_mzt": "Ng-Perron MZt",
    "ng_perron_msb": "Ng-Perron MSB",
    "ng_perron_mpt": "Ng-Perron MPT",
    "perron": "Perron, at your date",
    "zivot_andrews": "Zivot-Andrews, one break",
    "lumsdaine_papell": "Lumsdaine-Papell, two breaks",
    "lee_strazicich_1": "Lee-Strazicich, one break",
    "lee_strazicich_2": "Lee-Strazicich, two breaks",
    "phillips_yu": "Phillips-Yu",
    "phillips_shi_yu": "Phillips-Shi-Yu",
    "levin_lin_chu": "Levin-Lin-Chu",
    "im_pesaran_shin": "Im-Pesaran-Shin",
    "breitung": "Breitung",
    "fisher_adf": "Fisher (ADF)",
    "fisher_pp": "Fisher (Phillips-Perron)",
    "hadri": "Hadri",
}
DrawnTest = Literal["perron", "zivot_andrews", "lumsdaine_papell", "lee_strazicich_1", "lee_strazicich_2"]


class PageSettings(
    PersistenceSettings,
    ShapeSettings,
    OverTimeSettings,
    AcrossSettings,
    BreakSettings,
    ExplosiveSettings,
    StructuralSettings,
):
    drawn: DrawnTest | None = setting(
        None,
        "Draw the breaks of",
        "By default your own date if you gave one, and otherwise Lumsdaine-Papell.",
        labels={None: "automatic", **TEST_NAMES},
    )


PageView = View[PageSettings]


def chosen(view: PageView) -> Series:
    return view.settings.chosen(view.panel)


def series_controls(view: PageView, *more: str) -> Controls:
    """Every tab can change the series that it studies."""
    return Controls("series", "a", *(["b"] if view.settings.series == "gaps" else []), *more)
