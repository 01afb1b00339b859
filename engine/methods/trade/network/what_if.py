"""The `what-if` analysis: a fitted network's trade and transmission under other transport costs."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.precision import SIMULATED
from engine.core.result import OK, Result
from engine.errors import InputError
from engine.methods.trade.gaps import NO_SIGN
from engine.methods.trade.model_choices import Scenario, WhatIfSettings
from engine.methods.trade.network.equilibrium import routes, solve
from engine.methods.trade.network.model import Network
from engine.methods.trade.network.transmission import TRANSMISSION, stored_networks
from engine.models.references import TASTAN
from engine.numerics.least_squares import Floats
from engine.panel import Panel

_PERIODS = 2500
_MEASURES = ("transmission", "probability", "flow")


def _changed_routes(markets: list[str], named: tuple[str, ...]) -> NDArray[np.bool_]:
    origin, destination = routes(len(markets))
    chosen = np.array([not named or market in named for market in markets])
    return chosen[origin] | chosen[destination] if chosen.sum() == 1 else chosen[origin] & chosen[destination]


def _outcomes(model: Network, noise: Floats, scenario: Scenario, changed: NDArray[np.bool_]) -> Floats:
    """Before and after × _MEASURES × routes, for the same harvests and the same swings in costs."""
    autarky, costs = model.conditions(model.states(noise))
    slopes = np.exp(model.log_slopes)
    before = solve(autarky, costs, slopes)
    volume = max(before.flows.sum(), 1e-300)
    # φ of equation 2.22, scaled so that the mean shipment adds the given share of the mean cost paid.
    phi = scenario.congestion / 100 * costs[before.flows > 0].sum() / volume
    after = solve(autarky, costs * (1 + scenario.cost_change / 100 * changed), slopes, phi * changed)
    return np.array(
        [
            [e.transmission()[routes(len(slopes))], (e.flows > 0).mean(axis=0), e.flows.sum(axis=0)]
            for e in (before, after)
        ]
    )


def what_if(fit: Result, scenario: Scenario) -> Result:
    """Apply a scenario to a `transmission` result, without fitting again."""
    if not fit.arrays:
        raise InputError(f"There is no fitted network to change ({fit.table.status[0]}).")
    if (fit.table.status == NO_SIGN).all():
        raise InputError(
            "These prices give no clear sign of trade among the markets, "
            "so they reveal no transport costs to change."
        )
    markets, models = list(fit.summary["markets"]), stored_networks(fit)
    changed = _changed_routes(markets, scenario.routes)
    noise = models.best.noise(_PERIODS, np.random.default_rng(0))
    origin, destination = routes(len(markets))
    # Levels come from the fit's own, longer simulation, so that "before" repeats its tables exactly.
    best = _outcomes(models.best, models.best.measuring_noise(), scenario, changed)

    def in_shares(outcomes: Floats) -> Floats:
        """Flows have no natural unit: 100 is all that was shipped before."""
        return outcomes * np.array([1, 1, 100 / max(outcomes[0, 2].sum(), 1e-12)])[:, None]

    def change(model: Network) -> Floats:
        before, after = in_shares(
            best if model is models.best else _outcomes(model, noise, scenario, changed)
        )
        return np.column_stack([after - before, (after - before).sum(axis=1)])

    point, low, high = models.interval(change)
    table = pd.DataFrame(
        {
            "origin": np.array(markets)[origin],
            "destination": np.array(markets)[destination],
            "changed": changed,
        }
    )
    before, after = in_shares(best)
    for i, name in enumerate(_MEASURES):
        table[f"{name}_before"], table[f"{name}_after"] = before[i], after[i]
        table[f"{name}_change_low"], table[f"{name}_change_high"] = low[i, :-1], high[i, :-1]
    traded = bool(best[0, 1].sum() >= 0.01)
    table["status"] = OK if traded else "almost no trade before the change, so flows have no scale"
    cut_off = table[["origin", "destination"]].isin(fit.summary.get("isolated", [])).any(axis=1)
    table.loc[cut_off, "status"] = NO_SIGN
    if not traded:
        table[[column for column in table if column.startswith("flow")]] = np.nan
    summary = {
        "volume_change": [max(float(end[2, -1]), -100.0) for end in (point, low, high)] if traded else None
    }
    notes = (
        "Transmission is the share of a shock at the origin that reaches the destination. Probability is the "
        "share of periods in which the route is used. Flows are scaled so that 100 is all that was shipped "
        "before. The bounds are 95% intervals for the change.",
    )
    return Result({"what_if": table, **fit.tables}, fit.nobs, notes, fit.warnings, summary, mark=fit.mark)


def _fit_and_change(dataset: Panel, settings: WhatIfSettings) -> Result:
    return what_if(TRANSMISSION.run_or_recall(dataset, **dict(settings.of_the_fit())), settings)


def _seconds(dataset: Panel, settings: WhatIfSettings) -> float:
    fitting = settings.of_the_fit()
    return (
        1.0 if TRANSMISSION.kept_result(dataset, fitting) else TRANSMISSION.expected_seconds(dataset, fitting)
    )


WHAT_IF = Analysis(
    "what-if",
    "Trade under other transport costs",
    WhatIfSettings,
    _fit_and_change,
    "A spatial equilibrium model is fitted as for price transmission, on the periods with a price in every "
    "market. Its equilibrium is then solved again for the same simulated no-trade prices, with transport "
    "costs scaled and, optionally, rising in proportion to the volume shipped. Supply and demand are held as "
    "they were. Intervals repeat the exercise on each bootstrap refit.",
    (TASTAN,),
    seconds=_seconds,
    precision=SIMULATED,
)
