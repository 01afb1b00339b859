"""Tests of a long-run relation between prices, and of what became of their gap."""

import numpy as np

from benchmarks.calibration import Case, rejects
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
from engine.methods.cointegration import COINTEGRATION, PEDRONI, ST_AUBYN
from engine.methods.cointegration.every_pair import NULLS, Battery
from engine.models.relations.cointegration_tests import ResidualTests, johansen
from engine.models.relations.regression import Model

PAIRS = 25


def pairs(rng, longest=2000, volatilities=VOLATILITIES):
    """With holes, a row needs so many prices in a run that only a few lags leave any."""
    length, gaps = spread(rng, 50, longest), pick(rng, 0, 0, 0.03, 0.15)
    most = min(24, (length - 20) // 7, int(0.25 / gaps) if gaps else 24)
    return {
        "length": length,
        "lags": spread(rng, 0, most),
        "seasonal": pick(rng, False, False, True),
        "gaps": gaps,
        "volatility": pick(rng, *volatilities),
    }


def prices(rng, length, seasonal, gaps, volatility, root=None, count=PAIRS):
    """Random walks that share half their shocks; with a `root`, the first is the second plus such a gap."""
    shared, own, other = shocks(rng, (3, count, length), volatility)
    b = autoregression(1, shared + other)
    a = autoregression(1, shared + own) if root is None else b + autoregression(root, own)
    return [with_gaps(rng, x + season(rng, length, seasonal), gaps) for x in (a, b)]


def table(rng, lags, slowest=2, **history):
    panel = panel_of(np.vstack(prices(rng, **history)))
    values = {"lags": lags, "seasonal": history["seasonal"], "min_obs": 20, "slowest": slowest}
    settings = COINTEGRATION.resolve(panel, {**values, "seed": int(rng.integers(2**31))})
    return Battery(panel, np.arange(2 * PAIRS).reshape(2, -1).T, settings).table()


def unrelated(rng, **settings):
    found = table(rng, **settings)
    return {test: rejects(found[f"{test}_p"]) for test in NULLS if test != "johansen_second"}


def very_long(rng):
    return {"length": spread(rng, 2000, 100_000), "lags": spread(rng, 0, 6)}


def tables_alone(rng, length, lags):
    a, b = prices(rng, length, False, 0, "steady", count=10)
    found = ResidualTests(a, b, Model(lags)).engle_granger(), johansen(a, b, Model(lags)).trace
    return {test.name: rejects(test.p) for test in found}


def related(rng):
    return {**pairs(rng), "root": pick(rng, 0.3, 0.8, 0.9)}


def one_to_one(rng, **settings):
    found = table(rng, **settings)
    second = np.where(found["rank"] > 0, found.johansen_second_p, np.nan)
    return {
        "one_to_one": rejects(found.one_to_one_p),
        "johansen_second": rejects(second),
        "trend": rejects(found.trend_p),
    }


def slowest(rng, half_life, **settings):
    return {
        "slow": rejects(table(rng, slowest=half_life / 12, root=0.5 ** (1 / half_life), **settings).slow_p)
    }


def found(rng, **settings):
    rows = table(rng, **settings, root=0.8)
    tested = rows[rows.status == "ok"]
    return {"cointegrated": tested.cointegrated == "yes", "converged": tested.verdict == "converged"}


def hinterland(rng):
    return {**pairs(rng, 300), "markets": spread(rng, 3, 12), "momentum": pick(rng, 0, 0.3)}


def pedroni(rng, length, lags, seasonal, gaps, volatility, markets, momentum, root=1):
    steps = autoregression(momentum * (lags > 0), shocks(rng, (markets + 1, 1, length), volatility)[:, 0])
    logs = autoregression(1, steps[0]) + autoregression(root, steps[1:]) + season(rng, length, seasonal)
    values = {"a": "M0", "lags": lags, "seasonal": seasonal, "draws": 99, "seed": int(rng.integers(2**31))}
    tests = PEDRONI.run(panel_of(with_gaps(rng, logs, gaps)), **values).table
    return {row.test: rejects(row.p) for row in tests.itertuples()}


def wandering_gap(rng):
    return {
        "length": spread(rng, 50, 1500),
        "gaps": pick(rng, 0, 0.15),
        "noise": pick(rng, 0, 0.5, 1.5),
        "volatility": pick(rng, "steady", "steady", "spells"),
        "seasonal": pick(rng, False, False, True),
    }


def shrinking(rng, length, gaps, noise, volatility, seasonal, last_shock=1, last_noise=1):
    lasting, passing = shocks(rng, (2, 1, length), volatility)[:, 0]
    gap = np.cumsum(lasting * np.geomspace(1, last_shock, length)) + season(rng, length, seasonal)
    gap += noise * passing * np.geomspace(1, last_noise, length)
    panel = panel_of(np.array([with_gaps(rng, gap, gaps), np.zeros(length)]))
    return {
        row.test: rejects(row.p)
        for row in ST_AUBYN.run(panel, a="M0", b="M1", seasonal=seasonal).table.itertuples()
    }


def better_records(rng, **settings):
    found = shrinking(rng, **settings, last_noise=0.2)
    return {"st_aubyn_changing_noise": found["st_aubyn_changing_noise"]}


CASES = (
    Case("unrelated pairs", "size", pairs, unrelated, 200),
    Case("very long pairs", "size", very_long, tables_alone, 60),
    Case("related pairs", "size", related, one_to_one, 200),
    Case(
        "gap at the slowest half-life",
        "size",
        lambda rng: {**pairs(rng), "half_life": pick(rng, 3, 24, 60)},
        slowest,
        100,
    ),
    Case("gap with a root of 0.8", "power", pairs, found, 30, floor=0.4),
    Case("shocks keep their size", "size", wandering_gap, shrinking, 700),
    Case("only the noise shrinks", "size", wandering_gap, better_records, 300),
    Case(
        "shocks shrink to a fifth",
        "power",
        wandering_gap,
        lambda rng, **s: shrinking(rng, **s, last_shock=0.2),
        150,
        floor=0.55,
    ),
    Case("pedroni, unrelated", "size", hinterland, pedroni, 500),
    Case(
        "pedroni, root 0.9", "power", hinterland, lambda rng, **s: pedroni(rng, **s, root=0.9), 40, floor=0.45
    ),
)
