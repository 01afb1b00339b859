"""The one shape that every statistical test returns, and p-values from simulated null distributions."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from engine.core.result import OK
from engine.numerics.least_squares import Floats
from engine.numerics.significance import Tail, monte_carlo_p

LEVELS = np.array([0.01, 0.05, 0.10])
PROBABILITIES = np.array([0.001, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99, 0.999])
UNIT_ROOT, STATIONARY = "unit root", "stationary"


class NotEstimable(Exception):
    """The data cannot give this number. The message becomes the row's `status`."""


def need(observations: int, required: int, purpose: str = "") -> None:
    if observations < required:
        purpose = f" {purpose}" if purpose else ""
        raise NotEstimable(f"needs {required} unbroken observations{purpose}, and has {observations}")


@dataclass(frozen=True)
class Outcome:
    """The result of one test. `null` is the hypothesis that a small `p` speaks against."""

    test: str
    statistic: float = math.nan
    p: float = math.nan
    critical_1: float = math.nan
    critical_5: float = math.nan
    critical_10: float = math.nan
    nobs: int = 0
    lags: int | None = None
    null: str = UNIT_ROOT
    status: str = OK

    @property
    def rejects(self) -> bool:
        """At the 5% level. A test that could not be run rejects nothing."""
        return self.p <= 0.05

    def row(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, test: str, statistic: float, p: float, critical: ArrayLike, **facts: Any) -> "Outcome":
        if not math.isfinite(statistic):
            raise NotEstimable("prices change too seldom or too regularly")
        at_1, at_5, at_10 = (float(value) for value in np.asarray(critical))
        return cls(test, float(statistic), float(p), at_1, at_5, at_10, **facts)

    @classmethod
    def from_distribution(cls, test: str, statistic: float, law: Any, tail: Tail, **facts: Any) -> "Outcome":
        """`law` is a scipy distribution."""
        if tail == "left":
            return cls.of(test, statistic, law.cdf(statistic), law.ppf(LEVELS), **facts)
        return cls.of(test, statistic, law.sf(statistic), law.isf(LEVELS), **facts)

    @classmethod
    def from_draws(cls, test: str, statistic: float, draws: Floats, tail: Tail, **facts: Any) -> "Outcome":
        """The Monte Carlo p-value, (1 + draws at least as extreme) / (1 + draws), which is never zero."""
        sign = 1 if tail == "left" else -1
        draws = sign * draws[np.isfinite(draws)]
        if not len(draws):
            raise NotEstimable("prices change too seldom or too regularly")
        p = float(monte_carlo_p(sign * statistic, draws, "left"))
        return cls.of(test, statistic, p, sign * np.quantile(draws, LEVELS, method="weibull"), **facts)

    @classmethod
    def from_quantiles(cls, test: str, statistic: float, quantiles: Floats, **facts: Any) -> "Outcome":
        """A left-tailed test, interpolated on the normal scale. p stays between 0.001 and 0.999."""
        quantiles = np.sort(quantiles)
        p = scipy.special.ndtr(np.interp(statistic, quantiles, scipy.special.ndtri(PROBABILITIES)))
        return cls.of(test, statistic, round(p, 12), np.interp(LEVELS, PROBABILITIES, quantiles), **facts)


def outcome_table(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows that hold an Outcome's columns, with `status` last."""
    table = pd.DataFrame(list(rows)).astype({"lags": "Int64"})
    return table[[*table.columns.drop("status"), "status"]]


def attempt(test: str, run: Callable[[], Outcome], null: str = UNIT_ROOT) -> Outcome:
    """The test's outcome, or an outcome whose status says why there is none."""
    try:
        return run()
    except NotEstimable as reason:
        return Outcome(test, null=null, status=str(reason))


def random_walks(rng: np.random.Generator, draws: int, length: int) -> Floats:
    return rng.standard_normal((draws, length)).cumsum(axis=1)


def _surface_terms(length: int, lags: int) -> Floats:
    share = lags / length
    return np.array([1, length**-0.5, 1 / length, share, share**2, share * length**-0.5])


def fit_surface(cells: Iterable[tuple[int, int, int, Floats]]) -> dict[str, Any]:
    """Regress simulated quantiles or moments on functions of length and lags (Cheung and Lai 1995).

    Each cell is (length, lags, draws, values), and is weighted by its draws.
    """
    lengths, lags, draws, values = zip(*cells, strict=True)
    weights = np.sqrt(draws)[:, None]
    terms = np.array([_surface_terms(*cell) for cell in zip(lengths, lags, strict=True)])
    coefficients = np.linalg.lstsq(terms * weights, np.array(values) * weights)[0]
    return {"longest": max(lengths), "coefficients": coefficients.round(5).tolist()}


def write_surfaces(path: Path, surfaces: Mapping[str, dict[str, Any]]) -> None:
    """Replaces the named surfaces, and keeps any others in the file."""
    every = {**(json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}), **surfaces}
    lines = (f"  {json.dumps(name)}: {json.dumps(surface)}" for name, surface in every.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


@cache
def _read_surfaces(path: Path) -> dict[str, dict[str, Any]]:
    return json.loads(path.read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Surfaces:
    """A file of stored surfaces, and the range over which the calibration benchmark checks them."""

    path: Path
    most_lags: Mapping[int, int]  # at each of some lengths, from the shortest checked to the longest

    def cover(self, length: ArrayLike, lags: int) -> NDArray[np.bool_]:
        most = np.interp(np.asarray(length), list(self.most_lags), list(self.most_lags.values()), -1, -1)
        return np.asarray(lags <= most)

    def values(self, name: str, length: int, lags: int) -> Floats:
        """Longer series than any simulated take the longest, by which the distributions have settled."""
        if not self.cover(length, lags):
            raise NotEstimable(f"has no checked critical values for {length} observations and {lags} lags")
        surface = _read_surfaces(self.path)[name]
        capped = min(length, surface["longest"])
        return _surface_terms(capped, round(lags * capped / length)) @ np.array(surface["coefficients"])
