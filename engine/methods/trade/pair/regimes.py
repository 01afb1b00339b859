"""The `regimes` analysis: how often two markets traded, which way, and at what cost."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.precision import SIMULATED
from engine.core.result import Result
from engine.methods.trade.fitting.estimation import Ensemble
from engine.methods.trade.gaps import POOR_FIT, disowned, fit_cautions, pair_cautions
from engine.methods.trade.model_choices import RegimeSettings
from engine.methods.trade.pair.sample import PairSample
from engine.methods.trade.pair.switching import REGIMES, Switching
from engine.models.references import TASTAN
from engine.numerics.least_squares import Floats
from engine.panel import Panel


def _parameter_table(models: Ensemble[Switching], traded: bool) -> pd.DataFrame:
    def theta(model: Switching) -> Floats:
        rho = model.persistence
        return np.concatenate([model.means * (1 - rho), rho, model.deviations * np.sqrt(1 - rho**2)])

    value, low, high = models.interval(theta)
    table = pd.DataFrame(
        {
            "series": ["no-trade gap", "log cost, a to b", "log cost, b to a"] * 3,
            "parameter": np.repeat(["constant", "autoregression", "shock size"], 3),
            "estimate": value,
            "standard_error": np.std([theta(draw) for draw in models.draws], axis=0, ddof=1),
            "low": low,
            "high": high,
        }
    )
    if not traded:  # then there are no costs to describe
        table.loc[table.series != "no-trade gap", "estimate":] = np.nan
    return table


def _distribution(
    pair: PairSample, model: Switching, memoryless: Switching, rng: np.random.Generator
) -> pd.DataFrame:
    """The share of periods in each range of the gap: observed, and simulated in all and by regime."""
    seen = pair.gap[np.isfinite(pair.gap)]
    first, last = np.quantile(seen, [0.005, 0.995])
    if first == last:
        first, last = seen.min(), seen.max()
    width = (last - first) / np.clip(1.2 * np.sqrt(len(seen)), 12, 40)
    edges = width * np.arange(
        first // width - 2, last // width + 4
    )  # zero is an edge: it parts the directions
    noise = rng.standard_normal((3, 4000, 50))
    if pair.sign < 0:  # so that naming the markets the other way round only mirrors the table
        noise = np.array([-noise[0], noise[2], noise[1]])
    simulated, regime = model.simulate(noise)

    def shares(values: Floats, total: int) -> Floats:
        return np.histogram(values, edges)[0] / total

    return pd.DataFrame(
        {
            "gap_from": edges[:-1],
            "gap_to": edges[1:],
            "observed": shares(seen, len(seen)),
            "simulated": shares(simulated, simulated.size),
            **{name: shares(simulated[regime == i], simulated.size) for i, name in enumerate(REGIMES)},
            "independent": shares(memoryless.simulate(noise)[0], simulated.size),
        }
    )


def regimes(panel: Panel, settings: RegimeSettings) -> Result:
    """Tastan's (2003, chapter 5) switching model, gap = the no-trade gap clipped by a cost each way, by the
    method of simulated moments."""
    pair = PairSample(panel, settings)
    if pair.obstacle:
        return Result({"regimes": pair.blank_table(pair.obstacle)}, pair.nobs)
    rng = np.random.default_rng(settings.seed)
    models, test = pair.by_simulation(pair.moments, rng)
    memoryless = pair.by_likelihood(rng)
    tables = {
        "regimes": disowned(pair.table(models), test),
        "independent": pair.table(memoryless),
        "test": pd.DataFrame([asdict(test)]),
        "distribution": _distribution(pair, models.best, memoryless.best, rng),
        "parameters": _parameter_table(models, pair.traded),
        "evidence": pd.DataFrame({"p": [pair.p], "trade_shown": pair.traded}),
    }
    notes = (*pair.notes, "The table “independent” is the maximum-likelihood version without memory.")
    cautions = [*fit_cautions(test), *pair_cautions(panel, settings)]
    apart = models.best.probabilities()[2], memoryless.best.probabilities()[2]
    if abs(apart[0] - apart[1]) > 0.25 and not test.hopeless:
        cautions.append(
            f"The two estimators disagree: no trade {apart[0]:.0%} of the time by simulated moments, and "
            f"{apart[1]:.0%} by maximum likelihood. Rely on neither without other evidence."
        )
    return Result(tables, pair.nobs, notes, tuple(cautions), mark=POOR_FIT if test.p <= 0.05 else "")


REGIME_SHARES = Analysis(
    "regimes",
    "How often two markets traded",
    RegimeSettings,
    regimes,
    "The observed price gap is modelled as the gap that would hold without trade, clipped by a log-normal "
    "transport cost in each direction; all three follow first-order autoregressions. The model is fitted by "
    "simulated moments with common random numbers from many starting values, under a weak penalty that keeps "
    "unidentified parameters finite. By default the moments describe the gap's distribution and the size "
    "of its changes at each level, in place of Tastan's equation 5.9. Each moment uses only the periods in "
    "which all its terms are observed. Intervals come from refits to bootstrapped moments, widened for lack "
    "of fit, for short and slow gaps, and to take in rival optima. "
    "The over-identification test is calibrated on 199 samples simulated "
    "with the data's own missing periods. A serially independent version is fitted by maximum likelihood. "
    "Trade is reported only if a 5% test rejects a linear gap with the data's own seasons and shocks (wild "
    "bootstrap, 399 draws); otherwise only bounds are given, from no trade to the most that fits.",
    (TASTAN,),
    seconds=lambda panel, settings: PairSample(panel, settings).seconds,
    precision=SIMULATED,
)
