"""The rise of prices from their low after one harvest to their high before the next."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from engine.cleaning.record import record_of
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.dearth.yearly import trend
from engine.models.eras import EraSettings, era_dates, era_rows
from engine.numerics.bootstrap import wild_signs
from engine.numerics.common_level import CommonLevel
from engine.numerics.least_squares import Floats
from engine.panel import Calendar, Panel
from engine.panel.calendar import MONTH_NAMES

LEAST_YEARS = 4
REVERSALS = 1999


class SeasonSettings(EraSettings):
    shortest_usual = 10


def seasonal_rise(panel: Panel, settings: SeasonSettings) -> Result:
    """Classical seasonal decomposition by a centred moving average, and the rise from trough to peak."""
    if panel.calendar.frequency == "annual":
        raise InputError("Seasons cannot be seen in annual prices.")
    calendar = Calendar("quarterly" if panel.calendar.frequency == "quarterly" else "monthly")
    seasons, logs = int(calendar.periods_per_year), record_of(panel).levels
    means = pd.DataFrame(100 * logs).groupby(calendar.periods(panel.calendar.days(panel.periods))).mean()
    first_year = means.index[0] // seasons
    means = means.reindex(range(first_year * seasons, (means.index[-1] // seasons + 2) * seasons))
    departures = _from_moving_average(means.to_numpy(), seasons)

    by_year = pd.DataFrame(departures).mean(axis=1).to_numpy().reshape(-1, seasons)
    counts = np.isfinite(by_year).sum(axis=0)
    if (counts >= LEAST_YEARS).sum() < seasons / 2:
        raise InputError(
            f"The seasonal rise needs prices in most months of at least {LEAST_YEARS + 1} years."
        )
    by_year = np.where(counts < LEAST_YEARS, np.nan, by_year)
    names = MONTH_NAMES[:: 12 // seasons]
    pattern = pd.DataFrame({"month": names, **_means(pd.DataFrame(by_year))}).rename(
        columns={"rise": "price"}
    )
    trough, peak = int(pattern.price.idxmin()), int(pattern.price.idxmax())
    length = (peak - trough) % seasons

    troughs = np.arange(trough, len(departures) - seasons, seasons)
    rises = departures[troughs + length] - departures[troughs]
    markets = np.isfinite(rises).sum(axis=1)
    years = pd.DataFrame(
        {"year": first_year + np.arange(len(rises)), "rise": _like_for_like(rises), "markets": markets}
    )
    row = panel.calendar.periods(calendar.days(means.index[troughs])) - panel.first
    eras = [
        pd.DataFrame(
            era_dates(panel, rows) | _means(years.loc[(row >= rows.start) & (row < rows.stop), ["rise"]])
        )
        for rows in era_rows(panel, settings.window)
    ]
    whole = pd.DataFrame(_means(years[["rise"]])).iloc[0]
    return Result(
        {
            "periods": pd.concat(eras, ignore_index=True),
            "pattern": pattern,
            "years": years[markets > 0].reset_index(drop=True),
            "markets": pd.DataFrame({"market": panel.markets, **_means(pd.DataFrame(rises))}),
        },
        int(np.isfinite(departures).sum()),
        notes=(
            f"The rise is from {names[trough]} to {names[peak]}, in per cent (100 × log), net of trend, and "
            "is dated by the year in which it begins. It covers interest, spoilage and risk as well as the "
            "cost of a granary. Choosing the lowest and highest months overstates a faint one.",
            *record_of(panel).notes,
        ),
        summary={
            "trough": names[trough],
            "peak": names[peak],
            "months": length * 12 // seasons,
            **{name: float(whole[name]) for name in ("rise", "low", "high")},
            "p": _chance_of_pattern(by_year),
            "trend": trend(years.year.to_numpy(), years.rise.to_numpy(), np.sqrt(markets)),
        },
    )


def _from_moving_average(values: Floats, seasons: int) -> Floats:
    """Less the classical centred average of one year, where half of each side of it is recorded."""
    seen, half = 1.0 * np.isfinite(values), seasons // 2
    kernel = np.r_[0.5, np.ones(seasons - 1), 0.5]

    def summed(what: np.ndarray, weights: np.ndarray) -> Floats:
        return scipy.ndimage.correlate1d(what, weights, axis=0, mode="constant")

    offsets = np.arange(-half, half + 1)
    sides = np.minimum(summed(seen, 1.0 * (offsets < 0)), summed(seen, 1.0 * (offsets > 0)))
    # A record's first and last half-year would carry its trend into the season.
    begun, left = np.cumsum(seen, axis=0) > 0, np.cumsum(seen[::-1], axis=0)[::-1] > 0
    inside = summed(1.0 * (begun & left), np.ones(seasons + 1)) > seasons
    average = summed(np.nan_to_num(values), kernel) / np.maximum(summed(seen, kernel), 1e-9)
    return np.where(inside & (sides >= half / 2), values - average, np.nan)


def _means(by_year: pd.DataFrame) -> dict[str, Any]:
    """Each column's mean over years, with its 95% interval."""
    years = by_year.count().to_numpy()
    mean = np.where(years >= LEAST_YEARS, by_year.mean(), np.nan)
    reach = scipy.special.stdtrit(np.maximum(years - 1, 1), 0.975) * by_year.sem().to_numpy()
    status = np.where(years >= LEAST_YEARS, OK, f"under {LEAST_YEARS} years")
    return {"rise": mean, "low": mean - reach, "high": mean + reach, "years": years, "status": status}


def _like_for_like(rises: Floats) -> Floats:
    """Each year's mean rise, as if every market had been recorded in it."""
    seen = np.isfinite(rises)
    if not seen.any():
        return np.full(len(rises), np.nan)
    level = CommonLevel(seen.T).level(np.nan_to_num(rises).T[..., None])[:, 0]
    return np.where(seen.any(axis=1), level + np.nanmean(rises - level[:, None]), np.nan)


def _chance_of_pattern(by_year: Floats) -> float:
    """How often the months' means vary as much when whole years have their signs reversed at random."""
    recorded = by_year[np.isfinite(by_year).any(axis=1)]
    signs = np.vstack(
        [np.ones(len(recorded)), wild_signs(np.random.default_rng(0), (REVERSALS, len(recorded)))]
    )
    strength = ((signs @ np.nan_to_num(recorded)) ** 2).sum(axis=1)
    return float((strength >= strength[0] - 1e-9).mean())
