"""95% intervals for β. Every market's β is too negative in a short series, and averaging does not cure it."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from engine.models.mean_group.sample import Sample
from engine.numerics.common_level import Floats
from engine.numerics.significance import Z_95

# See fit_constants.py.
BIAS_WEIGHTS = {"constant": 1.85, "speed": -1, "lags": 1.7, "seasons": -3.9, "level": 1.4, "slow gaps": 2.6}
DOUBT = 0.13  # of the bias: the standard error of its formula


@dataclass(frozen=True)
class Bias:
    """Kendall's bias of an autoregression, with terms for lags, seasons, the common level and slow gaps."""

    periods: ArrayLike
    lags: int
    seasonal: bool
    level_root: float  # a persistent common level acts like a trend

    @classmethod
    def of(cls, sample: Sample, prices: ArrayLike) -> "Bias":
        """For series with so many prices. Scattered holes add less bias than a shorter series would."""
        design, level = sample.design, sample.common_level
        seen = design.observed[design.tested]
        spans = seen.shape[1] - seen.argmax(axis=1) - seen[:, ::-1].argmax(axis=1)
        periods = np.asarray(prices) * np.sqrt(spans.sum() / seen.sum())
        priced = np.asarray(seen.any(axis=0))
        steps = sample.common_change[priced[1:] & priced[:-1]]
        root = 1 - float((steps**2).mean()) / max(2 * float(level[priced].var()), 1e-18)
        return cls(np.maximum(periods, 8), design.lags, len(np.unique(design.seasons)) > 1, max(root, 0))

    @property
    def typical(self) -> "Bias":
        """Of the mean over the series."""
        return replace(self, periods=1 / np.mean(1 / np.asarray(self.periods)))

    def at(self, beta: Floats) -> Floats:
        return np.asarray(
            sum(k * term for k, term in zip(BIAS_WEIGHTS.values(), self.terms(beta), strict=True))
        )

    def terms(self, beta: Floats) -> list[Floats]:
        """In the order of BIAS_WEIGHTS."""
        root, periods = np.clip(1 + beta, 0, 1), np.asarray(self.periods)
        reach = 1 - root + 2.5 / periods
        trend = self.level_root * reach / (1 - self.level_root * (1 - reach))
        speed = 1 - root
        terms = (
            1,
            speed,
            speed * self.lags,
            speed * self.seasonal,
            (1 + root) * trend,
            1 / (1 + periods * speed / 10),
        )
        return [term / np.maximum(periods - 3 * self.lags, periods / 2) for term in terms]


def limits(beta: ArrayLike, half_width: ArrayLike, bias: Bias) -> tuple[Floats, Floats]:
    """Every β that could have given this estimate. The interval always reaches the estimate itself, and
    what that adds at the fast end is saved at the slow one."""
    estimate = np.asarray(beta, float)

    def shift_and_error(truth: Floats) -> tuple[Floats, Floats]:
        shift = bias.at(truth)
        return shift, np.hypot(np.asarray(half_width) / Z_95, DOUBT * shift)

    low = high = estimate
    for _ in range(4):
        shift, error = shift_and_error(low)
        low = np.minimum(estimate + shift - Z_95 * error, estimate)
        shift, error = shift_and_error(high)
        spent = scipy.special.ndtr(-np.maximum(shift / error, Z_95))
        high = np.maximum(estimate + shift - scipy.special.ndtri(0.05 - spent) * error, estimate)
    return low, high
