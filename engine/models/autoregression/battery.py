"""The unit-root tests of one unbroken series, and the verdict that they add up to."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from engine.core.result import OK
from engine.models.autoregression.dickey_fuller import Trend, check_regression, check_series, usual_most_lags
from engine.models.autoregression.ng_perron import NG_PERRON_TESTS, ng_perron
from engine.models.autoregression.short_samples import confirmed
from engine.models.autoregression.stationarity import DETECTABLE, calibrated
from engine.models.autoregression.test_choices import LagChoice
from engine.models.autoregression.wild import Simulation
from engine.models.series import Series
from engine.numerics.critical_values import (
    STATIONARY,
    UNIT_ROOT,
    Floats,
    NotEstimable,
    Outcome,
    attempt,
    need,
)
from engine.numerics.half_life import half_life_limit

LIBRARY_TESTS = {"adf": "ADF", "dfgls": "DFGLS", "pp": "PhillipsPerron", "kpss": "KPSS"}
TESTS = (*LIBRARY_TESTS, *NG_PERRON_TESTS)
VOTERS = ("adf", "dfgls", "pp", "ng_perron_mzt")  # the four M statistics are one test, so they get one vote
TEST_NOTE = (
    "A small p speaks against the hypothesis under “null”. A unit root means that shocks never fade; "
    "stationary means that they do."
)
BATTERY_METHOD = (
    "Each series is tested on its longest stretch without a missing period. The ADF, DF-GLS, Phillips-Perron "
    "and KPSS tests are those of the arch library; the Ng-Perron tests have p-values simulated for the "
    "series' length and lags, reported between 0.001 and 0.999. Unless lags are given, they are chosen by "
    "AIC (modified AIC for Ng-Perron), and bandwidths by arch's rules. In a short series, a p-value that "
    "simulation shows to be off is replaced by the simulated one. KPSS's p-value and critical values "
    "are simulated from autoregressions as persistent as the series. Shocks are said to fade when most of "
    "the four unit-root tests reject at 5% and KPSS does not, probably to fade when KPSS rejects too, and to "
    "seem to last when only KPSS rejects."
)
Conclusion = Literal[
    "shocks fade",
    "shocks probably fade",
    "shocks seem to last",
    "tests disagree",
    "cannot tell",
    "not tested",
]


def null_of(test: str) -> str:
    return STATIONARY if test == "kpss" else UNIT_ROOT


def library_test(test: str, y: Floats, trend: Trend, lags: int | None) -> Outcome:
    """One of arch's tests. `lags` is the bandwidth of Phillips-Perron and KPSS."""
    import arch.unitroot

    check_series(y)
    regression = test in ("adf", "dfgls")
    if lags is not None:
        need(len(y), 2 * lags + 10 if regression else lags + 2, f"for {lags} lags")
    search = {"max_lags": usual_most_lags(len(y))} if regression and lags is None else {}
    if search:  # lags are compared on the rows after the longest, which must not be still
        check_regression(y[search["max_lags"] :], trend, 0)
    try:
        with warnings.catch_warnings(action="ignore"):
            fit = getattr(arch.unitroot, LIBRARY_TESTS[test])(y, lags=lags, trend=trend, **search)
            statistic = fit.stat
    except (arch.utility.exceptions.InfeasibleTestException, np.linalg.LinAlgError):
        if test == "kpss" and lags is None:  # arch's rule for the bandwidth fails in a series that overshoots
            return library_test(test, y, trend, usual_most_lags(len(y)))
        raise NotEstimable("prices change too seldom or too regularly") from None
    if test != "kpss":
        check_regression(y, trend, fit.lags if regression else 0)
    critical = [fit.critical_values[level] for level in ("1%", "5%", "10%")]
    return Outcome.of(test, statistic, fit.pvalue, critical, nobs=fit.nobs, lags=fit.lags, null=null_of(test))


def refused(tests: Sequence[str], reason: NotEstimable) -> list[Outcome]:
    return [Outcome(test, null=null_of(test), status=str(reason)) for test in tests]


def battery(y: Floats, trend: Trend, lags: int | None, simulation: Simulation) -> list[Outcome]:
    """An outcome for each of TESTS."""
    outcomes = [
        attempt(test, partial(library_test, test, y, trend, lags), null_of(test)) for test in LIBRARY_TESTS
    ]
    try:
        outcomes += ng_perron(y, trend, lags)
    except NotEstimable as reason:
        outcomes += refused(NG_PERRON_TESTS, reason)

    def checked(one: Outcome) -> Outcome:
        if one.test == "kpss":
            return calibrated(one, y, trend, simulation)
        return confirmed(one, len(y), trend, lags, simulation)

    return [checked(one) if one.status == OK else one for one in outcomes]


def series_battery(series: Series, trend: Trend, settings: LagChoice) -> list[Outcome]:
    try:
        sample = settings.sample(series)
        return battery(sample.values, trend, settings.lags, settings.simulation(sample))
    except NotEstimable as reason:
        return refused(TESTS, reason)


@dataclass(frozen=True)
class Verdict:
    verdict: Conclusion
    rejections: int  # of a unit root, among VOTERS
    tests: int  # the VOTERS that could be run
    kpss_rejects: bool
    status: str = OK


def verdict(outcomes: Sequence[Outcome]) -> Verdict:
    """Shocks fade if most tests reject a unit root and KPSS accepts stationarity; the reverse, and they last.

    If neither hypothesis is rejected the data cannot tell. If both are, the unit-root tests get the benefit
    of the doubt, because KPSS also rejects when the level that shocks fade to has moved.
    """
    by_name = {outcome.test: outcome for outcome in outcomes}
    votes = [by_name[test].rejects for test in VOTERS if by_name[test].status == OK]
    kpss = by_name["kpss"]
    conclusion: Conclusion
    if reason := next((by_name[test].status for test in ("adf", "kpss") if by_name[test].status != OK), None):
        return Verdict("not tested", sum(votes), len(votes), kpss.rejects, reason)
    if 2 * sum(votes) > len(votes):
        conclusion = "shocks probably fade" if kpss.rejects else "shocks fade"
    elif 2 * sum(votes) < len(votes):
        conclusion = "shocks seem to last" if kpss.rejects else "cannot tell"
    else:
        conclusion = "tests disagree"
    return Verdict(conclusion, sum(votes), len(votes), kpss.rejects)


def detectable_half_life(length: int, trend: Trend) -> float:
    """The longest half-life, in rows, that the ADF test detects four times in five. Lags shorten it."""
    root = 1 - DETECTABLE[trend] / max(length, 1)
    return float(half_life_limit(root))
