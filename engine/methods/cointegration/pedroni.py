"""Pedroni's seven tests of whether any market is cointegrated with a central one."""

import numpy as np
import pandas as pd
import scipy

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.methods.cointegration import references
from engine.methods.cointegration.every_pair import NO_RELATION
from engine.models.autoregression.wild import stable_filter
from engine.models.relations.cointegration_tests import ResidualTests, kernel_sums
from engine.models.relations.lags_and_pairs import (
    Central,
    Simulated,
)
from engine.models.relations.regression import (
    GAPS,
    LEVEL,
    Fit,
    Floats,
    Model,
    Rows,
    Statuses,
    batches,
    change,
    first_failure,
    lagged,
    movement,
)
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import Outcome, Tail
from engine.panel import Panel

TESTS = ("panel_v", "panel_rho", "panel_pp", "panel_adf", "group_rho", "group_pp", "group_adf")
# The statistics' limits for independent members with one regressor and a constant (Pedroni 1999, Table 2).
MEANS = (8.62, -6.02, -1.73, -1.73, -9.05, -2.03, -2.03)
VARIANCES = (60.75, 31.27, 0.93, 0.93, 35.98, 0.66, 0.66)
MOST_MOMENTUM = 4


class PedroniSettings(Central, Simulated):
    pass


def member_terms(y: Floats, x: Floats, model: Model) -> tuple[Floats, Statuses]:
    """Terms × members, each scaled by its own number of periods so that it has a limit, and their status.

    The first six are divided by L², the long-run variance of Δy given Δx. Pedroni leaves the sixth, the
    ADF variance, undivided, which would make the panel ADF statistic depend on the units of the prices.
    """
    tests = ResidualTests(y, x, model)
    steps = Fit(change(y), [change(x)], model, constant=model.seasons is not None)
    weight = np.maximum(steps.nobs, 1) / np.maximum(kernel_sums(steps.residuals)[1], 1e-100)
    augmented, nobs = tests.augmented, np.maximum(tests.plain.nobs, 1)
    purged, rows = 1 / augmented.inverse[:, 0, 0], np.maximum(augmented.nobs, 1)  # Σ e*²
    terms = [
        weight * tests.level_squares / nobs**2,
        weight * tests.corrected / nobs,
        weight * tests.long_run / nobs,
        weight * purged / rows**2,
        weight * purged * augmented.coefficients[:, 0] / rows,
        weight * augmented.variance,
        nobs * tests.corrected / tests.level_squares,
        tests.phillips_ouliaris().raw,
        tests.engle_granger().raw,
    ]
    return np.array(terms), first_failure(tests.status, steps.status)


def pooled(terms: Floats) -> Floats:
    """Equations 21 to 27 of Greasley and Oxley, over √N, from terms × ... × members."""
    squares, products, variance, adf_squares, adf_products, adf_variance, *group = terms.mean(axis=-1)
    panel_pp, panel_adf = (
        products / np.sqrt(variance * squares),
        adf_products / np.sqrt(adf_variance * adf_squares),
    )
    return np.array([1 / squares, products / squares, panel_pp, panel_adf, *group])


def _all_terms(y: Floats, x: Floats, model: Model) -> tuple[Floats, Statuses]:
    cells = y.shape[1] * (model.lags + 3)
    terms, statuses = zip(
        *(member_terms(y[part], x[part], model) for part in batches(len(y), cells)), strict=True
    )
    return np.concatenate(terms, axis=1), np.concatenate(statuses)


def _shocks(logs: Floats, model: Model) -> tuple[Floats, list[Floats]]:
    """Each market's shocks in every period, and the filter that gives them back their momentum.

    A period without a recorded change gets the market's share of what the others felt, and borrows the rest
    from the market's recorded periods in turn.
    """
    rows = Rows([change(logs)], model)
    steps = np.where(rows.used, rows.values[:, 0], np.nan)
    filters = [np.ones(1)] * len(logs)
    if order := min(model.lags, MOST_MOMENTUM):
        fit = Fit(steps, lagged(steps, order), Model(order, min_obs=0))
        clear = fit.wald(np.eye(order)).p <= LEVEL
        filters = [stable_filter(slopes * kept) for slopes, kept in zip(fit.coefficients, clear, strict=True)]
    shocks = np.array(
        [scipy.signal.lfilter(f, [1], x) for f, x in zip(filters, rows.values[:, 0], strict=True)]
    )
    shocks *= rows.used
    scaled, present = shocks / np.sqrt(np.vecdot(shocks, shocks) / rows.nobs)[:, None], rows.used.sum(axis=0)
    total = scaled.sum(axis=0)
    common = total / np.maximum(present, 1)
    common[present == 0] = np.resize(common[present > 0], np.count_nonzero(present == 0))
    for own, unit, seen in zip(shocks, scaled, rows.used, strict=True):
        others = ((total - unit) / np.maximum(present - 1, 1))[seen]
        loading = own[seen] @ others / max(others @ others, 1e-12)
        own[~seen] = loading * common[~seen] + np.resize(
            own[seen] - loading * others, np.count_nonzero(~seen)
        )
    return shocks, filters


