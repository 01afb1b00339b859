"""Invented trade in which a few towns are cut off, dear, volatile or carelessly recorded."""

from dataclasses import dataclass

import numpy as np

from benchmarks.realistic import Trade

ODD = ("cut off", "dear", "volatile", "noisy")


@dataclass(frozen=True)
class Towns(Trade):
    """The first towns are of the odd kinds, `cut_off` of each. The rest are plain."""

    cut_off: int = 1
    noise: float = 0.02
    dear: float = 0.3
    volatile: float = 2.5  # multiplies its shocks
    noisy: float = 0.06

    def kinds(self, markets):
        return np.array([*np.repeat(ODD, self.cut_off), *["plain"] * (markets - len(ODD) * self.cut_off)])

    def _deviations(self, links, nearest, covariance, fighting, rng):
        scales = np.where(self.kinds(len(links)) == "volatile", self.volatile, 1)
        return super()._deviations(links, nearest, covariance * np.outer(scales, scales), fighting, rng)

    def _recorded(self, logs, rng):
        kinds = self.kinds(logs.shape[1])
        errors = (kinds == "noisy") * rng.normal(0, self.noisy, logs.shape)
        return super()._recorded(logs + (kinds == "dear") * self.dear + errors, rng)
