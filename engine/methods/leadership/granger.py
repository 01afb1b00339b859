"""Whose past prices help to predict whose: Granger causality in four forms."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.methods.leadership import references
from engine.methods.leadership.inference import Inference
from engine.models.autoregression.references import SURVEY
from engine.models.relations.cointegration_tests import johansen
from engine.models.relations.lags_and_pairs import (
    ManyPairs,
)
from engine.models.relations.regression import (
    GAPS,
    Fit,
    Floats,
    Model,
    batches,
    change,
    first_failure,
    lag,
    lagged,
    movement,
    status_unless,
)
from engine.numerics.significance import false_discovery_p
from engine.panel import Panel

FORMS = ("toda_yamamoto", "error_correction", "levels", "differences")
NEED_A_RELATION, CLEAR_RELATION, NOT_STATIONARY = ("error_correction", "levels"), 0.01, 0.05
WITHHELD = "this form's p-value holds only where Johansen's test finds the relation that it assumes"
GAIN_NOTE = (
    "gain is the per cent by which the source's past prices lower the variance of errors in predicting "
    "the target. net_gain is the gain that a market gives less the gain that it gets, on the links "
    "found, per usual number of partners."
)
Test = Callable[[Floats, Floats, Model], dict[str, np.ndarray]]


class GrangerSettings(Inference, ManyPairs):
    pass


class FormSettings(GrangerSettings):
    only_form: Literal["toda_yamamoto", "error_correction", "levels", "differences"] | None = setting(
        None, "Only this form", "By default all four forms of the test are run."
    )


def _terms(
    form: str, source: Floats, target: Floats, model: Model
) -> tuple[Floats, list[Floats], list[Floats]]:
    """What is predicted, the terms under test, and the other terms."""
    order = model.lags + 1
    if form in ("levels", "toda_yamamoto"):
        extra = [lag(target, order + 1), lag(source, order + 1)] if form == "toda_yamamoto" else []
        return target, lagged(source, order), lagged(target, order) + extra
    error = [lag(Fit(target, [source], model).residuals)] if form == "error_correction" else []
    return change(target), lagged(change(source), model.lags) + error, lagged(change(target), model.lags)


def prediction_gain(fit: Fit, restrictions: Floats) -> Floats:
    """The per cent by which some terms lower the variance of errors, corrected for degrees of freedom."""
    count, statistic = len(restrictions), fit.wald(restrictions, classical=True).statistic
    return 100 * (1 - (fit.freedom + count) / (fit.freedom + count * statistic))


def causality(form: str, source: Floats, target: Floats, model: Model) -> dict[str, np.ndarray]:
    """The F test that the source's terms add nothing to the prediction of the target."""
    predicted, tested, others = _terms(form, source, target, model)
    if not tested:
        nothing, status = np.full(len(source), np.nan), np.full(len(source), "needs at least one lag", object)
        return {
            "nobs": np.zeros(len(source), int),
            "statistic": nothing,
            "p": nothing,
            "gain": nothing,
            "status": status,
        }
    fit, count = Fit(predicted, tested + others, model), len(tested)
    restrictions = np.eye(count, count + len(others))
    test = fit.wald(restrictions)
    status = first_failure(fit.status, movement(source, target), test.status)
    numbers = {"statistic": test.statistic, "p": test.p, "gain": prediction_gain(fit, restrictions)}
    return {
        "nobs": fit.nobs,
        **{k: np.where(status == OK, v, np.nan) for k, v in numbers.items()},
        "status": status,
    }


def where_valid(form: str, source: Floats, target: Floats, model: Model) -> dict[str, np.ndarray]:
    """As `causality`, without the p-values that would find a leader among unrelated random walks."""
    found = causality(form, source, target, model)
    if form in NEED_A_RELATION:
        system = johansen(source, target, model)
        related = system.trace.p <= CLEAR_RELATION
        if form == "error_correction":  # it takes a stationary target's own return for the source's doing
            related &= system.second.p > NOT_STATIONARY
        found["status"] = first_failure(found["status"], status_unless(related, WITHHELD))
        found["p"] = np.where(related, found["p"], np.nan)
    return found


