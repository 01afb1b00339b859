"""Cointegration and convergence of every pair, and the whole battery for one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd
import scipy

from engine.core.analysis import Analysis
from engine.core.common_settings import PairChoice, SeedSettings
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.errors import SettingError
from engine.methods.cointegration import references
from engine.methods.cointegration.gap_classes import VERDICTS, classify, gap_tests
from engine.methods.cointegration.wild_pairs import bootstrapped, without_seasons
from engine.models.autoregression.references import SURVEY
from engine.models.recording_noise import NOISE_METHOD, NoisyWalks
from engine.models.relations.cointegration_tests import ResidualTests, Statistic, johansen
from engine.models.relations.lags_and_pairs import (
    ManyPairs,
    RelationSettings,
)
from engine.models.relations.regression import (
    GAPS,
    LEVEL,
    Floats,
    Integers,
    batches,
    first_failure,
    movement,
)
from engine.models.series import comparable
from engine.numerics.critical_values import UNIT_ROOT, Outcome
from engine.panel import Panel

NO_RELATION = "no cointegration"
NULLS = {
    "engle_granger": NO_RELATION,
    "phillips_ouliaris": NO_RELATION,
    "johansen_trace": NO_RELATION,
    "johansen_max": NO_RELATION,
    "johansen_second": "the prices themselves have a unit root",
    "gap_c": UNIT_ROOT,
    "gap_ct": UNIT_ROOT,
}
VOTERS = ("engle_granger", "phillips_ouliaris", "johansen_trace")
REVERSED = ("engle_granger_reversed", "phillips_ouliaris_reversed")
ALL_AGREE, DISAGREE, NONE_FOUND = "yes", "tests disagree", "not shown"
NOTES = (
    "market_a is regressed on market_b. The gap is market_a's log price less market_b's, and gap_first and "
    "gap_last are its trend at either end, times 100.",
    "p-values stop at 0.001, or at 0.005 where they are bootstrapped, and are not adjusted for the number of "
    "pairs.",
    "cointegrated is yes if Johansen's test and both residual tests, run both ways round, all find it. In "
    "second_look, market_b is regressed on market_a, and a small noisy_walk_p rules out that the gap was a "
    "random walk recorded with errors.",
    "Two prices that each return to a level of their own pass these tests without any trade.",
    "rank is Johansen's at 5%: 0, no relation is shown; 1, one relation; 2, both prices return to levels of "
    "their own. The test of a one-to-one relation holds only at rank 1.",
)


class Closing(RelationSettings, SeedSettings):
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


class Battery:
    """Every test, for some pairs of columns."""

    def __init__(self, panel: Panel, pairs: Integers, settings: Closing) -> None:
        a, b = panel.logs.T[pairs.T]
        model, self._names = settings.regression(panel), np.array(panel.markets, object)[pairs]
        forward, backward, self.system = (
            ResidualTests(a, b, model),
            ResidualTests(b, a, model),
            johansen(a, b, model),
        )
        self._slope, self._gaps = forward.relation.coefficients[:, 0], without_seasons(a - b, model)
        trending, around_level, around_trend = gap_tests(a - b, model)
        found = [forward.engle_granger(), forward.phillips_ouliaris(), self.system.trace]
        found += [self.system.largest, self.system.second, around_level, around_trend]
        tests = {test.name: test for test in found}
        tests |= {
            f"{test.name}_reversed": test for test in (backward.engle_granger(), backward.phillips_ouliaris())
        }
        self.status = first_failure(
            self.system.trace.status,
            movement(a, b),
            forward.status,
            *(test.checked for test in tests.values()),
        )
        tests = {name: replace(test, status=self.status) for name, test in tests.items()}
        self.tests, self._seed = bootstrapped(tests, a, b, model, settings.seed), settings.seed
        self._p = {name: test.p for name, test in self.tests.items()}
        slowest = (settings.slowest or 0) * panel.calendar.periods_per_year
        self.gap = classify(
            comparable(a - b, panel),
            model,
            slowest,
            trending,
            self.tests["gap_c"],
            self.tests["gap_ct"],
            panel.about.same_unit is not False,
        )

    def _columns(self, names: Iterable[str]) -> dict[str, Floats]:
        pairs = (((name, self.tests[name].value), (f"{name}_p", self._p[name])) for name in names)
        return {column: values for pair in pairs for column, values in pair}

    def second_look(self) -> pd.DataFrame:
        """The residual tests the other way round, and whether the gap could be a badly recorded walk."""
        walks, trending = NoisyWalks(self._gaps.shape[1], self._seed), self.gap.follows_trend
        noisy = [
            walks.p(gap, bool(trend)) if status == OK else np.nan
            for gap, trend, status in zip(self._gaps, trending, self.status, strict=True)
        ]
        columns = {"market_a": self._names[:, 0], "market_b": self._names[:, 1], **self._columns(REVERSED)}
        return pd.DataFrame({**columns, "noisy_walk_p": noisy, "status": self.status})

    def table(self) -> pd.DataFrame:
        tested, p = self.status == OK, self._p
        votes = np.mean([p[name] <= LEVEL for name in (*VOTERS, *REVERSED)], axis=0)
        rank = np.where(
            tested, (p["johansen_trace"] <= LEVEL) * (1 + (p["johansen_second"] <= LEVEL)), np.nan
        )
        columns = {
            "market_a": self._names[:, 0],
            "market_b": self._names[:, 1],
            "nobs": self.tests["gap_c"].nobs,
            "verdict": self.gap.verdict,
            "reason": self.gap.reason,
            "cointegrated": np.select(
                [~tested, votes == 1, votes > 0], ["", ALL_AGREE, DISAGREE], NONE_FOUND
            ),
            "gap_first": 100 * self.gap.trend[:, 0],
            "gap_last": 100 * self.gap.trend[:, 1],
            "trend_p": self.gap.trend_p,
            "slow_p": self.gap.slow_p,
            "slope": np.where(tested, self._slope, np.nan),
            "rank": rank,
            "johansen_slope": np.where(rank == 1, self.system.slope, np.nan),
            "one_to_one": np.where(rank == 1, self.system.one_to_one, np.nan),
            "one_to_one_p": np.where(rank == 1, self.system.one_to_one_p, np.nan),
        }
        return pd.DataFrame({**columns, **self._columns(NULLS), "status": self.status})


def cointegration(panel: Panel, settings: CointegrationSettings) -> Result:
    """Cointegration of every pair: Engle and Granger (1987), Phillips and Ouliaris's (1990) Z_t, and
    Johansen's (1991) trace test with the likelihood ratio of the vector (1, −1)."""
    pairs, parts = settings.chosen_pairs(panel), []
    for batch in batches(len(pairs), settings.cells(panel) + 2000):
        report(batch.start / len(pairs), "Testing pairs")
        battery = Battery(panel, pairs[batch], settings)
        parts.append((battery.table(), battery.second_look()))
    table, second_look = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    summary = {verdict: int((table.verdict == verdict).sum()) for verdict in VERDICTS}
    return Result({"pairs": table, "second_look": second_look}, panel.nobs, NOTES, summary=summary)


