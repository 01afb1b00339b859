"""Settings of the cointegration, causality and shock analyses."""

import math
from typing import Literal, Self

import numpy as np

from engine.core.common import PairChoice, SeedSettings
from engine.core.result import OK
from engine.core.settings import Market, Markets, setting
from engine.errors import InputError, SettingError
from engine.methods.leadership.regression import (
    ROWS_PER_REGRESSOR,
    Floats,
    Integers,
    Model,
    Rows,
    change,
    lag,
    lagged,
)
from engine.models.pair_model.pair_choice import ModelSettings, PairsSettings
from engine.models.series import MANY_PAIRS
from engine.numerics.least_squares import solve_products
from engine.panel import Panel

MOST_PAIRS = 60_000
MOST_AUTOMATIC_LAGS = 8
USUAL_GROUP, LARGEST_GROUP = 6, 16
SAMPLED_PAIRS = 16


def shared_moves(logs: Floats) -> Floats:
    """For every two markets, the periods in which both prices changed; -1 for a market with itself."""
    moving = (np.abs(np.diff(logs, axis=0)) > 0).astype(np.float32)
    shared = (moving.T @ moving).astype(float)
    np.fill_diagonal(shared, -1)
    return shared


def usual_lags(logs: Floats, seasons: Integers | None) -> int:
    """The lags, at least one, that minimise Hannan and Quinn's criterion summed over well-recorded pairs.

    Each pair is a market and its best-recorded partner. No more are tried than leave 70% of the periods.
    """
    shared = shared_moves(logs)
    markets = np.argsort(-shared.max(axis=1), kind="stable")[:SAMPLED_PAIRS]
    a, b = logs.T[markets], logs.T[shared[markets].argmax(axis=1)]
    usable = np.isfinite(change(a + b))
    periods, most = int(usable.sum()), 0
    while most < min(MOST_AUTOMATIC_LAGS, periods // len(a) // 25):
        usable &= np.isfinite(lag(a + b, most + 2))
        if usable.sum() < 0.7 * periods:
            break
        most += 1
    if most < 2:
        return 1
    steps = change(a), change(b)
    past = [step for both in zip(*(lagged(step, most) for step in steps), strict=True) for step in both]
    rows = Rows([lag(a), lag(b), *past, *steps], Model(most, seasons))
    whole = len(past) + 4
    sound = solve_products(rows.products, whole, rows.scale).full_rank & (rows.enough(whole) == OK)
    nobs, scores = rows.nobs[sound], []
    for lags in range(1, most + 1):
        left = solve_products(rows.products[..., sound], 2 + 2 * lags).residual_products[-2:, -2:]
        scores.append(np.sum(nobs * np.linalg.slogdet(left.T)[1] + 8 * lags * np.log(np.log(nobs))))
    return 1 + int(np.argmin(scores))


class LeadSettings(ModelSettings):
    """The prices, and the terms of every regression."""

    lags: int | None = setting(  # type: ignore[assignment]
        None,
        "Lags",
        "How many earlier price changes the model allows for. Left empty, the data choose.",
        ge=0,
        le=24,
    )
    min_obs: int = setting(
        30, "Fewest observations", "A pair with fewer usable periods is not tested.", ge=20, le=100_000
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if checked.lags is not None:
            return checked
        prepared = checked.prepare(panel)
        return checked.replace(lags=usual_lags(prepared.logs, checked.regression(prepared).seasons))

    def regression(self, panel: Panel, robust: bool = True) -> Model:
        seasons = panel.calendar.seasons(panel.periods) if self.seasonal else None
        return Model(self.lags or 0, seasons, self.min_obs, robust)

    def cells(self, panel: Panel) -> int:
        """The numbers in one pair's regression, which set its time and memory."""
        return len(panel.prices) * (2 * (self.lags or 0) + 5)


class ManyPairs(LeadSettings, PairsSettings):
    pairs: Literal["all", "neighbours"] | None = setting(
        None,
        "Pairs",
        "By default all pairs, or neighbours when there are very many.",
        labels={"all": "all pairs", "neighbours": "neighbours only"},
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        many = math.comb(len(checked.included(panel).markets), 2) > MANY_PAIRS
        return checked.replace(pairs=self.pairs or ("neighbours" if many and checked.neighbours else "all"))

    def pair_count(self, panel: Panel) -> int:
        if (count := super().pair_count(panel)) > MOST_PAIRS:
            raise InputError(
                f"That makes {count:,} pairs, and at most {MOST_PAIRS:,} can be tested. Use neighbours only, "
                "or leave markets out."
            )
        return count

    def chosen_pairs(self, panel: Panel) -> Integers:
        self.pair_count(panel)
        return super().chosen_pairs(panel)


class Inference(LeadSettings):
    errors: Literal["robust", "classical"] = setting(
        "robust",
        "Standard errors",
        "Classical errors find too many leaders when calm and wild years alternate.",
        labels={"robust": "allow for calm and wild years (HC3)", "classical": "classical"},
    )
    fdr: float = setting(
        0.05, "False discovery rate", "The share of the links found that may be due to luck.", gt=0, le=0.5
    )


class Closing(LeadSettings):
    slowest: float | None = setting(
        None,
        "Slowest half-life that counts (years)",
        "A wandering gap is called diverging only if the prices rule out its closing this fast.",
        ge=0.05,
        le=200,
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        per_year = checked.prepare(panel).calendar.periods_per_year
        if checked.slowest and checked.slowest * per_year < 1:
            raise SettingError("slowest", "that is shorter than the time between two prices.")
        return checked.replace(slowest=self.slowest or (5 if per_year == 1 else 2))


class CointegrationSettings(Closing, ManyPairs):
    pass


class OnePairSettings(PairChoice, Closing):
    pass


class GrangerSettings(Inference, ManyPairs):
    pass


class Central(LeadSettings):
    a: Market = setting(None, "Central market", "The market with which every other is compared.")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        return checked if checked.a else checked.replace(a=PairChoice().resolved(checked.prepare(panel)).a)

    def hinterland(self, panel: Panel) -> tuple[Floats, Floats, list[str]]:
        """The central log price, the others as markets × periods, and their names."""
        centre = panel.column(str(self.a))
        others = [market for market in panel.markets if market != self.a]
        return panel.logs[:, centre], np.delete(panel.logs.T, centre, axis=0), others


class RavallionSettings(Inference, Central):
    pass


class Simulated(SeedSettings):
    draws: int = setting(199, "Simulations", "More give steadier p-values and intervals.", ge=99, le=9999)


class PedroniSettings(Central, Simulated):
    pass


class ShockSettings(Inference, Simulated):
    group: Markets = setting(
        (),
        "Markets in the group",
        f"Two to {LARGEST_GROUP} markets. Only periods in which all of them are recorded are used.",
        max_length=LARGEST_GROUP,
    )
    horizon: int | None = setting(
        None, "Horizon (periods)", "How far ahead shocks are followed. By default a year.", ge=1, le=400
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        return checked.replace(
            group=tuple(sorted(set(checked.group or checked._best_recorded(prepared)))),
            horizon=checked.horizon or max(round(prepared.calendar.periods_per_year), 3),
        )

    def _best_recorded(self, panel: Panel) -> list[str]:
        """Markets are added, those that move most often first, while enough shared periods remain."""
        order = (self.lags or 0) + 1
        usable = np.isfinite(sum(lagged(panel.logs.T, order), panel.logs.T))
        moving = np.abs(change(panel.logs.T)) > 0
        shared = shared_moves(panel.logs)
        chosen = [int(column) for column in np.unravel_index(shared.argmax(), shared.shape)]
        while len(chosen) < min(USUAL_GROUP, len(usable)):
            together = usable & usable[chosen].all(axis=0)
            score = (together & moving).sum(axis=1)
            score[chosen] = -1
            best = int(score.argmax())
            if together[best].sum() < max(self.min_obs, 2 * ROWS_PER_REGRESSOR * order * (len(chosen) + 1)):
                break
            chosen.append(best)
        return [panel.markets[column] for column in chosen]
