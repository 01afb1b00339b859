"""Invented groups of markets whose gaps, speed, shocks and co-movement are known in every period.

A market's deviation is a first-order autoregression, with shocks that its group partly shares. A common
random walk, lasting premiums and recording noise are added. Prices go missing, and markets come and go.
"""

from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np
import scipy

from engine.numerics.least_squares import Floats
from engine.panel import About, Calendar, Frequency, Panel

SHOCK, COMMON_SHOCK, SHARED = 0.04, 0.04, 0.3
WARM_UP = 100
Cell = tuple[str, str]


@dataclass(frozen=True)
class Grouped:
    """`spells` are runs of rows, each with its period. The changes are for the first group, by period."""

    sizes: tuple[int, ...] = (6, 5, 5)
    spells: tuple[tuple[int, int], ...] = ((276, 0), (276, 1), (276, 2))
    frequency: Frequency = "monthly"
    root: float = 0.85
    shocks: tuple[float, ...] = (1, 1, 1)
    speed: tuple[float, ...] = (1, 1, 1)
    premiums: tuple[float, ...] = (1, 1, 1)
    noise: float = 0.01
    wander: float = 0.0  # the spread of premiums with a half-life of ten years

    def draw(self, rng: np.random.Generator) -> tuple[Panel, dict[str, str], dict[tuple[Cell, str], Floats]]:
        """The prices, the settings, and each cell's true measures by period."""
        group = np.repeat(np.arange(len(self.sizes)), self.sizes)
        period = np.repeat([owner for _, owner in self.spells], [rows for rows, _ in self.spells])
        count, calendar = len(group), Calendar(self.frequency)

        def by_period(factors: tuple[float, ...]) -> Floats:
            return np.where(group == 0, np.array(factors)[: period.max() + 1, None], 1)

        roots = self.root ** by_period(self.speed)
        sizes = SHOCK * by_period(self.shocks) * np.exp(rng.uniform(-0.25, 0.25, count))
        premiums = by_period(self.premiums) * rng.normal(0, 0.08, count)
        correlation = SHARED * (group[:, None] == group) + (1 - SHARED) * np.eye(count)
        rows = np.r_[np.full(WARM_UP, period[0]), period]
        logs = rng.normal(size=(len(rows), count)) @ np.linalg.cholesky(correlation).T * sizes[rows]
        for row in range(1, len(rows)):
            logs[row] += roots[rows[row]] * logs[row - 1]
        logs = (
            logs[WARM_UP:] + premiums[period] + rng.normal(0, COMMON_SHOCK, (len(period), 1)).cumsum(axis=0)
        )
        lasting = 0.5 ** (0.1 / calendar.periods_per_year)
        steps = rng.normal(0, self.wander, logs.shape)
        steps[1:] *= np.sqrt(1 - lasting**2)
        logs += scipy.signal.lfilter([1], [1, -lasting], steps, axis=0) + rng.normal(
            0, self.noise, logs.shape
        )

        time = np.linspace(0, 1, len(period))[:, None]
        logs[rng.random(logs.shape) < 0.08] = np.nan
        logs[(time < rng.uniform(-1, 0.25, count)) | (time > rng.uniform(0.75, 2, count))] = np.nan
        names = tuple(f"M{i}" for i in range(count))
        panel = Panel(calendar, calendar.span("1600")[0], np.exp(logs), names, about=About(id="invented"))
        edges = np.cumsum([0, *(rows for rows, _ in self.spells)])
        settings = {
            "grouping": ";".join(
                f"G{g}:" + ",".join(np.array(names)[group == g]) for g in range(len(self.sizes))
            ),
            "periods": ",".join(
                f"{panel.dates[first]}..{panel.dates[stop - 1]}:P{owner}"
                for first, stop, (_, owner) in zip(edges, edges[1:], self.spells, strict=False)
            ),
        }
        truths = {}
        for a, b in combinations_with_replacement(range(len(self.sizes)), 2):
            pairs = [
                pair for pair in combinations(range(count), 2) if (group[pair[0]], group[pair[1]]) == (a, b)
            ]
            found = [
                self._truth(np.array(pairs).T, *parts, correlation)
                for parts in zip(roots, sizes, premiums, strict=True)
            ]
            for measure, values in zip(
                ("gap", "half_life", "shock_size", "comovement"), np.array(found).T, strict=True
            ):
                truths[(f"G{a}", f"G{b}"), measure] = values
        return panel, settings, truths

    def _truth(
        self, pairs: np.ndarray, roots: Floats, sizes: Floats, premiums: Floats, correlation: Floats
    ) -> list[float]:
        a, b = pairs
        shocks = correlation * np.outer(sizes, sizes)
        passing = shocks / (1 - np.outer(roots, roots))
        own = [passing[i, i] - passing[a, b] for i in (a, b)]
        parts = np.bincount(np.concatenate(pairs), np.concatenate(own), len(roots))
        half_life = scipy.optimize.brentq(lambda lag: parts @ (roots**lag - 0.5), 0, 500)
        spread = np.sqrt(own[0] + own[1] + 2 * self.noise**2 + 2 * self.wander**2)
        gap = scipy.stats.foldnorm.mean(np.abs(premiums[a] - premiums[b]) / spread, scale=spread)
        # Recorded shocks include the noise of both prices.
        variances = np.diag(shocks) + COMMON_SHOCK**2 + (1 + roots**2) * self.noise**2
        variances += self.wander**2 * (1 - 0.5 ** (0.2 / Calendar(self.frequency).periods_per_year))
        together = (shocks[a, b] + COMMON_SHOCK**2) / np.sqrt(variances[a] * variances[b])
        size = np.sqrt((variances[a] + variances[b]) / 2)
        return [100 * gap.mean(), half_life, 100 * size.mean(), together.mean()]


_CRISIS = {"sizes": (80,), "spells": ((60, 0), (30, 1), (18, 0))}
KINDS = {
    "nothing changes": Grouped(),
    "groups of four": Grouped((4, 4, 4)),
    "one group's shocks fall and its speed doubles": Grouped(shocks=(1, 0.8, 0.6), speed=(1, 1, 2)),
    "groups of four, one's premiums and shocks fall": Grouped(
        (4, 4, 4), shocks=(1, 1, 0.6), premiums=(1, 0.7, 0.4)
    ),
    "annual, 60 markets": Grouped((20, 20, 20), ((100, 0), (100, 1), (100, 2)), "annual", root=0.55),
    "premiums wander": Grouped(wander=0.15),
}
CRISES = {
    "shocks grow by half": Grouped(**_CRISIS, shocks=(1, 1.5)),  # type: ignore[arg-type]
    "and speed halves": Grouped(**_CRISIS, shocks=(1, 1.5), speed=(1, 0.5)),  # type: ignore[arg-type]
}