def _outcome(test: Statistic) -> Outcome:
    if test.status[0] != OK:
        return Outcome(test.name, null=NULLS[test.name], status=test.status[0])
    nobs, lags = int(test.nobs[0]), None if test.name == "phillips_ouliaris" else test.lags
    if test.draws:
        left = Outcome.from_draws(test.name, test.sign * test.raw[0], test.draws[0], "left")
    else:
        left = Outcome.from_quantiles(test.name, test.sign * test.raw[0], test.quantiles(nobs))
    critical = test.sign * np.array([left.critical_1, left.critical_5, left.critical_10])
    return Outcome.of(test.name, test.raw[0], left.p, critical, nobs=nobs, lags=lags, null=NULLS[test.name])


def pair_cointegration(panel: Panel, settings: OnePairSettings) -> Result:
    """The tests of `cointegration` for one pair, with their critical values."""
    # In the data's order, as in the table of all pairs: the residual tests depend on which price is first.
    columns = sorted(panel.column(str(market)) for market in (settings.a, settings.b))
    battery = Battery(panel, np.array([columns]), settings)
    verdict, outcomes = battery.table(), [_outcome(battery.tests[name]) for name in NULLS]
    pair, null = verdict.iloc[0], "the prices move one to one"
    if pair["rank"] == 1:
        facts = {"nobs": outcomes[2].nobs, "lags": settings.lags, "null": null}
        law = scipy.stats.chi2(1, scale=battery.system.inflation[0])
        outcomes.insert(5, Outcome.from_distribution("one_to_one", pair.one_to_one, law, "right", **facts))
    else:
        status = (
            pair.status if pair.status != OK else "applies only where Johansen finds exactly one relation"
        )
        outcomes.insert(5, Outcome("one_to_one", null=null, status=status))
    tests = pd.DataFrame([outcome.row() for outcome in outcomes]).astype({"lags": "Int64"})
    return Result(
        {"tests": tests, "verdict": verdict, "second_look": battery.second_look()}, int(pair.nobs), NOTES
    )


_METHOD = (
    "Pairs of log prices are tested for cointegration, with a constant and no trend, by the methods of "
    "Engle and Granger, Phillips and Ouliaris (Z_t, Bartlett window) and Johansen (unrestricted constant), "
    "with the likelihood-ratio test of a one-to-one relation. Critical values are simulated for the number "
    "of observations and lags, by a wild bootstrap for pairs with missing prices or changing volatility. "
    "Following Greasley and Oxley (section 4.4), a pair has converged if an "
    "augmented Dickey-Fuller test rejects a unit root in its price gap at 5% and the gap has no trend at "
    "1%. It is catching up if the gap is stationary around a trend that ends nearer zero than it began, and "
    "diverging if that trend ends further away. Where a unit root is not rejected, the pair is diverging "
    "only if a stated "
    "half-life is rejected in favour of a longer one, and is otherwise undecided. " + f"{NOISE_METHOD} {GAPS}"
)
_SOURCES = (SURVEY, references.ENGLE_GRANGER, references.PHILLIPS_OULIARIS, references.JOHANSEN)
COINTEGRATION = Analysis(
    "cointegration",
    "Cointegration and convergence of pairs",
    CointegrationSettings,
    cointegration,
    _METHOD,
    _SOURCES,
    seconds=lambda panel, settings: (
        settings.pair_count(panel) * (settings.cells(panel) * 1e-7 + len(panel.prices) * 8e-6 + 1e-3)
    ),
)
PAIR_COINTEGRATION = Analysis(
    "pair-cointegration",
    "Cointegration tests of one pair",
    OnePairSettings,
    pair_cointegration,
    _METHOD,
    _SOURCES,
)
