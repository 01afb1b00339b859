"""Speeds, pulls and changes as tidy tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.result import OK
from engine.models.adjustment.curve import Curve
from engine.models.adjustment.pull import Pulls
from engine.models.adjustment.shapes import GRID, passing_left
from engine.models.adjustment.speed import Speed
from engine.models.adjustment.speed_change import Comparison
from engine.panel import Panel


def speed_note(panel: Panel) -> str:
    return (
        f"Half-lives are in {panel.own_calendar.period_name}s, with 95% limits low and high. root, share "
        f"and closing are for one {panel.calendar.period_name}. noise and shocks are standard deviations for "
        "one market, in per cent."
    )


def windows_table(panel: Panel, windows: NDArray[np.int64], speeds: list[Speed]) -> pd.DataFrame:
    last = len(panel.dates) - 1
    return pd.DataFrame(
        {"start": panel.dates[min(first, last)], "end": panel.dates[max(stop - 1, 0)], **asdict(speed)}
        for (first, stop), speed in zip(windows.tolist(), speeds, strict=True)
    )


def periods_table(panel: Panel, comparison: Comparison) -> pd.DataFrame:
    windows = np.array([(rows.start, rows.stop) for rows in comparison.periods])
    return windows_table(panel, windows, [comparison.before, comparison.after])


def curve_table(curve: Curve, panel: Panel) -> pd.DataFrame:
    """The share of a gap that is `left` after so many of the dataset's own `periods`.

    `lasting` is the part that does not close, being a change of premium; `passing` is the share left of the
    rest, which is a half at the half-life. `observed` is read from the prices, at the lags that were fitted.
    """
    columns = ["periods", "left", "low", "high", "lasting", "passing", "observed"]
    if (fit := curve.fit) is None or curve.status != OK:
        return pd.DataFrame(columns=columns, dtype=float)
    kind, spread, place = curve.at
    fitted, means = fit.shapes.lags, fit.changes.means
    last = min(max(np.ceil(5 * curve.half_life), 4), max(fitted[-1], np.ceil(1.5 * curve.half_life)))
    lags = np.union1d(np.arange(0, last + 1, np.ceil(last / 120)), fitted[fitted <= last])
    passing = fit.sizes[1]
    wandering = fit.sizes[2] * fit.shapes.premium[:, None, :, -1]
    lasting = wandering / np.maximum(wandering + passing, 1e-300)
    kinds, spreads, places = np.nonzero(curve.admitted)
    others = 1 - (1 - lasting[kinds, spreads, places, None]) * (1 - passing_left(lags, spreads, places))
    left = passing_left(lags * GRID[place] / curve.half_life, spread, place)
    floor = lasting[curve.at]
    misfit = (means - fit.shapes.curve(curve.at, fit.sizes[:, kind, spread, place], fitted)) / max(
        passing[curve.at], 1e-300
    )
    whole = floor + (1 - floor) * left
    observed = whole - (1 - floor) * pd.Series(misfit, fitted).reindex(lags).to_numpy()
    limits = np.minimum(others.min(axis=0), whole), np.maximum(others.max(axis=0), whole)
    figures = lags * panel.own_periods_per_row, whole, *limits, floor, left, observed
    return pd.DataFrame(dict(zip(columns, figures, strict=True)))


def pull_table(pulls: Pulls) -> pd.DataFrame:
    """`anyway` is the part of a gap's closing that owes nothing to that pull."""
    tests = {"neighbours": pulls.neighbours, "shared level": pulls.level}
    table = pd.DataFrame(
        {"pull_from": name, "anyway": pull.anyway, "deciding": pull is pulls.deciding, **asdict(pull)}
        for name, pull in tests.items()
    )
    return table[["pull_from", "share", "low", "high", "closing", "anyway", "markets", "deciding", "status"]]
