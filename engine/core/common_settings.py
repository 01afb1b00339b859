"""Settings that many analyses share. Combine them by inheriting from several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from engine.core.dataset_settings import DatasetSettings
from engine.core.settings import Date, Market, Markets, Settings, setting
from engine.errors import InputError, SettingError
from engine.panel import Frequency, Panel
from engine.panel.calendar import MONTH_NAMES
from engine.panel.choosing import market_groups, markets_named, well_recorded
from engine.panel.editing import with_unit_reassessed
from engine.panel.neighbours import Adjacency, NeighbourRule, adjacency, available_rules, border_remarks
from engine.panel.resampling import Sampling, available_frequencies, resample, unaligned_share


class PeriodSettings(DatasetSettings):
    """Which markets and dates to use."""

    start: Date = setting(None, "From", "The first date to use, such as 1861 or 1861-07.")
    end: Date = setting(None, "To", "The last date to use.")
    year_start: int | None = setting(
        None,
        "Year starts in",
        "The month in which a (harvest) year begins.",
        labels=dict(enumerate(MONTH_NAMES, 1)),
        ge=1,
        le=12,
    )
    exclude: Markets = setting((), "Leave out", "Markets to leave out of every figure.", max_length=2000)
    only: Markets = setting((), "Only", "Markets or regions to keep. None chosen keeps all.", max_length=2000)
    coverage: float | None = setting(
        None,
        "Least coverage (%)",
        "Keeps the markets that have a price on at least this share of the period's dates.",
        ge=0,
        le=100,
    )

    def resolved(self, panel: Panel) -> Self:
        panel = self.edited(panel)
        own = panel.calendar
        if own.frequency == "annual" and self.year_start not in (None, own.year_start):
            raise SettingError("year_start", "annual prices cannot be cut into years that start elsewhere.")
        if own.frequency == "quarterly" and self.year_start not in (None, own.year_start, 1, 4, 7, 10):
            raise SettingError(
                "year_start", "with quarterly prices a year must start in month 1, 4, 7 or 10."
            )
        filled = (
            super()
            .resolved(panel)
            .replace(
                start=self.start or panel.dates[0],
                end=self.end or panel.dates[-1],
                year_start=self.year_start or own.year_start,
            )
        )
        filled._cut(filled.included(panel))
        return filled

    def included(self, panel: Panel) -> Panel:
        panel = self.edited(panel)
        if not (self.exclude or self.only or self.coverage):
            return panel
        try:
            kept = markets_named(panel, self.only) if self.only else set(panel.markets)
        except InputError as refusal:
            raise SettingError("only", str(refusal)) from None
        kept -= set(self.exclude)
        if not kept:
            raise SettingError("exclude", "that would leave out every market.")
        panel = panel.select([market for market in panel.markets if market in kept])
        if self.coverage:
            period = self._cut(panel)
            try:
                panel = panel.select(well_recorded(period, self.coverage))
            except InputError as refusal:
                raise SettingError("coverage", str(refusal)) from None
        return with_unit_reassessed(panel) if self.same_unit is None else panel

    def prepare(self, panel: Panel) -> Panel:
        return self._cut(super().prepare(panel))

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "only":
            panel = self.edited(panel)
            return list(
                dict.fromkeys([*market_groups(panel), *sorted(panel.markets, key=str.casefold), *self.only])
            )
        if name == "year_start":
            fixed = {"annual": [panel.calendar.year_start], "quarterly": [1, 4, 7, 10]}
            return fixed.get(panel.calendar.frequency, range(1, 13))
        return super().choices(name, panel)

    def _cut(self, panel: Panel) -> Panel:
        calendar = replace(panel.calendar, year_start=self.year_start or panel.calendar.year_start)
        first = calendar.span(self.start)[0] if self.start else panel.first
        last = calendar.span(self.end)[1] if self.end else panel.last
        if first > panel.last:
            raise SettingError("start", f"{self.start} is after the last price, in {panel.dates[-1]}.")
        if last < panel.first:
            raise SettingError("end", f"{self.end} is before the first price, in {panel.dates[0]}.")
        if last < first:
            raise SettingError("end", f"{self.end} is before the start, {self.start}.")
        if calendar != panel.calendar:
            panel = replace(panel, calendar=calendar)
        return panel if first <= panel.first and last >= panel.last else panel.between(first, last)


class PanelSettings(PeriodSettings):
    """Which markets and dates to use, and at what frequency."""

    frequency: Frequency | None = setting(None, "Frequency", "How often prices are read.")
    sampling: Sampling = setting(
        "last",
        "At a lower frequency, use",
        "Averaging makes gaps look longer-lived than they were.",
        labels={"last": "the last price of each period", "mean": "the average price"},
    )

    def resolved(self, panel: Panel) -> Self:
        panel = self.edited(panel)
        if self.frequency not in (None, *available_frequencies(panel)):
            own = panel.calendar.frequency
            raise SettingError(
                "frequency", f"these prices are {own}, so they cannot be made {self.frequency}."
            )
        return super().resolved(panel).replace(frequency=self.frequency or panel.calendar.frequency)

    def prepare(self, panel: Panel) -> Panel:
        panel = super().prepare(panel)
        return resample(panel, self.frequency or panel.calendar.frequency, self.sampling)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return available_frequencies(panel) if name == "frequency" else super().choices(name, panel)

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        cautions = super().cautions(panel)
        if self.frequency is None or self.frequency == panel.calendar.frequency:
            return cautions
        if (share := unaligned_share(super().prepare(panel), self.frequency, self.sampling)) > 0.1:
            flaw = "come from early in" if self.sampling == "last" else "cover under three quarters of"
            cautions += (
                f"Because of gaps, {share:.0%} of the {self.frequency} prices {flaw} their period. "
                "Markets are then compared on different dates, which makes price gaps look wider and "
                "shorter-lived than they were.",
            )
        if self.sampling == "mean":
            return (
                *cautions,
                "Prices are averaged within each period. Averaging makes gaps look slower to close than they "
                "were, so half-lives are biased upwards (Taylor 2001).",
            )
        return cautions


class LagSettings(Settings):
    """The short-run terms of a regression."""

    lags: int = setting(0, "Lags", "How many earlier price changes the model allows for.", ge=0, le=60)
    seasonal: bool = setting(False, "Allow for seasons", "Gives each time of year its own usual change.")


class SeedSettings(Settings):
    seed: int = setting(0, "Random seed", "The same seed always gives the same numbers.", ge=0, le=2**31 - 1)


class NeighbourSettings(Settings):
    """Which markets count as neighbours."""

    neighbours: NeighbourRule | None = setting(
        None,
        "Neighbours are",
        "The rule that says which markets adjoin.",
        labels={
            "given": "as listed with the data",
            "borders": "areas that share a border",
            "delaunay": "the natural neighbours on the map (Delaunay)",
            "nearest": "the nearest few markets",
            "distance": "all markets within a distance",
            "routes": "the next markets along the routes, at the period's end",
        },
    )
    k: int = setting(4, "Number of nearest markets", "Used when neighbours are the nearest few.", ge=1, le=50)
    radius: float = setting(
        100, "Distance (km)", "Used when neighbours are within a distance.", gt=0, le=20000
    )
    border_km: float | None = setting(
        None,
        "Seam between areas (km)",
        "Areas this close share a border, though they do not touch.",
        ge=0,
        le=500,
    )

    def resolved(self, panel: Panel) -> Self:
        rules = available_rules(self.included(panel))
        if self.neighbours not in (None, *rules):
            needs = {"given": "a neighbours file", "borders": "boundaries", "routes": "a route map"}.get(
                str(self.neighbours), "coordinates"
            )
            raise SettingError("neighbours", f"“{self.neighbours}” needs {needs}, which this dataset lacks.")
        return super().resolved(panel).replace(neighbours=self.neighbours or next(iter(rules), None))

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return available_rules(self.included(panel)) if name == "neighbours" else super().choices(name, panel)

    def adjacency(self, panel: Panel) -> Adjacency:
        """Who adjoins whom in the prepared panel. Raises InputError if it has no geography."""
        return adjacency(panel, self.neighbours, self.k, self.radius, self.border_km)

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        cautions = super().cautions(panel)
        if self.neighbours not in ("borders", "routes") or getattr(self, "pairs", "") == "all":
            return cautions
        panel = self.included(panel)
        if self.neighbours == "routes":
            return (*cautions, *panel.geography.served(panel.markets).warnings)
        return (*cautions, *border_remarks(panel.geography, panel.markets, self.border_km))


class PairChoice(Settings):
    """Two markets. One that is not named is chosen for its coverage, among neighbours if possible."""

    a: Market = setting(None, "First market")
    b: Market = setting(None, "Second market")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.a and checked.a == checked.b:
            raise SettingError("b", "choose two different markets.")
        if checked.a and checked.b:
            return checked
        a, b = _best_covered_pair(checked.prepare(panel), checked.a or checked.b)
        return checked.replace(a=b, b=a) if checked.b else checked.replace(a=a, b=b)


def _best_covered_pair(panel: Panel, first: str | None) -> tuple[str, str]:
    if len(panel.markets) < 2:
        raise InputError("This needs at least two markets.")
    moving = (np.abs(np.diff(panel.logs, axis=0)) > 0).astype(np.float32)
    score = moving.T @ moving
    np.fill_diagonal(score, -1)
    if first:
        score[np.arange(len(score)) != panel.column(first)] = -1
    if rules := available_rules(panel):
        score += (adjacency(panel, rules[0]) & (score >= score.max() / 2)) * len(moving)
    a, b = np.unravel_index(score.argmax(), score.shape)
    return panel.markets[a], panel.markets[b]
