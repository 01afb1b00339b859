"""Invented railways whose effect is known, built as real ones were."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.panel import About, Calendar, Frequency, Geography, Panel

FIRST_YEAR = 1820


@dataclass(frozen=True)
class Railways:
    effect: float = 0.0  # on the log gap between two connected towns
    towns: int = 40
    connected: int = 20  # in years 25 to 40 of 60
    frequency: Frequency = "monthly"
    converging: float = 0.0  # a year, on average, in the towns that get lines; the fastest get them first
    spillover: float = 0.0  # share of the effect that a town gains once a line is near
    nearest: int = 3  # what near means; 0 for within 70 km
    from_a_hub: bool = False  # lines spread outwards from one town, and not at random

    def draw(self, rng: np.random.Generator) -> tuple[Panel, list[str]]:
        """The prices, and the dates as the setting `connected` takes them."""
        calendar, names = Calendar(self.frequency), tuple(f"M{i}" for i in range(self.towns))
        geography = Geography(
            dict(zip(names, map(tuple, rng.uniform((45, 0), (50, 7), (self.towns, 2))), strict=True))
        )
        km, per_year = geography.distances(names), int(calendar.periods_per_year)
        order = np.argsort(
            km[0] + rng.normal(0, 60, self.towns) if self.from_a_hub else rng.random(self.towns)
        )
        dates, trends = np.full(self.towns, np.inf), np.zeros(self.towns)
        dates[order[: self.connected]] = np.sort(rng.integers(25, 41, self.connected))
        trends[order[: self.connected]] = -self.converging * np.linspace(1.5, 0.5, self.connected)
        near = km <= (np.sort(km)[:, [self.nearest]] if self.nearest else 70)
        years = np.arange(60 * per_year)[:, None] / per_year
        share = np.maximum(
            years >= dates, self.spillover * (years >= np.where(near, dates, np.inf).min(axis=1))
        )

        root = 0.85 ** (12 / per_year) if per_year > 1 else 0.3
        mixing = np.linalg.cholesky(0.2 * np.exp(-km / 150) + 0.8 * np.eye(self.towns))
        shocks = rng.normal(0, 0.08 * np.sqrt(1 - root**2), (len(years) + 50, self.towns)) @ mixing.T
        passing = scipy.signal.lfilter([1], [1, -root], shocks * rng.uniform(0.8, 1.25, self.towns), 0)[50:]
        logs = (passing + rng.normal(0, 0.05, self.towns)) * np.exp(self.effect * share + trends * years)
        logs += 4 + rng.normal(0, 0.03, years.shape).cumsum(axis=0) + rng.normal(0, 0.005, logs.shape)
        logs[rng.random(logs.shape) < 0.08] = np.nan
        logs[years < rng.uniform(-60, 15, self.towns)] = np.nan  # a fifth of the towns enter late,
        logs[years > rng.uniform(48, 108, self.towns)] = np.nan  # and a fifth leave early
        first = calendar.span(str(FIRST_YEAR))[0]
        typed = [
            f"{name}:{FIRST_YEAR + date:.0f}"
            for name, date in zip(names, dates, strict=True)
            if date < np.inf
        ]
        return Panel(calendar, first, np.exp(logs), names, geography, About(id="invented")), typed


KINDS = {
    "no effect": Railways(),
    "lines to converging towns": Railways(converging=0.012),
    "lines from a hub to converging towns": Railways(converging=0.012, from_a_hub=True),
    "one connected pair": Railways(connected=2),
    "four connected towns": Railways(connected=4),
    "a true effect": Railways(-0.35),
    "an effect on converging towns": Railways(-0.35, converging=0.012),
    "spillover to the 3 nearest": Railways(-0.35, spillover=0.7),
    "spillover to the nearest": Railways(-0.35, spillover=0.7, nearest=1),
    "spillover within 70 km, from a hub": Railways(-0.35, spillover=0.7, nearest=0, from_a_hub=True),
    "annual, no effect": Railways(frequency="annual"),
    "annual, converging towns": Railways(converging=0.012, frequency="annual"),
    "annual, a true effect": Railways(-0.35, frequency="annual"),
}
