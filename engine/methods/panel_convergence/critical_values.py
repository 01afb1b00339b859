"""The null distribution of the fragmentation tests, simulated for a sample's own markets, length and gaps."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.models.mean_group.sample import Design
from engine.numerics.common_level import CommonLevel, Floats

BATCH_DRAWS = 128
BATCH_CELLS = 16_000_000  # markets × periods × draws in memory at once
GROUP_CELLS = 2_000_000  # designs are prepared this many market-periods at a time


class NullModel:
    """The tests of one design, to be applied to simulated prices. Single precision is ample for quantiles."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._averages = CommonLevel(design.observed, np.float32)
        self._seasons = np.unique(design.seasons, return_inverse=True)[1]

    def statistics(self, logs: Floats, steps: Floats) -> Floats:
        """The means over markets of linear t, non-linear t and β, for each draw.

        `logs` is markets × periods × draws and the running sum of `steps`. It may be larger than the design.
        """
        from engine.methods.panel_convergence.null_kernel import mean_statistics

        design = self.design
        markets, periods = design.observed.shape
        level = self._averages.level(logs[:markets, :periods])
        change = self._averages.change(steps[:markets, 1:periods])
        return mean_statistics(logs, level, change, design.tested, design.usable, self._seasons, design.lags)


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
        markets, periods = np.max([model.design.observed.shape for model in models], axis=0)
        batch = int(np.clip(BATCH_CELLS // (markets * periods), 1, BATCH_DRAWS))
        for start in range(0, replications, batch):
            draws = min(batch, replications - start)
            steps = rng.standard_normal((markets, periods, draws), np.float32)
            steps += rng.standard_normal((periods, draws), np.float32)
            logs = steps.copy()
            for period in range(1, periods):  # several times faster than cumsum along a middle axis
                logs[:, period] += logs[:, period - 1]
            for index, model in zip(group, models, strict=True):
                statistics[index, :, start : start + draws] = model.statistics(logs, steps)
                done += draws * model.design.observed.size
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