def standings(links: pd.DataFrame, markets: tuple[str, ...]) -> pd.DataFrame:
    """For one form, the markets from the strongest leader to the strongest follower.

    `net_gain` is the gain that a market gives less the gain that it gets, on the links that were found,
    summed over its partners and divided by the usual number of partners. A mean over its own partners would
    let a market with a single one come first.
    """
    tested, found = links[links.status == OK], links[links.leads]

    def total(rows: pd.DataFrame, side: str, column: str) -> pd.Series:
        return rows.groupby(side)[column].sum().reindex(markets, fill_value=0)

    partners = tested.source.value_counts().reindex(markets, fill_value=0)
    usual = partners[partners > 0].median()
    net = (total(found, "source", "gain") - total(found, "target", "gain")) / usual
    table = pd.DataFrame(
        {
            "form": links.form.iloc[0],
            "partners": partners,
            "leads": total(found, "source", "leads"),
            "follows": total(found, "target", "leads"),
            "net_gain": net.where(partners > 0),
            "status": np.where(partners > 0, OK, "no pair with this market could be tested"),
        }
    )
    return table.rename_axis("market").reset_index().sort_values("net_gain", ascending=False, kind="stable")


def link_tables(
    panel: Panel, settings: GrangerSettings, forms: Mapping[str, Test]
) -> dict[str, pd.DataFrame]:
    """Every direction of every pair by each form, and the markets' standings."""
    pairs, model = settings.chosen_pairs(panel), settings.regression(panel, settings.errors == "robust")
    directed = np.stack([pairs, pairs[:, ::-1]], axis=1).reshape(-1, 2)
    names, tables = np.array(panel.markets, object)[directed], []
    for done, (form, test) in enumerate(forms.items()):
        parts = []
        for batch in batches(len(directed), settings.cells(panel)):
            report((done + batch.start / len(directed)) / len(forms), "Testing pairs")
            source, target = panel.logs.T[directed[batch].T]
            parts.append(test(source, target, model))
        found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        status, adjusted = found.pop("status"), false_discovery_p(found["p"])
        verdict = {"p_adjusted": adjusted, "leads": adjusted <= settings.fdr, "status": status}
        tables.append(
            pd.DataFrame({"source": names[:, 0], "target": names[:, 1], "form": form, **found, **verdict})
        )
    markets = pd.concat([standings(table, panel.markets) for table in tables], ignore_index=True)
    return {"links": pd.concat(tables, ignore_index=True), "markets": markets}


def granger(panel: Panel, settings: FormSettings) -> Result:
    """Granger (1969) causality for each ordered pair: the F test that the source's lags are zero in the
    target's regression, by default with Toda and Yamamoto's (1995) extra lag."""
    validity = (
        "The test in levels gets a p-value only where Johansen's test finds the prices cointegrated or "
        "stationary at 1%, and the error-correction form only where they are cointegrated but not "
        "stationary. The test in differences misses a lead that works through the price gap. Toda-Yamamoto "
        "holds either way."
    )
    forms = [settings.only_form] if settings.only_form else FORMS
    tables = link_tables(panel, settings, {form: partial(where_valid, form) for form in forms})
    return Result(tables, panel.nobs, (GAIN_NOTE, validity))


GRANGER = Analysis(
    "granger",
    "Granger causality",
    FormSettings,
    granger,
    "For each ordered pair, an F test asks whether the source's past log prices add to the target's own in "
    "predicting it. With K lags, the test in differences uses K changes of each; the error-correction form "
    "adds the lagged residual of the target's price on the source's and tests it too; the test in levels "
    "uses K + 1 prices of each; and Toda and Yamamoto's adds one more that is not tested. Standard errors "
    "are HC3 unless classical ones are chosen. Within each form, p-values are adjusted by the method of "
    "Benjamini and Hochberg. " + GAPS,
    (SURVEY, references.GRANGER_1969, references.TODA_YAMAMOTO, references.BENJAMINI_HOCHBERG),
    seconds=lambda panel, settings: settings.pair_count(panel) * (settings.cells(panel) * 2.6e-7 + 1e-4),
)
