"""The `parity-bounds` analysis: how often a gap lay at, inside or beyond a transport cost that is known."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.precision import Precision
from engine.core.result import OK, Result
from engine.methods.trade.fitting.estimation import Ensemble
from engine.methods.trade.gaps import NOT_IDENTIFIED, WIDEST_INTERVAL, gap_unit, pair_gap
from engine.methods.trade.model_choices import ParitySettings
from engine.methods.trade.parity.known_costs import known_costs
from engine.methods.trade.parity.model import PARITY_REGIMES, Parity, fit_parity
from engine.methods.trade.references import BAULCH
from engine.models.references import TASTAN
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MIN_PERIODS = 40
_OTHER_COSTS = (0.8, 1.25)


def _obstacle(margins: Floats, costs: Floats) -> str:
    if len(margins) < MIN_PERIODS:
        return f"too few prices: {len(margins)} periods with both prices and a cost, {MIN_PERIODS} needed"
    return "the gap never changes" if np.ptp(margins) < 1e-9 * costs.mean() else ""


def _regimes(bounds: Floats, status: str = "") -> pd.DataFrame:
    share, low, high = bounds
    found = np.where(high - low > WIDEST_INTERVAL, NOT_IDENTIFIED, OK).tolist()
    numbers = {"probability": share, "probability_low": low, "probability_high": high}
    return pd.DataFrame({"regime": PARITY_REGIMES, **numbers, "status": status or found})


def _cautions(sizes: Floats, costs: Floats, unit: str) -> list[str]:
    gap, cost = np.median(sizes), np.median(costs)
    if sizes.max() < costs.min() / 2 or gap > 10 * cost:
        return [
            f"The usual gap is {gap:.3g} and the usual cost {cost:.3g}. Check that the cost is in {unit}, "
            "for the same quantity as the prices."
        ]
    return []


def parity_bounds(dataset: Panel, settings: ParitySettings) -> Result:
    """Baulch's (1997) parity bounds model: |gap| − cost as a mixture of three regimes, by maximum
    likelihood."""
    panel = settings.at_frequency(dataset)
    panel.require_same_unit("a comparison of price gaps with transport costs")
    gap, known = pair_gap(panel, settings), known_costs(dataset, panel, settings)
    # The gap in per cent is a log ratio, and a cost of 50% is one of 40.5 on that scale.
    bound = 100 * np.log1p(known.values / 100) if settings.units == "percent" else known.values
    used = np.isfinite(gap + bound)
    sizes, costs, unit = np.abs(gap[used]), bound[used], gap_unit(panel, settings)
    if obstacle := _obstacle(sizes - costs, costs):
        return Result({"parity": _regimes(np.full((3, 3), np.nan), obstacle)}, len(sizes))

    def fit(factor: float, draws: int) -> Ensemble[Parity]:
        rng = np.random.default_rng(settings.seed)
        return fit_parity(sizes, factor * costs, settings.cost_error / 100, draws, rng)

    models = fit(1, settings.draws)
    chances, densities = np.full((len(gap), 3), np.nan), models.best.densities(sizes - costs, costs) + 1e-300
    chances[used] = (densities / densities.sum(axis=0)).T
    periods = pd.DataFrame({"date": panel.dates, "gap": gap, "cost": bound})
    periods[list(PARITY_REGIMES)] = chances
    others = pd.DataFrame([fit(factor, 0).best.shares for factor in _OTHER_COSTS], columns=PARITY_REGIMES)
    others.insert(0, "cost_factor", _OTHER_COSTS)
    tables = {
        "parity": _regimes(np.array(models.interval(lambda model: model.shares))),
        "periods": periods,
        "other_costs": others,
        "spreads": pd.DataFrame({"regime": PARITY_REGIMES, "spread": models.best.spreads}),
    }
    notes = (
        "at_bound: the gap equalled the cost, as it does while goods move. inside: it was smaller, so trade "
        "did not pay. beyond: it was larger, so a profit was left untaken, or some cost was not counted.",
        f"Gaps and costs are in {unit}. The 95% intervals take your costs to be right on average; the table "
        "“other_costs” repeats the fit with costs a fifth lower and a quarter higher.",
    )
    cautions = _cautions(sizes, costs, unit)
    if carried := int(used[known.last_known :].sum()):
        cautions.append(
            f"The last cost in the file is carried forward over {carried:,} more periods, from "
            f"{panel.dates[known.last_known]}. If it did not hold so long, end the period earlier."
        )
    return Result(tables, len(sizes), notes, tuple(cautions))


PARITY_BOUNDS = Analysis(
    "parity-bounds",
    "Price gaps against known transport costs",
    ParitySettings,
    parity_bounds,
    "The size of the price gap less the known transport cost is a mixture of three regimes: at the parity "
    "bound (a normal error), inside it (less a half-normal term, cut off at the cost) and beyond it (plus a "
    "half-normal term). The error's standard deviation is capped at a stated share of the mean cost. The "
    "mixture is fitted by maximum likelihood to the periods with both prices and a cost. Intervals come from "
    "refits to reweighted blocks of periods, and take in every fit that a likelihood-ratio test, adjusted "
    "for serial dependence, does not reject.",
    (BAULCH, TASTAN),
    repeats_prices=True,
    seconds=lambda dataset, settings: (
        (settings.draws + 60) * (0.006 + 6e-6 * len(dataset.prices)) if settings.has_costs else 0.0
    ),
    precision=Precision(
        "a few points: the search for a bound stops on a flat ridge", 1e-3, of_column=0.05, simulated=True
    ),
)
