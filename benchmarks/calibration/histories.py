"""Drawn settings and invented prices that the families share. Time is the last axis."""

from typing import TypeVar

import numpy as np
from scipy.signal import lfilter

from engine.panel import Calendar, Frequency, Panel

T = TypeVar("T")
VOLATILITIES = ("steady", "steady", "rising", "falling", "spells")
# Of variance 1. Every constant was fitted to normal shocks, so the fat-tailed and skewed ones are new to it.
LAWS = (
    lambda rng, shape: rng.standard_normal(shape),
    lambda rng, shape: rng.standard_t(6, shape) / 1.5**0.5,
    lambda rng, shape: (rng.standard_gamma(4, shape) - 4) / 2,
)


def pick(rng: np.random.Generator, *options: T) -> T:
    return options[rng.integers(len(options))]


def spread(rng: np.random.Generator, lowest: int, highest: int) -> int:
    """A whole number, drawn evenly on the log scale so that small ones are well represented."""
    return int(np.exp(rng.uniform(np.log(lowest + 1), np.log(highest + 2)))) - 1


def shocks(rng: np.random.Generator, shape: tuple[int, ...], volatility: str = "steady") -> np.ndarray:
    """Shocks of about 5%. They may triple or fall to a third half-way, or come in calm and wild spells.

    The spells are shared along the first of three axes, which is for markets.
    """
    late = np.arange(shape[-1]) >= shape[-1] // 2
    if volatility == "spells":
        size = np.exp(autoregression(0.95, 0.15 * rng.standard_normal(shape[-2:])))
    else:
        size = {"steady": 1, "rising": 1 + 2 * late, "falling": 3 - 2 * late}[volatility]
    return 0.05 * size * pick(rng, *LAWS)(rng, shape)


def autoregression(root: float, shocks: np.ndarray) -> np.ndarray:
    """A stationary series starts from its long-run distribution."""
    started = shocks.copy()
    started[..., 0] /= np.sqrt(1 - root**2) if abs(root) < 1 else 1
    return lfilter([1], [1, -root], started)


def season(rng: np.random.Generator, length: int, present: bool = True) -> np.ndarray:
    """A fixed monthly pattern."""
    return np.resize(0.05 * rng.standard_normal(12), length) * present


def with_gaps(rng: np.random.Generator, logs: np.ndarray, share: float) -> np.ndarray:
    return np.where(rng.random(logs.shape) < share, np.nan, logs)


def panel_of(logs: np.ndarray, frequency: Frequency = "monthly") -> Panel:
    """From markets × periods. Markets are M0, M1..., and dates begin in 1500."""
    calendar, rows = Calendar(frequency), np.atleast_2d(logs)
    names = tuple(f"M{i}" for i in range(len(rows)))
    return Panel(calendar, calendar.span("1500")[0], np.exp(rows.T), names)
