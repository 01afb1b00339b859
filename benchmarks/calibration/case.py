"""A case draws settings, invents prices for which the truth is known, and records what was claimed."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Kind = Literal["size", "false claims", "coverage", "power"]
# A claim that must pass several tests, or a cautious one, may be false less often than a 5% test.
TARGETS = {"size": (0.025, 0.08), "false claims": (0.0, 0.08), "coverage": (0.91, 0.98)}
SEED = 2  # change it whenever a constant or a rule is altered on seeing this benchmark's results
CHANCE = 2.6  # standard errors; there are many parts, so one must miss by more than this to be named


def rejects(p: ArrayLike) -> np.ndarray:
    """At 5%. NaN where the p-value was withheld."""
    return np.where(np.isnan(p), np.nan, np.less_equal(p, 0.05))


def covers(low: ArrayLike, truth: ArrayLike, high: ArrayLike) -> np.ndarray:
    """NaN where the interval was withheld."""
    return np.where(
        np.isnan(low) | np.isnan(high), np.nan, np.less_equal(low, truth) & np.less_equal(truth, high)
    )


@dataclass(frozen=True)
class Case:
    """`trial(rng, **settings(rng))` maps each test's name to `rejects(...)` or `covers(...)`.

    A value may be an array, if the trial invents many independent samples with the same settings.
    """

    name: str
    kind: Kind
    settings: Callable[[np.random.Generator], dict[str, Any]]
    trial: Callable[..., Mapping[str, ArrayLike]]
    trials: int
    floor: float | None = None  # the least power that passes

    def __post_init__(self) -> None:
        if (self.kind == "power") != bool(self.floor):
            raise ValueError(f"{self.name}: a case of power needs a floor, and no other takes one")

    @property
    def target(self) -> tuple[float, float]:
        return (self.floor, 1.0) if self.floor else TARGETS[self.kind]

    def run(self, scale: float = 1) -> pd.DataFrame:
        """A row for each trial and test: its settings, and the samples `tried`, `given` and `hits`."""
        rows = []
        for number in range(max(1, round(self.trials * scale))):
            rng = np.random.default_rng([zlib.crc32(self.name.encode()), number, SEED])
            settings = self.settings(rng)
            for test, found in self.trial(rng, **settings).items():
                values = np.asarray(found, float)
                counts = {"tried": values.size, "given": np.isfinite(values).sum(), "hits": np.nansum(values)}
                rows.append({"test": test, **counts, **{f"at {k}": v for k, v in settings.items()}})
        return pd.DataFrame(rows)


def parts(trials: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The trials at each value of each setting, or in each third of its range, lest an average hide one."""
    found: dict[str, pd.DataFrame] = {}
    for column in trials.filter(regex="^at "):
        values, name = trials[column], column.removeprefix("at ")
        numbers = pd.to_numeric(values, errors="coerce")
        labels = values.map(str)
        if numbers.nunique() > 5:
            thirds = numbers.groupby(pd.qcut(numbers, 3, duplicates="drop"), observed=True)
            ranges = (
                thirds.transform("min").map("{:g}".format) + "-" + thirds.transform("max").map("{:g}".format)
            )
            labels = ranges.where(numbers.notna(), "None")
        found |= {f"{name} {label}": part for label, part in trials.groupby(labels)}
    return found


def rate(trials: pd.DataFrame) -> float:
    return trials.hits.sum() / trials.given.sum() if trials.given.sum() else np.nan


def misses(trials: pd.DataFrame, target: tuple[float, float], errors: float = 0) -> bool:
    """Whether the rate lies outside its target by more than this many standard errors."""
    if not trials.given.sum():
        return False
    edge = float(np.clip(rate(trials), *target))
    return abs(rate(trials) - edge) > errors * np.sqrt(edge * (1 - edge) / trials.given.sum())
