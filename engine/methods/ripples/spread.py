"""Ripples from a fit: the expected path of every price after one market's rises by 1% (section 4.2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.ripples.diagnostics import r_hat
from engine.methods.ripples.draws import INTERVAL, pooled, unpack_speeds
from engine.methods.ripples.model import Floats, Network
from engine.methods.ripples.stability import LIKELY
from engine.methods.ripples.verdict import MAX_THINNED_R_HAT
from engine.panel import Calendar

ORIGIN = "the shock starts here"
UNREACHABLE = "no chain of neighbours leads here"
_DRAWS_AT_ONCE = 50


def fitted_network(fit: Result) -> Network:
    return Network(len(fit.summary["markets"]), fit.arrays["market"], fit.arrays["neighbour"])


def _calendar(fit: Result) -> Calendar:
    return Calendar(fit.summary["frequency"], fit.summary["year_start"], fit.summary["weekday"])


def _row(fit: Result, date: str) -> int:
    """A year or month that holds several periods means the first of them."""
    calendar, first = _calendar(fit), fit.summary["first"]
    last = first + fit.arrays["speed"].shape[2] - 1
    low, high = calendar.span(date)
    if high < first or low > last:
        raise InputError(f"{date} is outside the fit, {calendar.label(first)} to {calendar.label(last)}.")
    return max(low, first) - first


def _column(fit: Result, origin: str) -> int:
    markets = list(fit.summary["markets"])
    if origin not in markets:
        status = fit.tables["markets"].set_index("market").status.get(origin, "there is no such market")
        raise InputError(f"“{origin}” is not in the fit: {status}.")
    return markets.index(origin)


def response_draws(fit: Result, origin: str, dates: Sequence[str], horizon: int) -> Floats:
    """Dates × chains × draws × periods after the shock (from 0) × markets, in per cent.

    Prices start level, except at the origin; the trend is zero and the speeds stay as they were at the date.
    """
    network, column, rows = fitted_network(fit), _column(fit, origin), [_row(fit, date) for date in dates]
    beta = pooled(fit.arrays["beta"])
    speeds = np.stack([pooled(unpack_speeds(fit.arrays["speed"][:, :, row])) for row in rows], axis=-1)
    paths = np.zeros((horizon + 1, len(beta), network.size, len(rows)))
    paths[0, :, column] = 1
    for start in range(0, len(beta), _DRAWS_AT_ONCE):
        block = slice(start, start + _DRAWS_AT_ONCE)
        multiplier = network.multiplier(beta[block])
        for now, then in zip(paths[:-1, block], paths[1:, block], strict=True):
            pulls = speeds[block] * (now[:, network.neighbour] - now[:, network.market])
            then[:] = now + multiplier @ np.add.reduceat(pulls, network.starts[:-1], axis=1)
    return paths.transpose(3, 1, 0, 2).reshape(len(rows), *fit.arrays["beta"].shape[:2], horizon + 1, -1)


def ripple_from(fit: Result, origin: str, dates: Sequence[str], horizon: int = 12) -> Result:
    """The ripple of a 1% rise at `origin` at one date, or at two and the change between them.

    A market's peak is the highest point of its posterior mean path, as in the paper. Its interval is that of
    the response in the period of the peak.
    """
    if not 1 <= len(dates) <= 2 or horizon < 1:
        raise InputError("A ripple needs one date or two, and at least one period to follow.")
    markets, calendar = np.array(fit.summary["markets"], object), _calendar(fit)
    labels = list(dict.fromkeys(calendar.label(fit.summary["first"] + _row(fit, date)) for date in dates))
    groups = fitted_network(fit).groups
    status = np.where(groups == groups[_column(fit, origin)], OK, UNREACHABLE).astype(object)
    status[markets == origin] = ORIGIN
    left_out = fit.tables["markets"].loc[lambda table: table.status != OK, ["market", "status"]]
    peaks, paths, peak_draws = [], [], []
    for label, draws in zip(labels, response_draws(fit, origin, labels, horizon), strict=True):
        mean, (low, high) = draws.mean(axis=(0, 1)), np.quantile(draws, INTERVAL, axis=(0, 1))
        when = np.where(status == OK, mean[1:].argmax(axis=0) + 1, 0)
        at = when, np.arange(len(markets))
        peak_draws.append(draws[:, :, *at])
        columns = {
            "peak": mean[at],
            "low": low[at],
            "high": high[at],
            "periods_after": pd.array(when, "Int64"),
        }
        fitted = pd.DataFrame(
            {"market": markets, **columns, "r_hat": r_hat(peak_draws[-1]), "status": status}
        )
        peaks.append(pd.concat([fitted, left_out]).assign(date=label))
        after, market = np.repeat(np.arange(horizon + 1), len(markets)), np.tile(markets, horizon + 1)
        columns = {"response": mean.ravel(), "low": low.ravel(), "high": high.ravel()}
        paths.append(pd.DataFrame({"date": label, "periods_after": after, "market": market, **columns}))
    table = pd.concat(peaks, ignore_index=True).assign(origin=origin)
    tables = {
        "peaks": table[["origin", "date", *table.columns[:-2]]],
        "paths": pd.concat(paths, ignore_index=True),
    }
    if len(labels) == 2:
        tables["change"] = _change(markets, status, pooled(peak_draws[1] - peak_draws[0]))
    unit = calendar.period_name
    return Result(
        tables,
        fit.nobs,
        notes=(
            f"Responses are in per cent, to a rise of 1% in {origin}; periods are {unit}s. "
            f"A peak is the highest expected response within {horizon} of them. "
            "Low and high bound the 95% posterior interval.",
        ),
        warnings=tuple(_warnings(fit, tables["peaks"], labels)),
        summary={"origin": origin, "dates": labels, "converged": fit.summary["converged"]},
        preliminary=fit.preliminary,
        mark=fit.mark,
    )


def _change(markets: np.ndarray, status: np.ndarray, differences: Floats) -> pd.DataFrame:
    """The second date's peak less the first's, taken within each draw."""
    low, high = np.quantile(differences, INTERVAL, axis=0)
    higher = np.where(status == OK, (differences > 0).mean(axis=0), np.nan)
    columns = {"change": differences.mean(axis=0), "low": low, "high": high, "probability_higher": higher}
    return pd.DataFrame({"market": markets, **columns, "status": status})


def _warnings(fit: Result, peaks: pd.DataFrame, labels: list[str]) -> list[str]:
    warnings = list(fit.warnings)
    unsettled = peaks[(peaks.r_hat > MAX_THINNED_R_HAT) & (peaks.peak >= 0.01)].market.unique()
    if fit.summary["converged"] and len(unsettled):
        names = ", ".join(unsettled[:5]) + " and others" * (len(unsettled) > 5)
        warnings.append(f"The chains disagree about the response of {names}. Fit again with more draws.")
    stability = fit.tables["stability"]
    checked = np.array([_row(fit, date) for date in stability.date])
    for label in labels:
        nearest = stability.iloc[np.abs(checked - _row(fit, label)).argmin()]
        if nearest.probability_stable < LIKELY:
            warnings.append(
                f"Around {label} the fitted system may be unstable (probability "
                f"{1 - nearest.probability_stable:.0%}), so this ripple may swing instead of settling."
            )
    return warnings
