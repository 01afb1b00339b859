"""The `shock-spread` analysis: what the model expects after a 10% rise in one market alone."""

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from engine.cleaning.record import record_of
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings, SeedSettings
from engine.core.result import OK, Result
from engine.core.settings import Market, setting
from engine.errors import InputError
from engine.methods.ties.network import RISE, Network, fit_network
from engine.methods.ties.sentences import spread_sentence
from engine.models import references
from engine.models.adjustment.curve import TOO_FEW
from engine.models.adjustment.pull import UNPLACED, links_of, neighbour_terms, passed_on, pulls
from engine.models.adjustment.stretches import stretch_for
from engine.numerics.least_squares import Floats
from engine.panel import Panel

NO_PLACE = "it has no coordinates and no listed neighbours"
NO_NEIGHBOURS = "no neighbour has prices on enough of the same dates"
ALL_NEIGHBOURS = "nearly every other market is its neighbour, so none is left to compare with"
_USUAL_HORIZON = {"daily": 30, "weekly": 26, "twice-monthly": 24, "monthly": 18, "quarterly": 8, "annual": 6}


class SpreadSettings(PanelSettings, SeedSettings):
    a: Market = setting(None, "Shock in", f"The market whose price rises by {RISE}%.")
    horizon: int | None = setting(
        None, "Periods to follow", "How long after the shock prices are followed.", ge=1, le=104
    )

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        prepared = checked.prepare(panel)
        if len(prepared.markets) < 2:
            raise InputError("A shock needs at least two markets to spread between.")
        best_recorded = prepared.markets[prepared.observed.sum(axis=0).argmax()]
        return checked.replace(
            a=checked.a or best_recorded,
            horizon=checked.horizon or _USUAL_HORIZON[prepared.calendar.frequency],
        )


def _reasons(panel: Panel, links: np.ndarray | None, obstacle: str) -> np.ndarray:
    """Why each market would be missing from the model."""
    if links is None:
        return np.full(len(panel.markets), UNPLACED, object)
    geography = panel.geography
    placed = np.array(
        [market in geography.places or market in geography.boundaries for market in panel.markets]
    )
    neighbours = links.sum(axis=1)
    causes = [(neighbours == 0) & ~placed, neighbours == 0, np.full(len(links), bool(obstacle))]
    reasons = [NO_PLACE, NO_NEIGHBOURS, obstacle, ALL_NEIGHBOURS]
    return np.select([*causes, neighbours >= len(links) - 2], reasons, TOO_FEW).astype(object)


def follow(panel: Panel, network: Network, source: int, status: str, horizon: int) -> tuple[Floats, str]:
    """(Estimate, low, high) × horizons × the panel's markets, NaN outside the model; and in words."""
    found = np.full((3, horizon + 1, len(panel.markets)), np.nan)
    if status == OK:
        found[:, :, network.columns] = network.responses(
            int(np.searchsorted(network.columns, source)), horizon
        )
    found[:, 0, source] = RISE
    return found, spread_sentence(panel, source, found, status, network)


def _fitted(panel: Panel, seed: int) -> tuple[Network, np.ndarray]:
    """The model, and each market's status in it."""
    record = record_of(panel)
    links, pooled = links_of(record), pulls(record).neighbours
    status = _reasons(panel, links, "" if pooled.status == OK else pooled.status)
    if links is None or pooled.status != OK:
        nothing = np.zeros((0, 1))
        return Network(np.zeros(0, np.intp), np.zeros((0, 2), np.intp), nothing, nothing, found=False), status
    terms = neighbour_terms(record.gaps, links, stretch_for(record.gaps))
    assert not isinstance(terms, str)
    network = fit_network(terms, links, pooled, np.random.default_rng(seed))
    if not pooled.found:
        network.pull[:, 0] = 0
    status[network.columns] = OK
    return replace(network, found=pooled.found, confirmed=pooled.found and passed_on(record)), status


def shock_spread(panel: Panel, settings: SpreadSettings) -> Result:
    """Impulse responses of a spatial VAR(1): powers of the matrix of own and neighbour coefficients."""
    network, status = _fitted(panel, settings.seed)
    slopes = pd.DataFrame({"closing": network.closing[:, 0], "pull": network.pull[:, 0]}, network.columns)
    markets = pd.DataFrame({"market": panel.markets}).join(slopes).assign(status=status)
    source, horizon = panel.column(str(settings.a)), settings.horizon or 1
    found, sentence = follow(panel, network, source, status[source], horizon)
    if status[source] != OK:
        status = np.where(status == OK, f"{settings.a} is not in the model: {status[source]}", status)
    table = pd.DataFrame(
        {
            "market": np.repeat(np.array(panel.markets, object), horizon + 1),
            "horizon": np.tile(np.arange(horizon + 1), len(panel.markets)),
            **{name: each.T.ravel() for name, each in zip(("response", "low", "high"), found, strict=True)},
            "status": np.repeat(status, horizon + 1),
        }
    )
    period = panel.calendar.period_name
    notes = (
        sentence,
        f"Responses are in per cent, with 95% limits; horizons are in {period}s. They are what the model "
        f"expects, not a shock that was observed. closing and pull are shares of a gap in one {period}.",
    )
    summary = {"spreads": network.found, "sentence": sentence}
    return Result({"responses": table, "markets": markets}, panel.nobs, notes, (), summary, network.arrays)


SHOCK_SPREAD = Analysis(
    "shock-spread",
    f"What followed a {RISE}% rise in one market",
    SpreadSettings,
    shock_spread,
    f"{references.PULL} Each market's own two slopes are shrunk towards the pooled ones by empirical Bayes, "
    "and put in a transition matrix, whose powers are applied to a rise in one market. Bands come from "
    "drawing the pooled slopes from their clustered errors, and each market's from its posterior. Where no "
    "pull from neighbours is found, the estimate is that nothing spreads. Where lasting "
    "weather could explain the pull, the bands reach zero.",
    (),
    lambda panel, settings: 0.02 + 1.5e-6 * panel.prices.size,
)
