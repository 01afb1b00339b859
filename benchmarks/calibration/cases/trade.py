"""The band of inaction, the share of time with trade, and the parity bounds model."""

import numpy as np
import scipy

from benchmarks.calibration import Case, covers, rejects
from benchmarks.calibration.histories import (
    VOLATILITIES,
    autoregression,
    panel_of,
    pick,
    season,
    shocks,
    spread,
    with_gaps,
)
from engine.core.result import OK
from engine.methods.trade import PARITY_BOUNDS, REGIME_SHARES, THRESHOLD, TRANSMISSION
from engine.methods.trade.network.model import Network
from engine.methods.trade.pair.sample import PairSample
from engine.methods.trade.pair.switching import Switching, unit_ar1

FLAWS = ("none", "slips", "noise", "heavy tails", "seasons")
PAIR = {"a": "M0", "b": "M1"}


def pair_panel(rng, gap, missing):
    """Two prices that wander together, with this gap in logs."""
    level = autoregression(0.95, shocks(rng, (len(gap),)))
    return panel_of(np.array([with_gaps(rng, level + gap, missing), level]))


def miscopied(rng, gap):
    return gap + 0.3 * rng.choice([-1, 0, 1], len(gap), p=[0.005, 0.99, 0.005])


def linear_settings(rng):
    return {
        "length": spread(rng, 100, 1200),
        "root": pick(rng, 0.3, 0.6, 0.8, 0.95),
        "volatility": pick(rng, *VOLATILITIES),
        "flaw": pick(rng, *FLAWS),
        "missing": pick(rng, 0, 0.2),
        "premium": pick(rng, 0, 0.2),
        "units": pick(rng, "price", "percent"),
    }


def linear_gap(rng, length, root, volatility, flaw, premium):
    pushes = 0.6 * shocks(rng, (1, length), volatility)[0]
    if flaw == "heavy tails":
        pushes /= np.sqrt(rng.chisquare(4, length) / 2)
    gap = premium + autoregression(root, pushes) + season(rng, length, flaw == "seasons") / 2
    gap += (flaw == "noise") * rng.normal(0, 0.02, length)
    return miscopied(rng, gap) if flaw == "slips" else gap


def trade_p(panel, units):
    pair = PairSample(panel, REGIME_SHARES.resolve(panel, PAIR | {"units": units}))
    return np.nan if pair.obstacle else pair.p


def no_costs(rng, missing, units, **history):
    panel = pair_panel(rng, linear_gap(rng, **history), missing)
    band = THRESHOLD.run(panel, units=units, **PAIR).table
    return {"band": rejects(band.p), "trade": rejects(trade_p(panel, units))}


def band_settings(rng):
    return {
        "length": spread(rng, 200, 1200),
        "edge": pick(rng, 0.03, 0.06, 0.09),
        "speed": pick(rng, 0.2, 0.4, 0.7),
        "slips": pick(rng, False, True),
        "missing": pick(rng, 0, 0.2),
    }


def fitted_band(rng, length, edge, speed, slips, missing):
    gap = rng.normal(0, 0.03, length)
    for t in range(1, length):
        gap[t] += gap[t - 1] - speed * (gap[t - 1] - min(max(gap[t - 1], -edge), edge))
    panel = pair_panel(rng, miscopied(rng, gap) if slips else gap, missing)
    return THRESHOLD.run(panel, units="percent", **PAIR).table.iloc[0]


def band_found(rng, **settings):
    return {"band": rejects(fitted_band(rng, **settings).p)}


def band_covered(rng, **settings):
    row, edge = fitted_band(rng, **settings), 100 * settings["edge"]
    half_life = np.log(0.5) / np.log(1 - settings["speed"])
    return {
        "edges": covers([row.lower_low, row.upper_low], [-edge, edge], [row.lower_high, row.upper_high]),
        "half-life": covers(row.half_life_low, half_life, row.half_life_high),
    }


