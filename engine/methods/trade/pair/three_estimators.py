"""The `trade-estimators` analysis: one pair's trade by each of Tastan's three simulation estimators."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.precision import SIMULATED
from engine.core.progress import within
from engine.core.result import Result
from engine.methods.trade.gaps import disowned, pair_cautions
from engine.methods.trade.model_choices import RegimeSettings
from engine.methods.trade.pair.autoregressions import Coefficients, Scores
from engine.methods.trade.pair.sample import PairSample
from engine.methods.trade.references import GALLANT_TAUCHEN
from engine.models.references import TASTAN
from engine.panel import Panel

ESTIMATORS = ("simulated moments", "indirect inference", "efficient method of moments")


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, keys=ESTIMATORS, names=["estimator"]).reset_index(0).reset_index(drop=True)


def three_estimators(panel: Panel, settings: RegimeSettings) -> Result:
    """The switching model by simulated moments (SMM), indirect inference and the efficient method of moments
    (EMM; Gallant and Tauchen 1996)."""
    pair = PairSample(panel, settings)
    if pair.obstacle:
        return Result({"regimes": _stacked([pair.blank_table(pair.obstacle)] * 3)}, pair.nobs)
    tables, tests = [], []
    for done, statistics in enumerate((pair.moments, Coefficients, Scores)):
        # One seed gives all three the same simulated shocks and starts, so that only the estimator differs.
        with within(done / 3, (done + 1) / 3):
            models, test = pair.by_simulation(statistics, np.random.default_rng(settings.seed))
        tables.append(disowned(pair.table(models), test))
        tests.append(pd.DataFrame([asdict(test)]))
    found = {"regimes": _stacked(tables), "test": _stacked(tests)}
    cautions = pair_cautions(panel, settings)
    if poor := found["test"].estimator[found["test"].p <= 0.05].tolist():
        cautions.insert(
            0,
            f"The over-identification test rejects the model when it is fitted by: {', '.join(poor)}. Take "
            "those figures as the model's nearest approximation, not as measurements.",
        )
    return Result(found, pair.nobs, pair.notes, tuple(cautions))


TRADE_ESTIMATORS = Analysis(
    "trade-estimators",
    "Trade by three simulation estimators",
    RegimeSettings,
    three_estimators,
    "The two-market switching model is fitted by simulated moments, by indirect inference and by the "
    "efficient method of moments, with the same simulated shocks and starting values. The last two share an "
    "auxiliary model: an AR(3) of the gap, and an AR(1) of a smoothed indicator that the gap exceeds each of "
    "seven quantiles. Indirect inference matches its coefficients, and the efficient method of moments sets "
    "its simulated scores to zero. No lag reaches across a missing price. Intervals, the test of fit and the "
    "prior test for any trade are those of the analysis “regimes”.",
    (TASTAN, GALLANT_TAUCHEN),
    seconds=lambda panel, settings: 3 * PairSample(panel, settings).seconds,
    precision=SIMULATED,
)
