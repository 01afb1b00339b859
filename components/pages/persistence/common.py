"""The page's settings, and the wording that its sections share."""

from typing import Literal

import pandas as pd

from components.frame.blocks import Controls, Table
from components.frame.view import View
from engine.core.result import OK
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


def series_controls(view: PageView) -> Controls:
    return Controls("series", "a", *(["b"] if view.settings.series == "gaps" else []), "trend")


def spoken(view: PageView, label: str) -> str:
    return view.panel.calendar.spoken(view.panel.calendar.span(label)[0])


def stretch(view: PageView, start: str, end: str) -> str:
    return f"{spoken(view, start)} to {spoken(view, end)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def p_value(p: float) -> str:
    return "p ≤ 0.001" if p <= 0.001 else "p ≤ 0.005" if p <= 0.005 else f"p = {p:.2g}"


def reason(what: str, status: str) -> str:
    """Why `what`, such as "The test", gave nothing."""
    if status.startswith(("needs", "takes", "has")):
        return f"{what} {status}."
    return f"{what} gives no answer: {status}."


def tests_table(title: str, tests: pd.DataFrame, **extra: str) -> Table:
    """Outcomes with their columns in words; `extra` names further columns to show."""
    findings = [
        status if status != OK else f"{'rejects' if p <= 0.05 else 'does not reject'} “{null}”"
        for status, p, null in zip(tests.status, tests.p, tests.null, strict=True)
    ]
    columns = {"test": "Test", "finding": "At the 5% level", **extra, "statistic": "Statistic", "p": "p"}
    columns |= {"critical_5": "5% critical value", "lags": "Lags", "nobs": "Observations"}
    worded = tests.assign(test=tests.test.map(TEST_NAMES), finding=findings)
    return Table(title, worded[list(columns)].rename(columns=columns))
