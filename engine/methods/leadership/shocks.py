"""Shocks within a group of markets: which are linked directly, and who sends them to whom."""

from typing import Self

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import Markets, setting
from engine.errors import InputError
from engine.methods.leadership import references
from engine.methods.leadership.inference import Inference
from engine.methods.leadership.shock_graph import Shocks, direct_links, directions
from engine.models.autoregression.references import SURVEY
from engine.models.pair_model.references import GENERALISED_RESPONSES
from engine.models.relations.lags_and_pairs import (
    Simulated,
    shared_moves,
)
from engine.models.relations.regression import (
    FEWEST_CHANGES,
    ROWS_PER_REGRESSOR,
    Floats,
    Model,
    Rows,
    change,
    lagged,
)
from engine.numerics.least_squares import solve_products
from engine.numerics.significance import false_discovery_p
from engine.panel import Panel

USUAL_GROUP, LARGEST_GROUP = 6, 16
SLIGHT_WIDENING = 1.1
PER_HORIZON = 2.0  # see fit_constants.py
MOST_CELLS = 20_000_000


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


def autoregression(values: Floats, markets: int) -> tuple[Floats, Floats]:
    """Coefficients (markets × regressors) and shocks, from centred variables × rows with the prices last."""
    past, now = values[:-markets], values[-markets:]
    coefficients = np.asarray(np.linalg.solve(past @ past.T, past @ now.T).T, float)
    return coefficients, now - coefficients @ past


def variance_shares(coefficients: Floats, covariance: Floats, horizon: int) -> Floats:
    """Receivers × senders: Σ_h (Ψ_h Ω)²_ij / Ω_jj for h below the horizon, with rows scaled to sum to one."""
    markets = len(covariance)
    state = np.zeros((coefficients.shape[1], markets))
    state[:markets] = covariance / np.sqrt(np.diag(covariance))
    total = np.zeros_like(covariance)
    for _ in range(horizon):
        total += state[:markets] ** 2
        state = np.vstack([coefficients @ state, state[:-markets]])
        if (size := np.abs(state).max()) > 1e50:  # an explosive fit; only ratios matter
            state, total = state / size, total / size**2
    return np.asarray(total / total.sum(axis=1, keepdims=True))


def _shared_rows(panel: Panel, model: Model) -> tuple[Floats, int]:
    """The centred variables in the periods that the group shares, and the shocks' degrees of freedom."""
    logs, count = panel.logs.T, len(panel.markets)
    regressors = count * (model.lags + 1)
    if count < 2:
        raise InputError("Choose at least two markets for the group.")
    if (regressors + count) * logs.shape[1] > MOST_CELLS:
        raise InputError("This group is too large for so many periods and lags. Use fewer of any of them.")
    rows = Rows(list(np.vstack([*lagged(logs, model.lags + 1), logs])[:, None]), model)
    if (status := rows.enough(regressors)[0]) != OK:
        raise InputError(
            f"This group {status} in all {count} markets, and has {rows.nobs[0]}. Choose fewer markets or "
            "lags."
        )
    moves = (np.abs(change(logs)[:, rows.used[0]]) > 1e-10).sum(axis=1)
    if moves.min() < FEWEST_CHANGES:
        still = panel.markets[moves.argmin()]
        raise InputError(f"The price in {still} hardly changes in the periods that this group shares.")
    if not solve_products(rows.products, regressors + count, rows.scale).full_rank[0]:
        raise InputError("One of the prices in this group copies the others exactly. Leave it out.")
    return rows.values[0][:, rows.used[0]], int(rows.nobs[0] - rows.constants[0]) - regressors


def net_draws(coefficients: Floats, past: Floats, shocks: Floats, settings: ShockSettings) -> Floats:
    """Draws × markets. Whole periods' shocks are drawn anew, with the lagged prices held as they were."""
    rng, nobs, draws = np.random.default_rng(settings.seed), past.shape[1], []
    projection = np.linalg.solve(past @ past.T, past)
    for draw in range(settings.draws):
        report(draw / settings.draws, "Drawing intervals")
        # Signs keep each period's size of shock with its lagged prices; resampling varies the covariance.
        moved = coefficients + (shocks * rng.choice([-1.0, 1.0], nobs)) @ projection.T
        resampled = shocks[:, rng.integers(nobs, size=nobs)]
        draws.append(variance_shares(moved, resampled @ resampled.T, settings.horizon or 1).sum(axis=0) - 1)
    return np.array(draws)


