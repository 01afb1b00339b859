"""The `goods` analysis. It describes; goods are not markets, so nothing here is a measure of integration."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import OK, Result
from engine.core.settings import Text, setting
from engine.errors import InputError, SettingError
from engine.panel import FREQUENCIES, About, Panel
from engine.panel.resampling import resample

LEAST_CHANGES = 10
LEAST_DATES = 9  # three for each third


def towns(dataset: Panel) -> list[str]:
    """The markets that quote two goods or more, those with most prices first."""
    quoted: dict[str, list[int]] = {}
    for good in dataset.goods.values():
        for market, prices in zip(good.markets, good.observed.sum(axis=0).tolist(), strict=True):
            if prices:
                quoted.setdefault(market, []).append(prices)
    several = [market for market, counts in quoted.items() if len(counts) > 1]
    return sorted(several, key=lambda market: (-sum(quoted[market]), market))


class TownChoice(PanelSettings):
    town: Text | None = setting(None, "Town", "The market whose goods are compared.")

    def resolved(self, panel: Panel) -> Self:
        known = towns(panel)
        if self.town and self.town not in known:
            raise SettingError("town", f"“{self.town}” does not have prices of two goods or more.")
        checked = super().resolved(panel)
        if panel.goods:  # other goods have other years, so one good's must not be filled in as the period
            checked = checked.replace(start=self.start, end=self.end)
        return checked.replace(town=self.town or next(iter(known), None))

    def described(self, panel: Panel) -> About:
        about = super().described(panel)
        if not panel.goods:
            return about
        goods = (self.replace(commodity=name, regroup=None).edited(panel) for name in panel.goods)
        edits = dict.fromkeys(edit for good in goods for edit in good.about.edits)
        return replace(about, commodity="", edits=tuple(edits))

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "commodity":
            return []  # every good is used
        return sorted(towns(panel), key=str.casefold) if name == "town" else super().choices(name, panel)


class GoodsSettings(TownChoice):
    def cautions(self, panel: Panel) -> tuple[str, ...]:
        return ()  # the shared ones are about gaps between markets

    def prepare(self, panel: Panel) -> Panel:
        """A column for each of the town's goods, at the lowest frequency among them."""
        panel = self.edited(panel)
        if not self.town:
            return super().prepare(panel)
        quoting = [name for name, good in panel.goods.items() if self.town in good.markets]
        goods = [self.replace(commodity=name).edited(panel).select([self.town]) for name in quoting]
        asked = self.frequency or panel.calendar.frequency
        frequency = max((asked, *(good.calendar.frequency for good in goods)), key=FREQUENCIES.index)
        year_start = self.year_start or panel.calendar.year_start
        columns, calendar = {}, None
        for name, good in zip(quoting, goods, strict=True):
            if good.calendar.frequency != "annual":
                good = replace(good, calendar=replace(good.calendar, year_start=year_start))
            good = resample(good, frequency, self.sampling)
            calendar = calendar or good.calendar
            columns[name] = pd.Series(good.prices[:, 0], good.periods)
        assert calendar is not None
        table = pd.DataFrame(columns).dropna(how="all")
        table = table.reindex(range(table.index.min(), table.index.max() + 1))
        units = tuple(
            (
                name,
                dict(good.about.units).get(
                    self.town, "" if good.about.same_unit is False else good.about.unit
                ),
            )
            for name, good in zip(quoting, goods, strict=True)
        )
        about = replace(panel.about, columns="goods", same_unit=False, units=units)
        town = Panel(calendar, table.index[0], table.to_numpy(), tuple(columns), about=about)
        try:
            first = calendar.span(self.start)[0] if self.start else town.first
            return town.between(first, calendar.span(self.end)[1] if self.end else town.last)
        except InputError:
            raise InputError(f"{self.town} has no prices in this period.") from None


def _pair(panel: Panel, a: int, b: int) -> dict[str, Any]:
    ratios = panel.logs[:, a] - panel.logs[:, b]
    rows = np.flatnonzero(~np.isnan(ratios))
    changes = np.diff(panel.logs[:, [a, b]], axis=0)
    changes = changes[~np.isnan(changes).any(axis=1)]
    row: dict[str, Any] = {"good_a": panel.markets[a], "good_b": panel.markets[b], "nobs": len(changes)}
    if len(changes) < LEAST_CHANGES:
        row["status"] = f"fewer than {LEAST_CHANGES} price changes in common"
    elif changes.std(axis=0).min() < 1e-12:
        row["status"] = "one of the prices never changes, or changes at a fixed rate"
    else:
        row |= {"correlation": np.corrcoef(changes.T).flat[1], "status": OK}
    if len(rows) >= LEAST_DATES:
        early, late = rows[: len(rows) // 3], rows[-(len(rows) // 3) :]
        row["relative_change"] = np.exp(np.median(ratios[late]) - np.median(ratios[early]))
        ends = {"early_start": early[0], "early_end": early[-1], "late_start": late[0], "late_end": late[-1]}
        row |= {name: panel.dates[place] for name, place in ends.items()}
    return row


def _each_good(panel: Panel) -> pd.DataFrame:
    logs, units = pd.DataFrame(panel.logs, panel.dates), dict(panel.about.units)
    return pd.DataFrame(
        {
            "good": panel.markets,
            "unit": [units.get(good, "") for good in panel.markets],
            "prices": logs.count(),
            "start": [logs[column].first_valid_index() or "" for column in logs],
            "end": [logs[column].last_valid_index() or "" for column in logs],
            "volatility": logs.diff().std(),
        }
    )


def goods(panel: Panel, _settings: GoodsSettings) -> Result:
    numbers = ["correlation", "relative_change"]
    dates = ["early_start", "early_end", "late_start", "late_end"]
    several = panel.about.columns == "goods"
    rows = [_pair(panel, a, b) for a, b in combinations(range(len(panel.markets) if several else 0), 2)]
    pairs = pd.DataFrame(rows, columns=["good_a", "good_b", "nobs", *numbers, *dates, "status"])
    pairs = pairs.astype(dict.fromkeys(numbers, float) | dict.fromkeys(dates, "str"))
    pairs = pairs.fillna(dict.fromkeys(dates, ""))
    if not several:
        return Result({"pairs": pairs}, 0, ("No market in this dataset has prices of two goods.",))
    notes = (
        "correlation is that of the two goods' changes in log price from one period to the next. "
        "relative_change is the price of good_a in terms of good_b in the last third of their shared dates, "
        "over that in the first third. volatility is the standard deviation of changes in log price.",
    )
    return Result({"pairs": pairs, "goods": _each_good(panel)}, panel.nobs, notes)


GOODS = Analysis(
    "goods",
    "One town's goods",
    GoodsSettings,
    goods,
    "The goods of one market were put on the calendar of the least frequent. For each two, we correlated "
    "changes in log price between consecutive periods, never across a missing price, and compared the "
    "median ratio of "
    "their prices in the first and last thirds of the dates on which both were quoted. Neither depends on "
    "the goods' units. These are descriptions, not tests.",
    (),
    seconds=lambda panel, _settings: 2e-4 * len(panel.markets) ** 2 * (1 + len(panel.prices) / 2000),
)
