"""Invented histories built like real records: many speeds at once, wandering premiums, wars and compilers.

Every history runs month by month. Under plain trade a town loses 5% of its own deviation each month, and
closes 10% of the gap to its three nearest. An annual record holds the averages of twelve months.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from engine.panel import About, Calendar, Frequency, Geography, Panel

Floats = NDArray[np.float64]
Halves = tuple[float, float]  # before and after the middle of the record
WARM_UP = 120
USUAL_PRICE = 50
HOLE = 8  # periods that a compiler bridges with a straight line


@dataclass(frozen=True)
class Size:
    markets: int
    periods: int
    frequency: Frequency = "monthly"

    @property
    def months_per_row(self) -> int:
        return {"monthly": 1, "quarterly": 3, "annual": 12}[self.frequency]


SIZES = {"Spain": Size(16, 828), "Finland": Size(80, 108), "Europe": Size(60, 300, "annual")}


@dataclass(frozen=True)
class Drawn:
    panel: Panel
    step: (
        Floats  # markets × markets: next month's deviations from this month's, in the first half, if no band
    )
    shocks: Floats  # the covariance of a month's shocks
    months_per_row: int
    war: slice  # rows; empty if there was none

    def half_life(self, among: NDArray[np.bool_] | None = None, step: Floats | None = None) -> float:
        """In rows: where the autocorrelation of all pairs' passing gaps, or of some, falls to a half."""
        step = self.step if step is None else step
        pairs = np.ones(step.shape) if among is None else 1.0 * (among | among.T)
        contrast = np.diag(pairs.sum(axis=1)) - pairs
        covariance, left = scipy.linalg.solve_discrete_lyapunov(step, self.shocks), []
        while len(left) < 2 or left[-1] > left[0] / 2:
            left.append(float((contrast * covariance).sum()))
            covariance = step @ covariance
        months = np.interp(np.log(2), np.log(left[0] / np.array(left)), np.arange(len(left)))
        return float(months) / self.months_per_row