def _short_sample_widening(nobs: int, freedom: int, horizon: int) -> float:
    """Holding the lagged prices fixed leaves out the bias of short samples."""
    factor = np.sqrt(nobs / freedom) * (1 + PER_HORIZON * min(horizon, nobs / 5) / nobs)
    return float(factor) if factor > SLIGHT_WIDENING else 1.0


def shocks(panel: Panel, settings: ShockSettings) -> Result:
    """Spillovers (Diebold and Yilmaz 2012) from a VAR's generalised forecast-error variance decomposition
    (Pesaran and Shin 1998), and the conditional-independence graph of its shocks."""
    group = panel.select(settings.group)
    names, count = np.array(group.markets, object), len(group.markets)
    values, freedom = _shared_rows(group, settings.regression(group))
    coefficients, surprises = autoregression(values, count)
    shares = 100 * variance_shares(coefficients, surprises @ surprises.T, settings.horizon or 1)
    own, nobs = np.diag(shares), values.shape[1]
    net = shares.sum(axis=0) - 100
    reach = 196 * net_draws(coefficients, values[:-count], surprises, settings).std(axis=0, ddof=1)
    reach *= _short_sample_widening(nobs, freedom, settings.horizon or 1)
    markets = pd.DataFrame(
        {
            "market": names,
            "own": own,
            "sent": shares.sum(axis=0) - own,
            "received": 100 - own,
            "net": net,
            "net_low": net - reach,
            "net_high": net + reach,
        }
    ).sort_values("net", ascending=False, kind="stable", ignore_index=True)
    flows = pd.DataFrame(
        {"receiver": names.repeat(count), "sender": np.tile(names, count), "share": shares.ravel()}
    )
    related = Shocks(surprises, freedom, settings.errors == "robust")
    graph = direct_links(related)
    adjusted = false_discovery_p(graph.p)
    linked = graph[adjusted <= settings.fdr]
    arrows = pd.DataFrame(
        {
            "market_a": names[linked.market_a],
            "market_b": names[linked.market_b],
            "direction": directions(related, zip(linked.market_a, linked.market_b, strict=True)),
            "partial_correlation": linked.partial_correlation.to_numpy(),
        }
    )
    graph = graph.assign(
        market_a=names[graph.market_a],
        market_b=names[graph.market_b],
        p_adjusted=adjusted,
        linked=adjusted <= settings.fdr,
    )
    notes = (
        "Shares are per cent of the variance of a market's forecast errors. sent adds up a market's shares "
        "in the others, and net is sent less received, with a 95% interval.",
        "Shocks that arrive together are credited to every market that has them, so a market whose shocks "
        "resemble everyone's counts as a sender even if it is never first.",
        "In arrows, a link has a direction only where the pattern of correlations forces one, and only if no "
        "market or harvest outside the group moved several of its markets.",
    )
    summary = {"from_others": float(100 - own.mean()), "periods": nobs}
    return Result(
        {"markets": markets, "shares": flows, "graph": graph, "arrows": arrows}, nobs, notes, summary=summary
    )


def _seconds(panel: Panel, settings: ShockSettings) -> float:
    cells = len(panel.prices) * len(settings.group) ** 2 * ((settings.lags or 0) + 2)
    return settings.draws * (2e-4 + 2e-5 * (settings.horizon or 1) + 1e-9 * cells)


SHOCKS = Analysis(
    "shocks",
    "Shocks within a group of markets",
    ShockSettings,
    shocks,
    "A vector autoregression of the group's log prices, with a constant and K + 1 lags, is fitted to the "
    "periods in which every price and lag is recorded; nothing is interpolated. Two markets are joined in "
    "the conditional-independence graph if the partial correlation of their residuals, given all the "
    "others, differs from zero after control of the false discovery rate. Links that arise only because "
    "two markets feed a third are then removed, which directs the links into that third and any that follow; "
    "the rest stay undirected. Forecast-error variances are "
    "decomposed by generalised responses, which do not depend on the order of the markets, and scaled to "
    "sum to one (Diebold and Yilmaz 2012). Intervals are 1.96 bootstrap standard errors either way, "
    "widened in short samples.",
    (
        SURVEY,
        GENERALISED_RESPONSES,
        references.DIEBOLD_YILMAZ,
        references.OXLEY_REALE,
        references.BENJAMINI_HOCHBERG,
    ),
    seconds=_seconds,
)
