"""What the `fit_constants` scripts share. Each sits beside the thresholds and corrections that it derives.

A script simulates histories of its own, so `benchmarks.calibration` never sees what a constant was fitted to.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from engine.numerics.least_squares import Floats

SEED = 1651


@dataclass(frozen=True)
class Recipe:
    """`fit(rng, effort)` gives the constants of `in_use`, in order, simulating more with more effort."""

    in_use: Mapping[str, float]
    fit: Callable[[np.random.Generator, float], Sequence[float]]

    def derived(self, effort: float = 1, repeats: int = 4) -> tuple[Floats, Floats]:
        """The mean of independent fits, and its standard error."""
        fits = np.array([self.fit(rng, effort) for rng in np.random.default_rng(SEED).spawn(repeats)])
        return fits.mean(axis=0), fits.std(axis=0, ddof=1) / np.sqrt(repeats)


def print_constants(recipes: Sequence[Recipe]) -> None:
    """A Markdown table. The command's one argument multiplies the number of simulations."""
    print("| Constant | In use | Derived | Standard error |\n| --- | --- | --- | --- |")
    for recipe in recipes:
        found = recipe.derived(float(sys.argv[1]) if sys.argv[1:] else 1)
        for (name, value), mean, error in zip(recipe.in_use.items(), *found, strict=True):
            print(f"| {name} | {value:g} | {mean:.3g} | {error:.1g} |", flush=True)


def draws(usual: int, effort: float) -> int:
    return max(round(usual * effort), 2)


def autoregressions(rng: np.random.Generator, root: float, *shape: int) -> Floats:
    """Series with unit shocks along the last axis. A stationary one starts from its long-run law."""
    shocks = rng.standard_normal(shape)
    shocks[..., 0] /= np.sqrt(1 - root**2) if abs(root) < 1 else 1
    return np.asarray(scipy.signal.lfilter([1], [1, -root], shocks))


def best_fit(misses: Callable[[Floats], Floats], count: int) -> list[float]:
    """The positive constants that minimise the squared misses, searched from 1."""
    found = scipy.optimize.least_squares(lambda x: np.ravel(misses(x)), np.ones(count), bounds=(1e-6, np.inf))
    return list(found.x)


def least_sufficient(
    rate: Callable[[float], float], target: float, highest: float, lowest: float = 0
) -> float:
    """The constant at which an error rate that falls with it reaches its target."""
    if rate(lowest) <= target or rate(highest) > target:
        return lowest if rate(lowest) <= target else highest
    return float(scipy.optimize.bisect(lambda x: (rate(x) > target) - 0.5, lowest, highest, xtol=1e-3))