@dataclass(frozen=True)
class Trade:
    own: float = 0.05  # of a town's deviation, lost each month with no trade
    pull: float = 0.10  # of its gap to the three nearest
    speed: Halves = (1, 1)  # multiplies both
    shock: Halves = (0.04, 0.04)
    shared: float = 0.2  # of a shock's variance, common to towns within about 150 km
    band: Halves = (0, 0)  # a transport cost: only the part of a gap above it is traded away
    premium: float = 0.08  # the spread of permanent differences
    wander: float = 0.0  # the spread of premiums that have a half-life of ten years
    war: float = 0.0  # share of the record in which trade stops and shocks grow by half
    weather: float = 0.0  # the spread of regional weather that lasts a crop year
    saw_tooth: Halves = (0, 0)  # multiplies harvest cycles of 8-25%, fading evenly from one to the other
    blocks: bool = False  # east and west never trade, and each has its own price level
    cut_off: int = 0  # the first so many towns take no part in trade
    noise: float = 0.01
    filled: float = 0.0  # share of prices that are rounded straight lines through holes
    recoined: int = 0  # towns whose prices step by 40 log points, each at its own date
    dear_missing: float = 0.0  # share of the dearest prices in the first half, of which most go unrecorded
    missing: float = 0.08

    def draw(self, rng: np.random.Generator, size: Size = SIZES["Spain"]) -> Drawn:
        count, months = size.markets, size.periods * size.months_per_row
        places = rng.uniform((45, 0), (50, 7), (count, 2))
        names = tuple(f"M{i}" for i in range(count))
        geography = Geography(dict(zip(names, map(tuple, places), strict=True)))
        km, east = geography.distances(names), places[:, 1] > np.median(places[:, 1])
        scales = np.exp(rng.uniform(-0.2, 0.2, count))
        shocks = (self.shared * np.exp(-km / 150) + (1 - self.shared) * np.eye(count)) * np.outer(
            scales, scales
        )
        barred = np.eye(count, dtype=bool) | (self.blocks & (east[:, None] != east))
        barred[:, : self.cut_off] = True
        nearest = np.argsort(np.where(barred, np.inf, km))[:, :3]
        nearest[: self.cut_off] = np.arange(self.cut_off)[:, None]
        links = (nearest[:, :, None] == np.arange(count)).mean(axis=1)
        outbreak = int(rng.uniform(0.15, 0.85 - self.war) * size.periods)
        war = slice(outbreak, outbreak + int(self.war * size.periods))
        fighting = np.zeros(size.periods, bool)
        fighting[war] = True

        logs = self._deviations(links, nearest, shocks, fighting.repeat(size.months_per_row), rng)
        logs += self._lasting(months, km, east, rng)
        logs = np.log(np.exp(logs).reshape(size.periods, -1, count).mean(axis=1))
        calendar = Calendar(size.frequency)
        about = About(id="invented", averaged=True if size.months_per_row > 1 else None)
        panel = Panel(calendar, calendar.span("1600")[0], self._recorded(logs, rng), names, geography, about)
        step = np.eye(count) + self.speed[0] * (self.pull * links - (self.own + self.pull) * np.eye(count))
        return Drawn(panel, step, self.shock[0] ** 2 * shocks, size.months_per_row, war)

    def _deviations(
        self,
        links: Floats,
        nearest: NDArray[np.intp],
        covariance: Floats,
        fighting: NDArray[np.bool_],
        rng: np.random.Generator,
    ) -> Floats:
        late = np.r_[np.zeros(WARM_UP, int), np.arange(len(fighting)) >= len(fighting) / 2]
        fighting = np.r_[np.zeros(WARM_UP, bool), fighting]
        values = rng.normal(size=(len(late), len(links))) @ np.linalg.cholesky(covariance).T
        values *= (np.take(self.shock, late) * np.where(fighting, 1.5, 1))[:, None]
        same = np.eye(len(links))
        steps = [
            [same - speed * (self.own * same + pull * (same - links)) for pull in (self.pull, 0)]
            for speed in self.speed
        ]
        for month, (half, war) in enumerate(zip(late[1:].tolist(), fighting[1:].tolist(), strict=True), 1):
            before = values[month - 1]
            values[month] += steps[half][war] @ before
            if (cost := self.band[half]) and not war:
                untraded = np.minimum(np.maximum(before[nearest] - before[:, None], -cost), cost)
                values[month] -= self.speed[half] * self.pull / 3 * untraded.sum(axis=1)
        return values[WARM_UP:]

    def _lasting(self, months: int, km: Floats, east: NDArray[np.bool_], rng: np.random.Generator) -> Floats:
        """The common level, premiums, weather and seasons."""
        count = len(km)
        levels = _autoregression(0.985, 0.3, (months, 2), rng)
        total = levels[:, (east & self.blocks).astype(int)] + rng.normal(0, self.premium, count)
        if self.wander:
            total += _autoregression(0.5 ** (1 / 120), self.wander, (months, count), rng)
        if self.weather:
            years = rng.normal(size=(months // 12 + 2, count)) @ np.linalg.cholesky(np.exp(-km / 250)).T
            total += self.weather * years[(np.arange(months) + 5) // 12]
        since_harvest = (np.arange(months)[:, None] - rng.integers(6, 9, count)) % 12 / 11 - 0.5
        return (
            total
            + np.linspace(*self.saw_tooth, months)[:, None] * rng.uniform(0.08, 0.25, count) * since_harvest
        )

    def _recorded(self, logs: Floats, rng: np.random.Generator) -> Floats:
        periods, count = logs.shape
        logs = logs + rng.normal(0, self.noise, logs.shape)
        for column in rng.choice(count, self.recoined, replace=False):
            logs[int(rng.uniform(0.2, 0.8) * periods) :, column] += rng.choice([-0.4, 0.4])
        prices = USUAL_PRICE * np.exp(logs)
        missing = rng.random(logs.shape) < self.missing / 2
        for column in range(count):  # the other half is one lost volume
            first = rng.integers(periods)
            missing[first : first + int(periods * self.missing / 2), column] = True
        if self.dear_missing:
            early = logs[: periods // 2]
            dear = early > np.quantile(early, 1 - self.dear_missing, axis=0)
            missing[: periods // 2] |= dear & (rng.random(dear.shape) < 0.8)
        if self.filled:
            prices, slots = prices.round(1), (periods - 2) // (HOLE + 3)
            for slot, column in np.argwhere(rng.random((slots, count)) < self.filled * (HOLE + 3) / HOLE):
                first = slot * (HOLE + 3) + column % 3
                ends = prices[[first, min(first + HOLE + 1, periods - 1)], column]
                prices[first : first + HOLE + 2, column] = np.linspace(*ends, HOLE + 2).round(1)
                missing[first : first + HOLE + 2, column] = False
        return np.where(missing, np.nan, prices)


def _autoregression(root: float, spread: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    shocks = rng.normal(0, spread, shape)
    shocks[1:] *= np.sqrt(1 - root**2)
    return scipy.signal.lfilter([1], [1, -root], shocks, axis=0)


PLAIN = Trade()
ISOLATED = Trade(own=0.12, pull=0)
KINDS = {
    "plain trade": PLAIN,
    "band": Trade(own=0.03, pull=0.4, band=(0.1, 0.1)),
    "band narrows": Trade(own=0.03, pull=0.4, band=(0.25, 0.03)),
    "premiums wander": Trade(wander=0.15),
    "premiums wander, speed triples": Trade(wander=0.15, speed=(1, 3)),
    "premiums wander, shocks halve": Trade(wander=0.15, shock=(0.04, 0.02)),
    "war": Trade(war=0.2),
    "lasting weather": Trade(own=0.3, pull=0, shared=0, weather=0.08),
    "straight fills": replace(ISOLATED, filled=0.25, shared=0.5),
    "straight fills, with trade": Trade(filled=0.25),
    "recoinage": Trade(recoined=3),
    "saw-tooth": Trade(saw_tooth=(1, 1)),
    "saw-tooth fades": Trade(saw_tooth=(1, 0)),
    "missing when dear": Trade(dear_missing=0.25),
    "two blocks": Trade(blocks=True),
}
