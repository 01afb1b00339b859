"""The null distribution of the fragmentation tests, simulated for a sample's own markets, length and gaps."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.convergence.common_level import CommonLevel, Floats
from engine.convergence.regression import Regressions, Rows
from engine.convergence.sample import Design

BATCH_CELLS = 500_000  # draws × markets × periods × columns at once, to stay in the processor's cache
GROUP_CELLS = 4_000_000  # designs are prepared this many market-periods at a time


class NullModel:
    """The tests of one design, to be applied to simulated prices. Single precision is ample for quantiles."""

    def __init__(self, design: Design) -> None:
        self.shape = design.observed.shape
        self._lags = design.lags
        self._averages = CommonLevel(design.observed, np.float32)
        size = max(4 * BATCH_CELLS // (self.shape[1] * (2 * design.lags + 5)), 1)
        self._parts = []
        for start in range(0, len(design.tested), size):
            members = design.tested[start : start + size]
            everyone = len(members) == self.shape[0]
            rows = Rows(design.usable[members], design.seasons, np.float32)
            self._parts.append((slice(None) if everyone else members, rows))

    def statistics(self, logs: Floats, changes: Floats) -> Floats:
        """From draws × markets × periods to the means over markets of linear t, non-linear t and β."""
        level, change = self._averages.level(logs), self._averages.change(changes)
        found = []
        for members, rows in self._parts:
            gaps, gap_changes = logs[:, members] - level[:, None], changes[:, members] - change[:, None]
            fits = Regressions(gaps, gap_changes, level, change, rows, self._lags)
            linear = fits.linear()
            found.append([linear.t, fits.nonlinear().t, linear.beta])
        values = np.concatenate(found, axis=-1)
        valid = ~np.isnan(values)  # a rare draw is too nearly collinear for single precision
        with np.errstate(invalid="ignore"):
            return np.where(valid, values, 0).sum(axis=-1) / valid.sum(axis=-1)


def simulate(
    designs: Sequence[Design],
    replications: int,
    rng: np.random.Generator,
    progress: Callable[[float], None] = lambda share: None,
) -> Floats:
    """Designs × (CIPS, non-linear CIPS, mean β) × replications, for markets that are not connected.

    As in Pesaran (2007), each log price is a random walk whose step is a common plus an own standard normal
    shock. Neighbouring designs share their draws, which is cheaper and keeps noise out of their differences.
    """
    statistics = np.empty((len(designs), 3, replications), np.float32)
    total, done = replications * sum(design.observed.size for design in designs), 0
    for group in _groups(designs):
        models = [NullModel(designs[index]) for index in group]
        markets, periods = np.max([model.shape for model in models], axis=0)
        batch = max(BATCH_CELLS // (markets * periods * (2 * designs[0].lags + 5)), 1)
        for start in range(0, replications, batch):
            draws = min(batch, replications - start)
            steps = rng.standard_normal((draws, markets, periods), np.float32)
            steps += rng.standard_normal((draws, 1, periods), np.float32)
            logs = steps.cumsum(axis=-1)
            for index, model in zip(group, models, strict=True):
                n, t = model.shape
                statistics[index, :, start : start + draws] = model.statistics(
                    logs[:, :n, :t], steps[:, :n, 1:t]
                )
                done += draws * n * t
            progress(done / total)
    return statistics


def _groups(designs: Sequence[Design]) -> list[list[int]]:
    """Designs of about the same shape, few enough to hold in memory."""
    groups: list[list[int]] = []
    shapes = [design.observed.shape for design in designs]
    for index in sorted(range(len(designs)), key=lambda i: (round(np.log2(shapes[i][1]) * 2), shapes[i][0])):
        markets, periods = shapes[index]
        if groups:
            first_markets, first_periods = shapes[groups[-1][0]]
            alike = 1 <= markets / first_markets <= 1.5 and 0.7 <= periods / first_periods <= 1.5
            if alike and len(groups[-1]) * markets * periods < GROUP_CELLS:
                groups[-1].append(index)
                continue
        groups.append([index])
    return groups
