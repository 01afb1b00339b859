"""When did a series of rolling half-lives move from one level to another?"""

from typing import Any

import numpy as np
import pandas as pd

from engine.models.pair_model.summaries import finite_or_none, independent_gaps
from engine.numerics.bootstrap import quantiles

NOISE_MARGIN = 3  # standard errors: more than the usual two, because the best of many splits is chosen


def clearest_shift(table: pd.DataFrame, window: int, periods_per_row: float) -> dict[str, Any] | None:
    """The year that best splits the log half-lives into two levels, with the medians on each side.

    Each side needs windows that lie wholly on it, and windows with few of the pairs are passed over. The
    shift is `distinct` if it stands clear of both the scatter between windows and sampling noise.
    """
    usable = table[table.pairs >= max(min(10, table.pairs.max() / 2), 1)]
    years, half_lives = usable.year.to_numpy(), usable.half_life.to_numpy()
    if len(usable) < 4:
        return None
    splits = (years[:-1] + years[1:] + window + 1) // 2
    possible = (years[1] + window <= splits) & (splits <= years[-2])
    if not possible.any():
        return None
    logs = np.log(np.minimum(half_lives / periods_per_row, usable.nobs.max()))
    left = np.arange(1, len(logs))
    explained = np.cumsum(logs - logs.mean())[:-1] ** 2 / (left * (len(logs) - left))
    year = int(splits[np.where(possible, explained, -1).argmax()])

    sides = (years + window <= year, years >= year)
    before, after = (quantiles(half_lives[side], [0.5, 0.25, 0.75]) for side in sides)
    apart = before[1] > 1.1 * after[2] or after[1] > 1.1 * before[2]
    rho = 0.5 ** np.exp(-np.median(logs))
    noise = np.sqrt(
        (1 + rho) / (1 - rho) * sum(1 / _independent_rows(usable[side], window) for side in sides)
    )
    step = abs(np.median(logs[sides[0]]) - np.median(logs[sides[1]]))
    return {
        "year": year,
        "before": finite_or_none(before[0]),
        "after": finite_or_none(after[0]),
        "distinct": bool(apart and step > NOISE_MARGIN * noise),
    }


def _independent_rows(side: pd.DataFrame, window: int) -> float:
    """Rows that do not overlap, times the m − 1 independent gaps among the fewest markets for these pairs.

    The log half-life of an autoregression on n rows has a variance of about (1 + ρ) / ((1 − ρ)·n).
    """
    windows = min((side.year.max() - side.year.min()) / window + 1, len(side))
    return float(windows * side.nobs.median() * independent_gaps(side.pairs.median()))
