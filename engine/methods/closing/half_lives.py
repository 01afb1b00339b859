"""The analyses that set a noise-robust half-life beside the papers' estimators."""

from dataclasses import asdict
from typing import Any, Self

import numpy as np
import pandas as pd

from engine.cleaning.record import Gaps, record_of
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import Result
from engine.core.settings import Markets, setting
from engine.errors import InputError, SettingError
from engine.models import references
from engine.models.adjustment import tables
from engine.models.adjustment.speed import speed_of
from engine.models.adjustment.speed_change import Change, compare, speed_change
from engine.models.adjustment.through_time import window_speeds
from engine.models.episodes import rows_of
from engine.models.findings import find
from engine.models.pair_model.pair_choice import WhichPairs, WindowSettings
from engine.models.two_periods import TwoPeriods
from engine.panel import Panel
from engine.wording import sentences


class ClosingSettings(PanelSettings, WhichPairs):
    pair: Markets = setting((), "One pair", "Two markets, for their gap alone.", max_length=2)

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if len(checked.included(panel).markets) < 2:
            raise InputError("A price gap needs at least two markets.")
        if checked.pair and len(set(checked.pair)) != 2:
            raise SettingError("pair", "name two different markets.")
        return checked

    def gaps(self, panel: Panel) -> Gaps:
        record = record_of(panel)
        if self.pair:
            return record.pair_gaps(np.array([[panel.column(market) for market in self.pair]]))
        return record.gaps if self.pairs == "all" else record.pair_gaps(self.chosen_pairs(panel))

    @property
    def series(self) -> str:
        return "market" if self.pairs == "all" and not self.pair else "pair"

    def gap_words(self, panel: Panel) -> str:
        if self.pair:
            return f"a gap between {' and '.join(self.pair)}"
        return "a passing price gap" + (" between neighbours" if self.pairs == "neighbours" else "")


class ClosingWindowSettings(ClosingSettings, WindowSettings):
    """The windows are those of the pair model; its lags and seasons play no part."""


class ClosingPeriodSettings(ClosingSettings, TwoPeriods):
    pass


def closing_speed(panel: Panel, settings: ClosingSettings) -> Result:
    """The half-life from the variogram V(k) = 2n² + 2f²(1 − ρ^k) + 2s²(1 − r^k), fitted by GLS."""
    found: dict[str, pd.DataFrame] = {}
    summary: dict[str, Any] = {}
    speed = speed_of(settings.gaps(panel))
    if not settings.pair:
        pulled = find(panel).pulls
        found["pull"] = tables.pull_table(pulled)
        summary = {"pull": pulled.verdict, "isolation": sentences.isolation_sentence(pulled, speed, panel)}
    among = sentences.ALL_PAIRS * (settings.series == "market" and len(panel.markets) > 2)
    summary["sentence"] = sentences.speed_sentence(speed, panel, settings.gap_words(panel), among)
    found = {"speed": pd.DataFrame([asdict(speed)]), **found}
    return Result(found, panel.nobs, (tables.speed_note(panel),), (), summary)


def in_windows(panel: Panel, settings: ClosingWindowSettings) -> Result:
    """The half-life of `closing_speed` in rolling windows."""
    gaps, windows = settings.gaps(panel), settings.windows(panel)
    table = tables.windows_table(panel, windows, window_speeds(gaps, windows))
    passed = rows_of(find(panel).episodes, len(panel.prices))
    return _with_change(panel, settings, speed_change(gaps, passed), {"windows": table})


def in_two_periods(panel: Panel, settings: ClosingPeriodSettings) -> Result:
    """The half-life of `closing_speed` in two periods, and their ratio."""
    first, second = (slice(*rows) for rows in settings.periods(panel).tolist())
    if second.start < first.stop:
        raise InputError("The first period must end before the second starts.")
    gaps = settings.gaps(panel)
    return _with_change(panel, settings, Change(compare(gaps, first, second)), {})


def _with_change(
    panel: Panel, settings: ClosingSettings, change: Change, found: dict[str, pd.DataFrame]
) -> Result:
    row = {name: getattr(change.comparison, name) for name in ("ratio", "low", "high", "status")}
    found["change"] = pd.DataFrame([{"verdict": change.verdict, **row}])
    found["periods"] = tables.periods_table(panel, change.comparison)
    summary = {
        "verdict": change.verdict,
        "sentence": sentences.change_sentence(change, panel, settings.series),
    }
    return Result(found, panel.nobs, (tables.speed_note(panel),), (), summary)


def _seconds(panel: Panel, settings: ClosingSettings) -> float:
    series = 1 if settings.pair else len(panel.markets) * (1 if settings.pairs == "all" else 3)
    return 0.01 + 1e-6 * series * len(panel.prices)


CLOSING_SPEED = Analysis(
    "closing-speed",
    "The half-life of gaps, allowing for recording error",
    ClosingSettings,
    closing_speed,
    f"{references.ROBUST_SPEED} {references.PULL}",
    (),
    _seconds,
)
CLOSING_WINDOWS = Analysis(
    "closing-windows",
    "The half-life through time, like for like and allowing for recording error",
    ClosingWindowSettings,
    in_windows,
    f"{references.ROBUST_SPEED} Each window's half-life is scaled by the ratio of all markets' whole-period "
    f"half-life to that of the markets in the window. {references.SPEED_CHANGE}",
    (),
    lambda panel, settings: (
        _seconds(panel, settings)
        * (1 + 0.1 * float(np.diff(settings.windows(panel)).sum()) / len(panel.prices))
    ),
)
CLOSING_TWO_PERIODS = Analysis(
    "closing-change",
    "The half-life in two periods, like for like and allowing for recording error",
    ClosingPeriodSettings,
    in_two_periods,
    f"{references.ROBUST_SPEED} The two periods are compared on the markets recorded in both, with the same "
    "weights and lags.",
    (),
    _seconds,
)
