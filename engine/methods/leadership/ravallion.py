"""Ravallion's tests of each market against a central one (Tastan, equation 3.5)."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from engine.core.analysis import Analysis
from engine.core.result import OK, Result
from engine.methods.leadership import references
from engine.methods.leadership.inference import Inference
from engine.models.references import TASTAN
from engine.models.relations.cointegration_tests import Statistic
from engine.models.relations.lags_and_pairs import (
    Central,
)
from engine.models.relations.regression import (
    GAPS,
    LEVEL,
    Fit,
    Floats,
    Model,
    Wald,
    batches,
    first_failure,
    lag,
    lagged,
    movement,
)
from engine.numerics.significance import false_discovery_p
from engine.panel import Panel

TESTS = ("segmented", "short_run", "matching_lags", "weak_short_run", "long_run")
MANY_LAGS = 4
PER_COEFFICIENT = 1.5  # see fit_constants.py
PRECISE = 0.25  # the widest half-interval with which a pass-through that may be 1 is called full
AT_ONCE, IN_TIME, NOT_ONE, UNCERTAIN, NO_LINK, NOT_TESTED = VERDICTS = (
    "followed fully, at once",
    "followed fully, in time",
    "followed, but not one to one",
    "linked, long run unclear",
    "no link found",
    "not tested",
)


class RavallionSettings(Inference, Central):
    pass


def _fieller(fit: Fit, central: Floats, own: Floats) -> Floats:
    """Σb / (1 - Σa) and its 95% interval: the values θ for which the test of Σb + θΣa = θ does not reject.

    Unlike a symmetric interval, it always agrees with the test of long-run integration. NaN if unbounded.
    """
    passed, pull = fit.coefficients @ central, 1 - fit.coefficients @ own
    spread = scipy.special.stdtrit(fit.freedom, 1 - LEVEL / 2)[:, None, None] ** 2 * fit.covariance
    square = pull**2 - spread @ own @ own
    square = np.where(square > 0, square, np.nan)
    middle = (passed * pull + spread @ central @ own) / square
    reach = np.sqrt(np.maximum(middle**2 - (passed**2 - spread @ central @ central) / square, 0))
    return np.array([passed / np.where(square > 0, pull, np.nan), middle - reach, middle + reach])


def _with_many_lags(test: Wald, fit: Fit, model: Model) -> Wald:
    """A robust test of every coefficient at once rejects too often."""
    if not model.robust or model.lags < MANY_LAGS:
        return test
    count = fit.coefficients.shape[1]
    deflated = test.statistic / (1 + PER_COEFFICIENT * count / fit.freedom)
    return replace(test, p=scipy.special.fdtrc(count, fit.freedom, deflated))


def radial_tests(local: Floats, centre: Floats, model: Model) -> pd.DataFrame:
    """p_t = Σ a_j p_(t-j) + b_0 c_t + Σ b_j c_(t-j), with coefficients in that order.

    The long-run pass-through Σb / (1 - Σa) is given only where 1 - Σa passes the Engle-Granger mark: below
    it the local price may not return to any relation, and the ratio is noise.
    """
    order = model.lags + 1
    terms = [*lagged(local, order), centre, *lagged(centre, order)]
    fit, unit = Fit(local, terms, model), np.eye(len(terms))
    own, now, past = unit[:order], unit[order : order + 1], unit[order + 1 :]
    # Segmented prices are not cointegrated, so that test needs Toda and Yamamoto's extra lag.
    longer = Fit(local, [*terms, lag(local, order + 1), lag(centre, order + 1)], model)
    tests = {
        "segmented": longer.wald(np.eye(len(terms), len(terms) + 2)[order:]),
        "short_run": _with_many_lags(fit.wald(unit, now[0]), fit, model),
        "matching_lags": fit.wald(np.vstack([now, own + past]), np.eye(order + 1)[0]),
        "weak_short_run": fit.wald(np.vstack([now, (own + past).sum(axis=0)]), [1, 0]),
        "long_run": fit.wald(unit.sum(axis=0, keepdims=True), 1),
    }
    status = first_failure(longer.status, movement(local, centre), *(test.status for test in tests.values()))
    own_sum, central_sum = own.sum(axis=0), now[0] + past.sum(axis=0)
    returns = Statistic("engle_granger", fit.t_ratio(own_sum, 1), fit.nobs, model.lags, status).p <= LEVEL
    share = np.where(returns, _fieller(fit, central_sum, own_sum), np.nan)
    numbers = {"at_once": fit.coefficients[:, order], "in_time": share[0]}
    numbers |= {"in_time_low": share[1], "in_time_high": share[2]}
    for name, test in tests.items():
        numbers |= {name: test.statistic, f"{name}_p": test.p}
    tested = {name: np.where(status == OK, values, np.nan) for name, values in numbers.items()}
    return pd.DataFrame({"nobs": fit.nobs, **tested, "status": status})


def verdicts(table: pd.DataFrame, fdr: float) -> np.ndarray:
    """A hypothesis of integration that is not rejected counts only if the estimate is precise."""
    cases = {
        NOT_TESTED: table.status != OK,
        NO_LINK: table.segmented_p_adjusted > fdr,
        NOT_ONE: table.in_time.notna() & (table.long_run_p <= LEVEL),
        UNCERTAIN: ~(table.in_time_high - table.in_time_low <= 2 * PRECISE),
        AT_ONCE: table.short_run_p > LEVEL,
    }
    return np.select(list(cases.values()), list(cases), IN_TIME)


def ravallion(panel: Panel, settings: RavallionSettings) -> Result:
    """Ravallion's (1986) radial model, p_t = Σ a_j p_(t-j) + Σ b_j c_(t-j), of each market on the centre."""
    centre, others, names = settings.hinterland(panel)
    model, centres = (
        settings.regression(panel, settings.errors == "robust"),
        np.broadcast_to(centre, others.shape),
    )
    parts = (
        radial_tests(others[part], centres[part], model)
        for part in batches(len(names), settings.cells(panel))
    )
    table = pd.concat(parts, ignore_index=True)
    table.insert(len(table.columns) - 1, "segmented_p_adjusted", false_discovery_p(table.segmented_p))
    table.insert(0, "verdict", verdicts(table, settings.fdr))
    table.insert(0, "centre", settings.a)
    table.insert(0, "market", names)
    notes = (
        "at_once and in_time are the shares of a central price rise that reach the market in the same "
        "period and in the long run. in_time, with Fieller's 95% interval, is left empty where no long-run "
        "relation is shown.",
        "The hypotheses: segmented, the centre's price plays no part; short_run, it passes fully and at "
        "once, with no lags; matching_lags, fully and at once, while the gap may have lags of its own; "
        "weak_short_run, fully and at once, with lags that cancel in sum; long_run, fully in the end.",
    )
    return Result({"markets": table}, int(table.nobs[table.status == OK].sum()), notes)


RAVALLION = Analysis(
    "ravallion",
    "Ravallion's tests against a central market",
    RavallionSettings,
    ravallion,
    "Each market's log price is regressed by least squares on K + 1 of its own past values and on the "
    "central market's current and K + 1 past values (Ravallion 1986; Tastan, section 3.3). F tests cover "
    "segmentation, three forms of short-run integration, and long-run integration. The test of segmentation "
    "has one extra, untested lag, so that it holds for prices with unit roots, and is adjusted for false "
    "discoveries. The central price is taken as given: if local shocks move it within the period, the share "
    "passed at once is "
    "biased. " + GAPS,
    (references.RAVALLION_1986, TASTAN),
    seconds=lambda panel, settings: len(panel.markets) * settings.cells(panel) * 8e-8,
)