def null_draws(logs: Floats, model: Model, draws: int, rng: np.random.Generator) -> Floats:
    """Tests × draws, for wild random walks with the shocks and gaps of `logs`, whose first is the centre."""
    (shocks, filters), missing, found = _shocks(logs, model), np.where(np.isfinite(logs), 0, np.nan), []
    members, periods = len(logs) - 1, logs.shape[1]
    signs = wild_signs(rng, (draws, periods))
    for batch in batches(draws, logs.size * (model.lags + 3)):
        report(batch.start / draws, "Simulating unrelated markets")
        steps = [scipy.signal.lfilter([1], f, x * signs[batch]) for f, x in zip(filters, shocks, strict=True)]
        walks = np.stack(steps, axis=1).cumsum(axis=-1) + missing
        terms, _ = _all_terms(
            walks[:, 1:].reshape(-1, periods), np.repeat(walks[:, 0], members, axis=0), model
        )
        found.append(pooled(terms.reshape(-1, len(walks), members)))
    return np.concatenate(found, axis=1)


def _recorded(centre: Floats) -> slice:
    seen = np.flatnonzero(np.isfinite(centre))
    return slice(seen[0], seen[-1] + 1) if len(seen) else slice(None)


def pedroni(panel: Panel, settings: PedroniSettings) -> Result:
    """Pedroni's (1999) seven panel cointegration statistics, from the residuals of p_i = a_i + b_i ·
    p_centre."""
    centre, others, names = settings.hinterland(panel)
    model, centres = settings.regression(panel), np.broadcast_to(centre, others.shape)
    terms, status = _all_terms(others, centres, model)
    status = first_failure(status, movement(others, centres))
    kept = status == OK
    nobs = np.isfinite(change(others + centre)).sum(axis=1)
    members = pd.DataFrame({"market": names, "nobs": nobs, "status": status})
    if kept.sum() < 2:
        reason = f"needs two markets that can be compared with {settings.a}, and has {kept.sum()}"
        rows = [Outcome(test, null=NO_RELATION, status=reason).row() for test in TESTS]
    else:
        span = _recorded(centre)
        cut = Model(model.lags, None if model.seasons is None else model.seasons[span], model.min_obs)
        logs = np.vstack([centre, others[kept]])[:, span]
        draws = null_draws(logs, cut, settings.draws, np.random.default_rng(settings.seed))
        rows = []
        values = np.column_stack([pooled(terms[:, kept]), draws])
        for test, row, mean, variance in zip(TESTS, values, MEANS, VARIANCES, strict=True):
            scores = (row - mean) * np.sqrt(kept.sum() / variance)
            facts = {"nobs": int(nobs[kept].sum()), "lags": model.lags, "null": NO_RELATION}
            tail: Tail = "right" if test == "panel_v" else "left"
            rows.append(Outcome.from_draws(test, scores[0], scores[1:], tail, **facts).row())
    notes = (
        "A rejection says that at least some markets were cointegrated with the centre, not that all were.",
        "Statistics are standardised by Pedroni's table, but compare them with the simulated critical "
        "values, not the normal ones. p is at least "
        f"1/{settings.draws + 1}.",
    )
    tests = pd.DataFrame(rows).astype({"lags": "Int64"})
    summary = {"members": int(kept.sum())}
    return Result({"tests": tests, "markets": members}, int(nobs[kept].sum()), notes, summary=summary)


def _seconds(panel: Panel, settings: PedroniSettings) -> float:
    centre, others, _ = settings.hinterland(panel)
    members = (np.isfinite(change(others + centre)).sum(axis=1) >= settings.min_obs).sum()
    return float(
        settings.draws * members * len(centre[_recorded(centre)]) * (25 + 2 * (settings.lags or 0)) * 1e-8
    )


PEDRONI = Analysis(
    "pedroni",
    "Pedroni's panel cointegration tests",
    PedroniSettings,
    pedroni,
    "Each market's log price is regressed on a constant and the central market's, and the residuals are "
    "pooled in Pedroni's four panel and three group statistics. His tables assume independent markets, "
    "which a shared centre rules out. The statistics are standardised by his moments, but their p-values "
    "come from a wild bootstrap of random walks with the markets' own shocks, momentum and missing periods. "
    + GAPS,
    (references.PEDRONI_1999,),
    seconds=_seconds,
)
