"""Effects in each year since connection, and the checks on them: an earlier trend, and placebo dates."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from engine.cleaning.far_out import far_out_note, without_far_out
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.events.choices import OUTCOMES, EventSettings
from engine.methods.events.comparison import LEAST_COMPARED, Sums, compare
from engine.methods.events.connections import Connections, find_connections
from engine.methods.events.outcomes import Pairs, yearly_outcomes
from engine.models import jackknife
from engine.models.market_order import by_prices
from engine.numerics.least_squares import Floats
from engine.panel import Panel
from engine.panel.panel import UnlikeUnits

PLACEBO_YEARS = (2, 5, 10)
MOST_PAIRS = 12_000  # of those ever connected, and again of the rest; more add nothing, as they share markets
# Of markets, left out in turn. On a map they are few and compact, since a line reaches neighbours together.
MOST_GROUPS, MOST_ON_A_MAP = 30, 10
FEW_MARKETS = 5
NOT_MEASURED = "too few pairs have prices in this year, in their base and among those not yet connected"
CAUSE = (
    "The effect is a cause only if connected pairs would otherwise have changed as the rest did. Lines were "
    "often built where trade was already growing, and they also served markets off the line."
)


def event_study(panel: Panel, settings: EventSettings) -> Result:
    if settings.measure == "gap" and panel.about.same_unit is False:
        raise UnlikeUnits(panel.about.withheld("The effect on the gap") + " Measure volatility or speed.")
    panel = panel.select([panel.markets[column] for column in by_prices(panel.logs)])
    connections = find_connections(panel, settings)
    logs, years = without_far_out(panel.logs), panel.calendar.years(panel.periods)
    rows = _rows_needed(connections, years, settings)
    pairs, starts = _pairs(connections, logs, rows), np.unique(years[rows], return_index=True)[1]
    outcomes = yearly_outcomes(logs[rows], starts, pairs, settings.measure)
    first, second = (_years(ends, starts, rows.stop - rows.start) for ends in (pairs.first, pairs.second))
    coordinates = panel.geography.coordinates(panel.markets)
    most = MOST_ON_A_MAP if np.isfinite(coordinates).mean() > 0.5 else MOST_GROUPS
    groups = jackknife.market_groups(logs, coordinates, most)[np.array([pairs.a, pairs.b])]

    since = np.arange(-settings.horizon, settings.horizon + 1)
    sums = compare(outcomes, first, second, groups, since, settings.base)
    if not sums.used.any():
        raise InputError(" ".join([_why_not(first, second, len(starts)), *connections.warnings]))
    joined = len(np.unique([pairs.a[sums.used], pairs.b[sums.used]]))
    later = first > second[sums.used].min()
    waiting = len(np.unique([pairs.a[later], pairs.b[later]]))
    interval = partial(_interval, fewest=min(joined, waiting))
    checks = [
        {"check": "after", "years": settings.horizon, **interval(sums.effects(since >= 0))},
        {"check": "earlier trend", "years": settings.horizon, **interval(_earlier_slope(sums, since))},
    ]
    unconnected = np.where(np.arange(len(starts)) < first[:, None], outcomes, np.nan)
    for done, shift in enumerate(PLACEBO_YEARS):
        report((done + 1) / (len(PLACEBO_YEARS) + 1), "Trying placebo dates")
        moved = np.where(np.isfinite(second), first - shift, np.inf)
        placebo = compare(unconnected, first - shift, moved, groups, np.arange(shift), settings.base)
        checks.append({"check": "placebo", "years": shift, **interval(placebo.effects(np.ones(shift, bool)))})

    drifting = _was_drifting(*checks)

    effects = pd.DataFrame([interval(column) for column in sums.effects().T])
    effects.insert(0, "years_since", since)
    effects.insert(4, "pairs", sums.pairs.round().astype(np.int64))
    reached = np.flatnonzero(sums.pairs)
    tables = {"effects": effects.iloc[reached[0] : reached[-1] + 1].reset_index(drop=True)}
    return Result(
        tables | {"checks": pd.DataFrame(checks), **_half_lives(panel, connections, settings)},
        int(sums.pairs.sum()),
        notes=(*_notes(connections, settings), *far_out_note(panel.logs, logs)),
        warnings=(*connections.warnings, *_warnings(drifting, min(joined, waiting))),
        summary={
            "connection": connections.name,
            "pairs": int(sums.used.sum()),
            "markets": joined,
            "comparison_markets": waiting,
            "drifting": drifting,
        },
    )


def _rows_needed(connections: Connections, years: np.ndarray, settings: EventSettings) -> slice:
    """Those from the earliest placebo's base to the last year shown."""
    dated = connections.rows[(connections.rows > 0) & (connections.rows < len(years))].astype(int)
    if not len(dated):
        raise InputError(
            "There is no comparison: no market in use was connected between the first price and the last."
        )
    reach = max(settings.base + max(PLACEBO_YEARS), settings.horizon) + 1
    edges = [years[dated.min()] - reach, years[dated.max()] + settings.horizon + 1]
    return slice(*np.searchsorted(years, edges).tolist())


