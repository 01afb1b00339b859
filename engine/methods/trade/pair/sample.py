"""One pair made ready for the switching model, and its fits as a table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.result import OK
from engine.methods.trade.fitting.estimation import Ensemble, FitTest
from engine.methods.trade.fitting.moments import PowerMoments, ShapeMoments, Statistics
from engine.methods.trade.gaps import (
    NO_SIGN,
    NOT_IDENTIFIED,
    WIDEST_INTERVAL,
    doubted_dates,
    gap_unit,
    pair_gap,
    pair_prices,
    trimmed,
    without_sign,
)
from engine.methods.trade.linear_gap import orientation, seasonal_waves
from engine.methods.trade.model_choices import RegimeSettings
from engine.methods.trade.pair.fits import fit_by_likelihood, fit_by_simulation, simulated_periods
from engine.methods.trade.pair.switching import REGIMES, Switching
from engine.methods.trade.trade_evidence import LEVEL, trade_p
from engine.numerics.least_squares import Floats
from engine.panel import Panel

MIN_CHANGES = 60
NEVER = 1e-4  # a route that may have been used this seldom may have cost any amount
NO_COST = "not identified: almost no trade went this way"
LOOSE_COST = "poorly identified: there may have been no such trade, or it may have cost far more or less"
_NUMBERS = [f"{name}{end}" for name in ("probability", "cost", "cost_paid") for end in ("", "_low", "_high")]


def is_loose(share_low: Floats, share_high: Floats, cost_low: Floats, cost_high: Floats) -> NDArray[np.bool_]:
    """Whether a cost is poorly identified, from its own interval and that of the trade that reveals it."""
    return (share_low < 0.01) | (share_high - share_low > WIDEST_INTERVAL) | (cost_high > 4 * cost_low)


@dataclass(frozen=True, eq=False)
class PairSample:
    panel: Panel
    settings: RegimeSettings

    def __post_init__(self) -> None:
        self.panel.require_same_unit("how often these markets traded")

    @cached_property
    def gap(self) -> Floats:
        return trimmed(pair_gap(self.panel, self.settings))

    @property
    def nobs(self) -> int:
        return int(np.isfinite(self.gap).sum())

    @property
    def obstacle(self) -> str:
        changes = np.diff(self.gap)
        changes = changes[np.isfinite(changes)]
        if len(changes) < MIN_CHANGES:
            return f"too few prices: {len(changes)} changes between consecutive periods, {MIN_CHANGES} needed"
        if (moves := int((np.abs(changes) > 1e-9 * max(np.nanmax(np.abs(self.gap)), 1e-3)).sum())) < 20:
            return f"the gap hardly changes: it moves {moves} times, and 20 are needed"
        return ""

    @cached_property
    def p(self) -> float:
        """Of no trade ever."""
        prices, rng = pair_prices(self.panel, self.settings), np.random.default_rng([self.settings.seed, 1])
        prices[doubted_dates(self.panel, (self.settings.a, self.settings.b)).any(axis=1)] = np.nan
        return trade_p(prices, self.settings.units == "price", seasonal_waves(self.panel), rng)

    @property
    def traded(self) -> bool:
        return self.p <= LEVEL

    @property
    def moments(self) -> Callable[[Floats], Statistics]:
        return ShapeMoments if self.settings.moments == "shape" else PowerMoments

    @property
    def seconds(self) -> float:
        """For one fit by simulation."""
        simulations = 25 * self.settings.starts + 6 * self.settings.draws
        each = 2e-7 * simulated_periods(len(self.gap)) + 6e-7 * len(self.gap)
        return 0.0 if self.obstacle else 2.1 + simulations * each

    @property
    def sign(self) -> int:
        """The dearer market is fitted as the first, so that neither names nor their order change a number."""
        return orientation(self.gap)

    def _as_named(self, models: Ensemble[Switching]) -> Ensemble[Switching]:
        return models if self.sign > 0 else models.map(Switching.mirrored)

    def by_simulation(
        self, statistics: Callable[[Floats], Statistics], rng: np.random.Generator
    ) -> tuple[Ensemble[Switching], FitTest]:
        effort = self.settings.starts, self.settings.draws
        models, test = fit_by_simulation(self.sign * self.gap, statistics, *effort, rng, self.traded)
        return self._as_named(models), test

    def by_likelihood(self, rng: np.random.Generator) -> Ensemble[Switching]:
        effort = self.settings.starts, self.settings.draws
        return self._as_named(fit_by_likelihood(self.sign * self.gap, *effort, rng, self.traded))

    def blank_table(self, status: str) -> pd.DataFrame:
        a, b = self.settings.a, self.settings.b
        ends, numbers = {"origin": [a, b, ""], "destination": [b, a, ""]}, dict.fromkeys(_NUMBERS, np.nan)
        return pd.DataFrame({"regime": REGIMES, **ends, **numbers, "cost_status": "", "status": status})

    def table(self, models: Ensemble[Switching]) -> pd.DataFrame:
        table = self.blank_table(OK)
        share, low, high = models.interval(Switching.probabilities)
        costs = np.array([*models.interval(Switching.mean_costs), *models.interval(Switching.costs_paid)])
        costs[2::3, low[:2] < NEVER] = np.inf
        absent = share[:2] < max(0.05, 8 / self.nobs)
        loose = is_loose(low[:2], high[:2], costs[1], costs[2])
        costs = np.column_stack([np.where(absent, np.nan, costs), np.full(len(costs), np.nan)])
        table[_NUMBERS] = np.vstack([share, low, high, costs]).T
        table["cost_status"] = [
            *np.where(absent, NO_COST if self.traded else NO_SIGN, np.where(loose, LOOSE_COST, OK)).tolist(),
            "",
        ]
        table.loc[high - low > WIDEST_INTERVAL, "status"] = NOT_IDENTIFIED
        return table if self.traded else without_sign(table)

    @property
    def notes(self) -> tuple[str, ...]:
        a, b, unit = self.settings.a, self.settings.b, gap_unit(self.panel, self.settings)
        verdict = (
            "is rejected"
            if self.traded
            else "is not rejected, so no share is estimated, "
            "and the bounds say how much trade there may have been"
        )
        return (
            f"a_to_b means that goods moved from {a} to {b}, the dearer market at the time.",
            f"Costs are in {unit}: cost is the mean over all periods, cost_paid the mean over those in which "
            "goods moved that way. They include every cost of trading, not freight alone. Intervals are 95%.",
            f"That no transport cost ever bounded this gap {verdict} (p = {self.p:.3f}).",
        )
