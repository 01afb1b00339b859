"""Dated spikes of prices above their trend, and the markets that each reached."""

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.common_settings import PanelSettings
from engine.core.result import Result
from engine.core.settings import setting
from engine.numerics.least_squares import Floats
from engine.panel import Panel

LEAST_YEARS = 5  # with prices, for a market to have a trend
WIDESPREAD = 1 / 3  # of the markets with prices
MOST_DEARTHS = 60
_DEARTHS = ["rank", "start", "end", "peak", "excess", "share", "dear", "markets", "span_km"]
_REACH = ["rank", "market", "excess", "peak", "first_dear"]


class DearthSettings(PanelSettings):
    threshold: float = setting(
        25, "Dear means above trend by (%)", "How far a price must exceed its trend.", ge=5, le=500
    )
    trend_years: int = setting(
        21, "Years in the trend", "A spike is measured from the median of this many years.", ge=5, le=101
    )


def dearths(panel: Panel, settings: DearthSettings) -> Result:
    logs = record_of(panel).levels
    excess = pd.DataFrame(above_trend(panel, logs, settings.trend_years))
    dear, markets = excess >= np.log1p(settings.threshold / 100), excess.count(axis=1)
    mean, share = excess.mean(axis=1), dear.sum(axis=1) / markets
    dates = pd.DataFrame({"date": panel.dates, "excess": _per_cent(mean), "share": share, "markets": markets})

    # Discounted, or a wild year in the three markets of an early record would outrank every famine.
    severity = mean - 2 * np.nan_to_num(excess.std(axis=1).median()) / np.sqrt(markets)
    widespread = (share >= WIDESPREAD) & (dear.sum(axis=1) >= min(2, len(panel.markets)))
    runs = _runs(np.flatnonzero(widespread), panel.calendar.periods_per_year)
    runs.sort(key=lambda rows: -severity[rows].max())
    found, reach = [], []
    for rank, rows in enumerate(runs[:MOST_DEARTHS], 1):
        peak, during = severity[rows].idxmax(), excess.loc[rows[0] : rows[-1]].dropna(axis=1, how="all")
        names, dates_of = np.array(panel.markets, object)[during.columns], np.array(panel.dates, object)
        lead = dear.loc[
            max(rows[0] - int(panel.calendar.periods_per_year // 2), 0) : rows[-1], during.columns
        ]
        struck = lead.loc[rows[0] :].any().to_numpy()
        km = panel.geography.distances(names[struck].tolist())
        span = np.nanmax(km) if np.isfinite(km).sum() > 1 else np.nan
        when = dates_of[[rows[0], rows[-1], peak]]
        found.append((rank, *when, dates.excess[peak], struck.mean(), struck.sum(), len(names), span))
        first = np.where(struck, dates_of[lead.idxmax()], "")
        columns = [rank, names, _per_cent(during.max()).to_numpy(), dates_of[during.idxmax()], first]
        reach.append(pd.DataFrame(dict(zip(_REACH, columns, strict=True))))
    more = (f"Only the worst {MOST_DEARTHS} of {len(runs)} dearths are listed.",) * (len(runs) > MOST_DEARTHS)
    return Result(
        {
            "dearths": pd.DataFrame(found, columns=_DEARTHS),
            "dates": dates,
            "reach": pd.concat(reach, ignore_index=True) if reach else pd.DataFrame(columns=_REACH),
        },
        int(markets.sum()),
        notes=(
            "excess is in per cent above trend. A dearth's share is of the markets with prices that were "
            "dear at some time in it, and span_km the distance between the furthest two of those. War and "
            "debasement raise prices as harvest failure does.",
            *more,
            *record_of(panel).notes,
        ),
        summary={"dearths": len(runs)},
    )


def _per_cent(logs: pd.Series) -> pd.Series:
    return 100 * np.expm1(logs)


def above_trend(panel: Panel, logs: Floats, trend_years: int) -> Floats:
    """Periods × markets of log prices, less each market's trend and the usual season."""
    years = panel.calendar.years(panel.periods)
    time = (np.arange(len(logs)) / panel.calendar.periods_per_year)[:, None]
    yearly = pd.DataFrame(logs).groupby(years).median()
    # Without the line, a running median would lag behind inflation at the end of a record.
    level = logs - time * _steady_rise(yearly.to_numpy())
    window = pd.DataFrame(level).groupby(years).median()
    medians = window.rolling(trend_years | 1, min(LEAST_YEARS, trend_years // 2 + 1), center=True).median()
    middles = pd.Series(time[:, 0]).groupby(years).mean().to_numpy()
    for column, own in enumerate(medians.to_numpy().T):
        level[:, column] -= np.interp(time[:, 0], middles, own) if len(own) > 1 else own
    if panel.calendar.frequency != "annual":
        within_year = pd.DataFrame(level) - pd.DataFrame(level).groupby(years).transform("median")
        usual = within_year.median(axis=1).groupby(panel.calendar.seasons(panel.periods)).transform("median")
        level -= usual.to_numpy()[:, None]
    return level


def _steady_rise(yearly: Floats) -> Floats:
    """Each market's yearly growth: the median between years a third of its record apart. 0 if it is short."""
    rises = np.zeros(yearly.shape[1])
    for column, own in enumerate(yearly.T):
        years = np.flatnonzero(np.isfinite(own))
        if len(years) >= 15:
            early, late = years[: -(len(years) // 3)], years[len(years) // 3 :]
            rises[column] = np.median((own[late] - own[early]) / (late - early))
    return rises


def _runs(rows: np.ndarray, per_year: float) -> list[np.ndarray]:
    """A lull of under half a year does not end a dearth."""
    return np.split(rows, np.flatnonzero(np.diff(rows) > max(per_year / 2, 1)) + 1) if len(rows) else []