def _pairs(connections: Connections, logs: Floats, rows: slice) -> Pairs:
    seen = 1.0 * ~np.isnan(logs[rows])
    a, b = np.nonzero(np.triu(seen.T @ seen > 1, 1))
    first, second = (ends - rows.start for ends in connections.ends(a, b))
    joined, rng = second < len(seen), np.random.default_rng(0)
    kept = [rng.permutation(np.flatnonzero(kind & (first > 0)))[:MOST_PAIRS] for kind in (joined, ~joined)]
    chosen = np.sort(np.concatenate(kept))
    if not len(chosen):
        raise InputError("There is no comparison: no two markets have prices from before their connection.")
    return Pairs(a[chosen], b[chosen], first[chosen], second[chosen])


def _years(rows: Floats, starts: np.ndarray, length: int) -> Floats:
    return np.where(rows < length, np.searchsorted(starts, rows, side="right") - 1, np.inf)


def _why_not(first: Floats, second: Floats, years: int) -> str:
    if not (second < years).any():
        return "No pair had both its ends connected within these dates, so there is nothing to measure."
    if np.count_nonzero(first > second.min()) < LEAST_COMPARED:
        return (
            "There is no comparison: all the markets, or all but one or two, were connected at once, so the "
            "connection cannot be told from whatever else changed then. This needs at least three markets "
            "that were connected later or never."
        )
    return (
        "There is no comparison: no connected pair has prices both before and after, in years when "
        "unconnected pairs have them too."
    )


def _interval(by_sample: Floats, fewest: int) -> dict[str, Any]:
    """From the estimate, followed by the same without each group of markets.

    A pair goes with either end, which overstates the variance the more, the `fewest` markets on a side.
    """
    variance, freedom = jackknife.variance_and_freedom(by_sample[1:])
    reach = float(jackknife.margin(variance * (1 - 1.5 / max(fewest, 4)), freedom))
    if np.isnan(by_sample[0] + reach):
        return {"effect": np.nan, "low": np.nan, "high": np.nan, "status": NOT_MEASURED}
    return {"effect": by_sample[0], "low": by_sample[0] - reach, "high": by_sample[0] + reach, "status": OK}


def _earlier_slope(sums: Sums, since: np.ndarray) -> Floats:
    """By sample, the yearly drift of the effects before connection."""
    effects = sums.effects()
    known = (since < 0) & np.isfinite(effects[0])
    if known.sum() < 3:
        return np.full(len(effects), np.nan)
    weights = sums.pairs[known]
    centred = since[known] - np.average(since[known], weights=weights)
    return effects[:, known] @ (weights * centred) / (weights @ centred**2)


def _half_lives(panel: Panel, connections: Connections, settings: EventSettings) -> dict[str, pd.DataFrame]:
    """The connected markets' own half-life before and after, with no comparison."""
    if settings.measure != "speed" or connections.by_pair:
        return {}
    from engine.models.adjustment.speed import closing_speed

    rows, joined = [], (connections.rows > 0) & (connections.rows < len(panel.prices))
    after = np.arange(len(panel.prices))[:, None] >= connections.rows
    for spell, kept in (("before", ~after), ("after", after)):
        speed = closing_speed(replace(panel, prices=np.where(kept & joined, panel.prices, np.nan)))
        rows.append((spell, speed.half_life, speed.low, speed.high, speed.status))
    return {"half_lives": pd.DataFrame(rows, columns=["spell", "half_life", "low", "high", "status"])}


def _notes(connections: Connections, settings: EventSettings) -> tuple[str, ...]:
    unit = "pair" if connections.by_pair else "market"
    return (
        f"effect is the log change in {OUTCOMES[settings.measure]}: -0.1 is a fall of about 10%. Years from "
        "0 count from the connection of a pair's second end, and negative years back from its first.",
        f"A {unit} without a date counts as never connected, and one with several takes the first.",
        "In “checks”, the earlier trend is the drift per year before connection, and a placebo pretends "
        "that the connection came that many years before the first end's.",
        CAUSE,
    )


def _was_drifting(after: dict[str, Any], trend: dict[str, Any], *placebos: dict[str, Any]) -> bool:
    """A placebo that points the way of the effect counts too: it sees slow drifts that the slope misses."""
    alike = [check for check in placebos if check["effect"] * after["effect"] > 0]
    return any(check["low"] > 0 or check["high"] < 0 for check in (trend, *alike))


def _warnings(drifting: bool, markets: int) -> list[str]:
    warnings = []
    if drifting:
        warnings.append(
            "These pairs seem to have been drifting from the rest before they were connected, so the "
            "change afterwards cannot be credited to the connection alone."
        )
    if markets < FEW_MARKETS:
        warnings.append(
            f"One side of the comparison has only {markets} markets, so the intervals are rough, and "
            "anything else that happened to one of them is taken for the connection's effect."
        )
    return warnings


def event_study_seconds(panel: Panel, settings: EventSettings) -> float:
    pairs = min(len(panel.markets) ** 2 / 2, 2 * MOST_PAIRS)
    layers = 2 if settings.measure == "speed" else 1
    return layers * pairs * (5e-8 * len(panel.prices) + 8e-6 * settings.horizon)
