"""Toda and Phillips's sequential test of causality (Greasley and Oxley 2010, section 3.7.2)."""

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.methods.leadership import references
from engine.methods.leadership.granger import (
    GAIN_NOTE,
    GrangerSettings,
    causality,
    link_tables,
    prediction_gain,
)
from engine.models.autoregression.references import SURVEY
from engine.models.relations.cointegration_tests import Johansen, johansen
from engine.models.relations.regression import (
    GAPS,
    Fit,
    Floats,
    Model,
    change,
    first_failure,
    lag,
    lagged,
    movement,
)
from engine.panel import Panel

FORM = "toda_phillips"
# At 5%, each earlier step's mistakes would add to the last one's, as Toda and Phillips warn.
EARLIER_STEPS = 0.01
NO_RELATION, BOTH_STEADY, CORRECTS, DOES_NOT_CORRECT = (
    "no relation: changes only",
    "both stationary: levels",
    "one relation, which the target corrects: changes and relation",
    "one relation, which the target does not correct: changes only",
)


def _with_one_relation(
    source: Floats, target: Floats, model: Model, system: Johansen
) -> dict[str, np.ndarray]:
    """Their strategy P1: test the target's loading γ; then the lagged changes, with γ·α if γ is not zero.

    α is the source's coefficient in the relation. By the delta method, its uncertainty adds γ²/z² to the
    variance of γ, where z² is the likelihood ratio of a relation without the source.
    """
    relation = lag(target - np.nan_to_num(system.slope)[:, None] * source)
    terms = [relation, *lagged(change(source), model.lags), *lagged(change(target), model.lags)]
    fit = Fit(change(target), terms, model)
    tested = np.eye(model.lags + 1, len(terms))
    corrects = fit.wald(tested[:1]).p <= EARLIER_STEPS
    doubt = fit.coefficients[:, 0] ** 2 * system.inflation / np.maximum(system.left_out[1], 1e-9)
    joint = fit.wald(tested, extra=doubt[:, None, None] * np.outer(tested[:, 0], tested[:, 0]))
    short = fit.wald(tested[1:]) if model.lags else None
    return {
        "nobs": fit.nobs,
        "statistic": np.where(corrects, joint.statistic, short.statistic if short else 0),
        "p": np.where(corrects, joint.p, short.p if short else 1),
        "gain": prediction_gain(fit, tested),
        "status": first_failure(fit.status, movement(source, target), joint.status),
        "path": np.where(corrects, CORRECTS, DOES_NOT_CORRECT).astype(object),
    }


def sequential(source: Floats, target: Floats, model: Model) -> dict[str, np.ndarray]:
    """As `causality`, by the test that suits each pair's rank, and with the `path` that was taken."""
    system = johansen(target, source, model)
    rank = (system.trace.p <= EARLIER_STEPS) * (1 + (system.second.p <= EARLIER_STEPS))
    by_rank = (
        causality("differences", source, target, model) | {"path": np.array(NO_RELATION, object)},
        _with_one_relation(source, target, model, system),
        causality("levels", source, target, model) | {"path": np.array(BOTH_STEADY, object)},
    )
    found = {name: np.choose(rank, [one[name] for one in by_rank]) for name in by_rank[1]}
    found["status"] = first_failure(system.trace.checked, found["status"])
    tested = found["status"] == OK
    blanked = {name: np.where(tested, found[name], np.nan) for name in ("statistic", "p", "gain")}
    return found | blanked | {"path": np.where(tested, found["path"], "")}


def toda_phillips(panel: Panel, settings: GrangerSettings) -> Result:
    """Toda and Phillips's (1991) sequential causality test: the cointegration rank first, then the terms of
    the error-correction model that it calls for."""
    tables: dict[str, pd.DataFrame] = link_tables(panel, settings, {FORM: sequential})
    return Result(tables, panel.nobs, (GAIN_NOTE, "path says which test the earlier steps led to."))


TODA_PHILLIPS = Analysis(
    "toda-phillips",
    "Toda-Phillips causality",
    GrangerSettings,
    toda_phillips,
    "For each ordered pair, Johansen's trace test gives the number of long-run relations. With none, the "
    "source's lagged changes are tested; with two, its lagged prices. With one, the target's loading on the "
    "relation is tested, and then the lagged changes, together with the source's long-run effect if the "
    "loading is not zero (Toda and Phillips's strategy P1). The earlier steps use the 1% level, so that the "
    "whole keeps its size. p-values are adjusted by the method of Benjamini and Hochberg. " + GAPS,
    (references.TODA_PHILLIPS, SURVEY, references.BENJAMINI_HOCHBERG),
    seconds=lambda panel, settings: settings.pair_count(panel) * (settings.cells(panel) * 2e-7 + 1e-4),
)
