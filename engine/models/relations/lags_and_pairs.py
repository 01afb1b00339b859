"""Which markets are related to which, and with how many lags."""

import math
from typing import Literal, Self

import numpy as np

from engine.core.common_settings import PairChoice, SeedSettings
from engine.core.result import OK
from engine.core.settings import Market, setting
from engine.errors import InputError
from engine.models.pair_model.pair_choice import ModelSettings, PairsSettings
from engine.models.relations.regression import (
    Floats,
    Integers,
    Model,
    Rows,
    change,
    lag,
    lagged,
)
from engine.models.series import MANY_PAIRS
from engine.numerics.least_squares import solve_products
from engine.panel import Panel

MOST_PAIRS = 60_000
MOST_AUTOMATIC_LAGS = 8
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


class RelationSettings(ModelSettings):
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


class ManyPairs(RelationSettings, PairsSettings):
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


class Central(RelationSettings):
    a: Market = setting(None, "Central market", "The market with which every other is compared.")

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        return checked if checked.a else checked.replace(a=PairChoice().resolved(checked.prepare(panel)).a)

    def hinterland(self, panel: Panel) -> tuple[Floats, Floats, list[str]]:
        """The central log price, the others as markets × periods, and their names."""
        centre = panel.column(str(self.a))
        others = [market for market in panel.markets if market != self.a]
        return panel.logs[:, centre], np.delete(panel.logs.T, centre, axis=0), others


class Simulated(SeedSettings):
    draws: int = setting(199, "Simulations", "More give steadier p-values and intervals.", ge=99, le=9999)
