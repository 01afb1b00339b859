"""Invented price histories whose truth is known, and the ways in which records spoil them."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.panel import About, Calendar, Frequency, Geography, Panel

Floats = NDArray[np.float64]
Halves = tuple[float, float]  # before and after the turning point
SHOCK = 0.04
WARM_UP = 60
SUB_PERIODS = 4  # behind each averaged price


@dataclass(frozen=True)
class History:
    markets: int = 20
    periods: int = 600
    frequency: Frequency = "monthly"
    root: Halves = (0.85, 0.85)  # of a market's own deviation
    root_spread: float = 0.0  # markets' rates of closing differ by up to this factor's log
    pull: float = 0.0  # towards the three nearest markets
    inflation: float = 0.0  # steps of a common random walk, in shocks
    weather: float = 0.0  # share of a shock's variance that neighbours have in common
    season: float = 0.0  # in shocks; it comes later in the north
    size: Halves = (1, 1)  # of every gap
    premium: Halves = (0.08, 0.08)  # the spread of permanent differences, moving evenly after the turn
    noise: Halves = (0, 0)  # in shocks
    slips: Halves = (0, 0)  # share of prices miscopied by 0.3 to 2.3 in logs
    stale: Halves = (0, 0)  # share of prices carried forward
    averaged: tuple[bool, bool] = (False, False)
    rounded: float = 0.0  # the step of recorded prices, in shocks
    turnover: str = ""  # "enter", "leave" or "replace": a third of the markets, far-off and faster
    gaps: float = 0.08
    turn: float = 0.5

    @property
    def half_life(self) -> float:
        return float(np.log(0.5) / np.log(self.root[0]))

    def varied(self, rng: np.random.Generator) -> "History":
        """The same kind of history at another size, length, frequency and share of gaps."""
        frequency, periods = [
            ("annual", 100), ("annual", 300), ("quarterly", 200),
            ("monthly", 150), ("monthly", 600), ("weekly", 520),
        ][rng.integers(6)]  # fmt: skip
        return replace(
            self,
            markets=int(rng.choice([6, 10, 20, 40])),
            periods=periods,
            frequency=frequency,  # type: ignore[arg-type]
            gaps=float(rng.choice([0, 0.08, 0.25])),
            turn=float(rng.uniform(0.35, 0.65)),
        )

    def draw(self, rng: np.random.Generator) -> Panel:
        count, calendar = self.markets, Calendar(self.frequency)
        places = rng.uniform((45, 0), (50, 7), (count, 2))
        names = tuple(f"M{i}" for i in range(count))
        geography = Geography(dict(zip(names, map(tuple, places), strict=True)))
        late = (np.arange(self.periods) >= self.turn * self.periods).astype(int)
        odd = np.arange(count) < (count // 3 if self.turnover else 0)

        logs = self._true_prices(geography.distances(names), late, odd, rng)
        cycle = np.arange(self.periods)[:, None] / calendar.periods_per_year - (places[:, 0] - 45) / 30
        logs += 4 + self.season * SHOCK * np.cos(2 * np.pi * cycle)
        logs = self._as_recorded(logs, late, rng)
        if self.turnover:
            leaving = np.arange(count) >= count - count // 3
            logs[np.ix_(late == (self.turnover == "leave"), odd)] = np.nan
            logs[np.ix_(late == 1, leaving & (self.turnover == "replace"))] = np.nan
        return Panel(calendar, calendar.span("1700")[0], np.exp(logs), names, geography, About(id="invented"))

    def _true_prices(
        self, km: Floats, late: NDArray[np.int_], odd: NDArray[np.bool_], rng: np.random.Generator
    ) -> Floats:
        count, steps = self.markets, SUB_PERIODS if any(self.averaged) else 1
        mixing = np.linalg.cholesky(self.weather * np.exp(-km / 150) + (1 - self.weather) * np.eye(count))
        shocks = rng.normal(0, SHOCK / steps**0.5, ((WARM_UP + self.periods) * steps, count)) @ mixing.T
        shocks *= np.exp(rng.uniform(-0.3, 0.3, count)) * np.where(odd, 2, 1)
        nearest = np.zeros((count, count))
        np.put_along_axis(nearest, np.argsort(km)[:, 1:4], 1 / 3, axis=1)
        rates = np.exp(rng.uniform(-1, 1, count) * self.root_spread) * np.where(odd, 4, 1) / steps
        turning = (WARM_UP + int((late == 0).sum())) * steps
        for root, rows in zip(self.root, (range(1, turning), range(turning, len(shocks))), strict=True):
            if not self.pull and not self.root_spread and not odd.any():
                before = root ** (1 / steps) * shocks[None, rows[0] - 1]
                part = slice(rows.start, rows.stop)
                shocks[part] = scipy.signal.lfilter(
                    [1], [1, -(root ** (1 / steps))], shocks[part], 0, before
                )[0]
                continue
            step = np.diag(root**rates) + self.pull / steps * (nearest - np.eye(count))
            for row in rows:
                shocks[row] += step @ shocks[row - 1]
        within = shocks[WARM_UP * steps :].reshape(self.periods, steps, count)
        deviations = np.where(np.take(self.averaged, late)[:, None], within.mean(axis=1), within[:, -1])
        spread = np.interp(late.cumsum() / max(late.sum(), 1), (0, 1), self.premium)[:, None]
        premiums = spread * rng.normal(size=count) + odd * rng.choice([-0.5, 0.5], count)
        level = rng.normal(0, self.inflation * SHOCK, (self.periods, 1)).cumsum(axis=0)
        return level + np.take(self.size, late)[:, None] * (deviations + premiums)

    def _as_recorded(self, logs: Floats, late: NDArray[np.int_], rng: np.random.Generator) -> Floats:
        def happens(shares: Halves) -> NDArray[np.bool_]:
            return rng.random(logs.shape) < np.take(shares, late)[:, None]

        logs = logs + np.take(self.noise, late)[:, None] * rng.normal(0, SHOCK, logs.shape)
        logs += happens(self.slips) * rng.choice([-2.3, -0.7, -0.3, -0.3, 0.3, 0.3, 0.7, 2.3], logs.shape)
        if self.rounded:
            tick = self.rounded * SHOCK * np.exp(np.median(logs))
            logs = np.log(tick * np.maximum((np.exp(logs) / tick).round(), 1))
        source = np.maximum.accumulate(np.arange(len(logs))[:, None] * ~happens(self.stale), axis=0)
        logs = np.take_along_axis(logs, source, 0)
        missing = rng.random(logs.shape) < self.gaps / 2
        for column in range(logs.shape[1]):  # the other half is one lost volume
            first = rng.integers(len(logs))
            missing[first : first + int(len(logs) * self.gaps / 2), column] = True
        return np.where(missing, np.nan, logs)


def _noisy(kinds: dict[str, History]) -> dict[str, History]:
    return kinds | {f"{name}, with noise": replace(kind, noise=(1, 1)) for name, kind in kinds.items()}


NO_TRADE = _noisy(
    {
        "isolated": History(root_spread=0.5),
        "common inflation": History(inflation=0.7),
        "weather shared by neighbours": History(weather=0.7),
        "shared seasons": History(season=2),
        "random walks": History(root=(1, 1)),
    }
) | {"shared weather, stale prices": History(weather=0.7, inflation=0.7, stale=(0.4, 0.4))}

_TRADING = History(inflation=0.7, weather=0.3)
NO_CHANGE = {
    "clean": _TRADING,
    "noise rises": replace(_TRADING, noise=(0, 1)),
    "noise falls": replace(_TRADING, noise=(1.5, 0.3)),
    "miscopied early": replace(_TRADING, slips=(0.02, 0)),
    "stale early": replace(_TRADING, stale=(0.4, 0)),
    "averaged late": replace(_TRADING, averaged=(False, True)),
    "markets enter": replace(_TRADING, turnover="enter"),
    "markets leave": replace(_TRADING, turnover="leave"),
    "markets replaced": replace(_TRADING, turnover="replace"),
    "premiums shrink late": replace(_TRADING, premium=(0.3, 0.1)),  # these two truly change the gaps
    "random walks with noise": History(root=(1, 1), noise=(1, 1)),
}
KNOWN_SPEED = {
    "clean": _TRADING,
    "noise": replace(_TRADING, noise=(1, 1)),
    "slips": replace(_TRADING, slips=(0.01, 0.01)),
    "averaged": replace(_TRADING, averaged=(True, True)),
    "stale": replace(_TRADING, stale=(0.3, 0.3)),
    "rounded": replace(_TRADING, inflation=0.2, rounded=1.5),
    "premiums shrink": replace(_TRADING, premium=(0.3, 0.1)),
    "fast, with noise": replace(_TRADING, root=(0.6, 0.6), noise=(1, 1)),
    "slow, with noise": replace(_TRADING, root=(0.97, 0.97), noise=(1, 1)),
}