def trade_settings(rng):
    return {
        "length": spread(rng, 200, 1200),
        "root": pick(rng, 0.6, 0.8, 0.95),
        "premium": pick(rng, 0, 0.5, 1),
        "cost": pick(rng, 0.4, 0.7, 1.1),  # like the premium, in spreads of the no-trade gap
        "swing": pick(rng, 0.15, 0.3, 0.5),
        "missing": pick(rng, 0, 0.2),
    }


def slow_settings(rng):
    return trade_settings(rng) | {"length": spread(rng, 200, 600), "root": 0.95}


def trading_pair(rng, length, root, premium, cost, swing, missing):
    means = np.array([premium / 10, np.log(cost / 10), np.log(cost / 10)])
    model = Switching(means, np.array([0.1, swing, swing]), np.array([root, 0.6, 0.6]))
    return model, pair_panel(rng, model.simulate(rng.standard_normal((3, length)))[0], missing)


def trade_found(rng, **settings):
    return {"trade": rejects(trade_p(trading_pair(rng, **settings)[1], "percent"))}


def shares_covered(rng, **settings):
    model, panel = trading_pair(rng, **settings)
    tables = REGIME_SHARES.run(panel, units="percent", draws=39, **PAIR).tables
    return {
        name: covers(tables[table].probability_low, model.probabilities(), tables[table].probability_high)
        for name, table in (("simulated moments", "regimes"), ("likelihood", "independent"))
    }


def network_settings(rng):
    return {"length": spread(rng, 300, 1200), "costs": pick(rng, 0.6, 1, 1.6), "missing": pick(rng, 0, 0.03)}


def transmission_covered(rng, length, costs, missing):
    paper = Network.from_paper()
    model = Network(**paper.parts() | {"log_costs": paper.log_costs + np.log(costs)})
    truth = model.simulate(model.noise(100_000, rng)).transmission()[np.triu_indices(3, 1)]
    logs = np.log(model.simulate(model.noise(length, rng)).prices)
    table = TRANSMISSION.run(panel_of(with_gaps(rng, logs.T, missing)), draws=39).table
    return {"transmission": covers(table.transmission_low, truth, table.transmission_high)}


def parity_settings(rng):
    return {
        "length": spread(rng, 60, 1000),
        "root": pick(rng, 0, 0.6, 0.9),
        "shares": pick(
            rng, (0.6, 0.3, 0.1), (0.2, 0.7, 0.1), (0.3, 0.3, 0.4), (0.8, 0.2, 0.0), (0.0, 0.9, 0.1)
        ),
        "error": pick(rng, 0.04, 0.08, 0.14),
        "missing": pick(rng, 0, 0.2),
    }


def parity_gap(rng, length, root, shares, error):
    """In multiples of the cost. As a slow pressure rises, the gap is inside, at the bound, then beyond."""
    at, inside, _ = shares
    pressure = scipy.special.ndtr(unit_ar1(root, rng.standard_normal(length)))
    short = scipy.stats.truncnorm.rvs(0, 1 / 0.6, scale=0.6, size=length, random_state=rng)
    over = np.abs(rng.normal(0, 0.6, length))
    return 1 + rng.normal(0, error, length) - (pressure < inside) * short + (pressure > inside + at) * over


def parity_covered(rng, missing, **history):
    panel = pair_panel(rng, np.log(1.1) * parity_gap(rng, **history), missing)
    table = PARITY_BOUNDS.run(panel, units="percent", cost=10, draws=39, **PAIR).table
    found = covers(table.probability_low - 1e-3, history["shares"], table.probability_high + 1e-3)
    return {"shares": found, "those called identified": np.where(table.status == OK, found, np.nan)}


CASES = (
    Case("linear gaps", "size", linear_settings, no_costs, 600),
    Case("band found", "power", band_settings, band_found, 100, floor=0.55),
    Case("band covered", "coverage", band_settings, band_covered, 150),
    Case("trade found", "power", trade_settings, trade_found, 300, floor=0.8),
    Case("pair shares", "coverage", trade_settings, shares_covered, 30),
    Case("slow pairs", "coverage", slow_settings, shares_covered, 20),
    Case("three markets", "coverage", network_settings, transmission_covered, 24),
    Case("parity bounds", "coverage", parity_settings, parity_covered, 72),
)
