"""The `regimes` analysis: how often two markets traded, which way, and at what cost."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.methods.trade.band import PAIR_REMEDY
from engine.methods.trade.estimation import Ensemble
from engine.methods.trade.gaps import (
    NOT_IDENTIFIED,
    POOR_FIT,
    WIDEST_INTERVAL,
    disowned,
    fit_cautions,
    gap_unit,
    pair_gap,
    pair_prices,
    price_cautions,
    trimmed,
)
from engine.methods.trade.model_choices import RegimeSettings
from engine.methods.trade.pair_fits import fit_by_likelihood, fit_by_moments, simulated_periods
from engine.methods.trade.references import SPILLER_WOOD, TASTAN
from engine.methods.trade.switching import REGIMES, Switching
from engine.panel import Panel

Floats = NDArray[np.float64]

MIN_CHANGES = 60
NEVER = 1e-4  # a route that may have been used this seldom may have cost any amount
NO_COST = "not identified: almost no trade went this way"
LOOSE_COST = "poorly identified: there may have been no such trade, or it may have cost far more or less"
_NUMBERS = [f"{name}{end}" for name in ("probability", "cost", "cost_paid") for end in ("", "_low", "_high")]


def is_loose(share_low: Floats, share_high: Floats, cost_low: Floats, cost_high: Floats) -> NDArray[np.bool_]:
    """Whether a cost is poorly identified, from its own interval and that of the trade that reveals it."""
    return (share_low < 0.01) | (share_high - share_low > WIDEST_INTERVAL) | (cost_high > 4 * cost_low)


def _obstacle(gap: Floats) -> str:
    changes = np.diff(gap)
    changes = changes[np.isfinite(changes)]
    if len(changes) < MIN_CHANGES:
        return f"too few prices: {len(changes)} changes between consecutive periods, {MIN_CHANGES} needed"
    if (moves := int((np.abs(changes) > 1e-9 * max(np.nanmax(np.abs(gap)), 1e-3)).sum())) < 20:
        return f"the gap hardly changes: it moves {moves} times, and 20 are needed"
    return ""


def _blank_table(settings: RegimeSettings, status: str) -> pd.DataFrame:
    ends = {"origin": [settings.a, settings.b, ""], "destination": [settings.b, settings.a, ""]}
    numbers = dict.fromkeys(_NUMBERS, np.nan)
    return pd.DataFrame({"regime": REGIMES, **ends, **numbers, "cost_status": "", "status": status})


def _regime_table(models: Ensemble[Switching], settings: RegimeSettings, nobs: int) -> pd.DataFrame:
    table = _blank_table(settings, OK)
    share, low, high = models.interval(Switching.probabilities)
    costs = np.array([*models.interval(Switching.mean_costs), *models.interval(Switching.costs_paid)])
    costs[2::3, low[:2] < NEVER] = np.inf
    absent = share[:2] < max(0.05, 8 / nobs)
    loose = is_loose(low[:2], high[:2], costs[1], costs[2])
    costs = np.column_stack([np.where(absent, np.nan, costs), np.full(len(costs), np.nan)])
    table[_NUMBERS] = np.vstack([share, low, high, costs]).T
    table["cost_status"] = [*np.where(absent, NO_COST, np.where(loose, LOOSE_COST, OK)).tolist(), ""]
    table.loc[high - low > WIDEST_INTERVAL, "status"] = NOT_IDENTIFIED
    return table


def _parameter_table(models: Ensemble[Switching]) -> pd.DataFrame:
    def theta(model: Switching) -> Floats:
        rho = model.persistence
        return np.concatenate([model.means * (1 - rho), rho, model.deviations * np.sqrt(1 - rho**2)])

    value, low, high = models.interval(theta)
    return pd.DataFrame(
        {
            "series": ["no-trade gap", "log cost, a to b", "log cost, b to a"] * 3,
            "parameter": np.repeat(["constant", "autoregression", "shock size"], 3),
            "estimate": value,
            "standard_error": np.std([theta(draw) for draw in models.draws], axis=0, ddof=1),
            "low": low,
            "high": high,
        }
    )


def _distribution(
    gap: Floats, model: Switching, memoryless: Switching, rng: np.random.Generator
) -> pd.DataFrame:
    """The share of periods in each range of the gap: observed, and simulated in all and by regime."""
    seen = gap[np.isfinite(gap)]
    first, last = np.quantile(seen, [0.005, 0.995])
    if first == last:
        first, last = seen.min(), seen.max()
    width = (last - first) / np.clip(1.2 * np.sqrt(len(seen)), 12, 40)
    edges = width * np.arange(
        first // width - 2, last // width + 4
    )  # zero is an edge: it parts the directions
    noise = rng.standard_normal((3, 4000, 50))
    simulated, regime = model.simulate(noise)

    def shares(values: Floats, total: int) -> Floats:
        return np.histogram(values, edges)[0] / total

    return pd.DataFrame(
        {
            "gap_from": edges[:-1],
            "gap_to": edges[1:],
            "observed": shares(seen, len(seen)),
            "simulated": shares(simulated, simulated.size),
            **{name: shares(simulated[regime == i], simulated.size) for i, name in enumerate(REGIMES)},
            "independent": shares(memoryless.simulate(noise)[0], simulated.size),
        }
    )


def regimes(panel: Panel, settings: RegimeSettings) -> Result:
    gap = trimmed(pair_gap(panel, settings))
    nobs = int(np.isfinite(gap).sum())
    if obstacle := _obstacle(gap):
        return Result({"regimes": _blank_table(settings, obstacle)}, nobs)
    rng = np.random.default_rng(settings.seed)
    # Fit one orientation whichever market is named first, so that swapping them only swaps the labels.
    swapped = str(settings.a) > str(settings.b)
    fitted = -gap if swapped else gap
    models, test = fit_by_moments(fitted, settings.moments == "shape", settings.starts, settings.draws, rng)
    memoryless = fit_by_likelihood(fitted, settings.starts, settings.draws, rng)
    if swapped:
        models, memoryless = (fit.map(Switching.mirrored) for fit in (models, memoryless))
    tables = {
        "regimes": disowned(_regime_table(models, settings, nobs), test),
        "independent": _regime_table(memoryless, settings, nobs),
        "test": pd.DataFrame([asdict(test)]),
        "distribution": _distribution(gap, models.best, memoryless.best, rng),
        "parameters": _parameter_table(models),
    }
    notes = (
        f"a_to_b means that goods moved from {settings.a} to {settings.b}, the dearer market at the time.",
        f"Costs are in {gap_unit(panel, settings)}: cost is the mean over all periods, cost_paid the mean "
        "over those in which goods moved that way. They include every cost of trading, not freight alone.",
        "Intervals are 95%. The table “independent” is the maximum-likelihood version without memory.",
    )
    names = [str(settings.a), str(settings.b)]
    cautions = price_cautions(pair_prices(panel, settings), names, settings.units == "price", PAIR_REMEDY)
    apart = models.best.probabilities()[2], memoryless.best.probabilities()[2]
    if abs(apart[0] - apart[1]) > 0.25 and not test.hopeless:
        cautions.append(
            f"The two estimators disagree: no trade {apart[0]:.0%} of the time by simulated moments, and "
            f"{apart[1]:.0%} by maximum likelihood. Rely on neither without other evidence."
        )
    return Result(
        tables, nobs, notes, (*fit_cautions(test), *cautions), mark=POOR_FIT if test.p <= 0.05 else ""
    )


def _seconds(panel: Panel, settings: RegimeSettings) -> float:
    gap = trimmed(pair_gap(panel, settings))
    if _obstacle(gap):
        return 0.0
    simulations = 25 * settings.starts + 6 * settings.draws
    return 2.1 + simulations * (2e-7 * simulated_periods(len(gap)) + 6e-7 * len(gap))


REGIME_SHARES = Analysis(
    "regimes",
    "How often two markets traded",
    RegimeSettings,
    regimes,
    "The observed price gap is modelled as the gap that would hold without trade, clipped by a log-normal "
    "transport cost in each direction; all three follow first-order autoregressions. The model is fitted by "
    "simulated moments with common random numbers from many starting values, under a weak penalty that keeps "
    "unidentified parameters finite. By default the moments describe the gap's distribution and the size "
    "of its changes at each level, in place of Tastan's equation 5.9. Each moment uses only the periods in "
    "which all its terms are observed. Intervals come from refits to bootstrapped moments, widened for lack "
    "of fit and to take in rival optima. The over-identification test is calibrated on 199 samples simulated "
    "with the data's own missing periods. A serially independent version is fitted by maximum likelihood.",
    (TASTAN, SPILLER_WOOD),
    seconds=_seconds,
)
