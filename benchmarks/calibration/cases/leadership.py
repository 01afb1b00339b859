"""Tests of who led and who followed, and the intervals and graphs of shocks."""

import numpy as np

from benchmarks.calibration import Case, covers, rejects
from benchmarks.calibration.cases.cointegration import pairs
from benchmarks.calibration.histories import autoregression, panel_of, pick, season, shocks, spread, with_gaps
from engine.errors import InputError
from engine.methods.leadership import SHOCKS
from engine.methods.leadership.granger import FORMS, where_valid
from engine.methods.leadership.ravallion import TESTS, radial_tests
from engine.methods.leadership.shock_graph import BACKWARD, FORWARD
from engine.methods.leadership.shocks import variance_shares
from engine.methods.leadership.toda_phillips import sequential
from engine.models.relations.regression import Model

PAIRS = 25


def recorded(rng, prices, length, lags, seasonal, gaps):
    model = Model(lags, np.arange(length) % 12 if seasonal else None, 20)
    return *(with_gaps(rng, x + season(rng, length, seasonal), gaps) for x in prices), model


def causality(rng, truth, volatility, **settings):
    """A withheld p-value claims nothing, so here it counts as a test that does not reject."""
    shared, own, other = shocks(rng, (3, PAIRS, settings["length"] + 1), volatility)
    target = autoregression(0.8 if truth == "stationary" else 1, 0.5 * shared + own)
    if truth in ("follows", "leads"):
        source = autoregression(0.8, 0.2 * np.pad(target, ((0, 0), (1, 0)))[:, :-1] + other)
    else:
        source = autoregression(0.8 if truth == "stationary" else 1, 0.5 * shared + other)
    *prices, model = recorded(
        rng, [source[:, 1:], target[:, 1:]][:: -1 if truth == "leads" else 1], **settings
    )
    found = {form: where_valid(form, *prices, model) for form in FORMS} | {
        "toda_phillips": sequential(*prices, model)
    }
    return {
        form: rejects(np.where(np.isfinite(one["gain"]), np.nan_to_num(one["p"], nan=1), np.nan))
        for form, one in found.items()
    }


def no_lead(rng):
    return {**pairs(rng), "truth": pick(rng, "unrelated", "follows", "stationary")}


def radial(rng, volatility, root, **settings):
    first, second = shocks(rng, (2, PAIRS, settings["length"]), volatility)
    centre = autoregression(1, first)
    table = radial_tests(
        *recorded(rng, [centre * (root < 1) + autoregression(root, second), centre], **settings)
    )
    true = ["segmented"] if root == 1 else TESTS[1:] if root == 0 else TESTS[2:]
    return table, {test: rejects(table[f"{test}_p"]) for test in true}


def pass_through(rng, **settings):
    table, _ = radial(rng, **settings)
    return {"in_time": covers(table.in_time_low, 1, table.in_time_high)}


def following(*roots):
    return lambda rng: {**pairs(rng), "root": pick(rng, *roots)}


def group(rng):
    markets, length = spread(rng, 3, 8), spread(rng, 80, 1200)
    return {
        "markets": markets,
        "length": length,
        "lags": spread(rng, 0, min(4, length // (8 * markets) - 1)),
        "gaps": pick(rng, 0, 0.01),
        "horizon": pick(rng, 3, 12, 24),
        "volatility": pick(rng, "steady", "spells"),
    }


def fitted(rng, transition, impact, length, gaps, volatility, **settings):
    logs = impact @ shocks(rng, (len(impact), 1, length), volatility)[:, 0]
    for period in range(1, length):
        logs[:, period] += transition @ logs[:, period - 1]
    panel = panel_of(with_gaps(rng, logs, gaps))
    try:
        return SHOCKS.run(panel, group=panel.markets, draws=99, seed=int(rng.integers(2**31)), **settings)
    except InputError:
        return None


def hub(markets):
    """M0 is a random walk. The others take half of its shock at once, and 0.3 of the gap a period."""
    transition, impact = 0.7 * np.eye(markets), np.eye(markets)
    transition[:, 0], transition[0, 0], impact[1:, 0] = 0.3, 1, 0.5
    return transition, impact


def net_shocks(rng, markets, **settings):
    transition, impact = hub(markets)
    if (result := fitted(rng, transition, impact, **settings)) is None:
        return {}
    truth = 100 * (variance_shares(transition, impact @ impact.T, settings["horizon"]).sum(axis=0) - 1)
    nets = result.table.sort_values("market")
    return {"net": covers(nets.net_low, truth, nets.net_high)}


def spokes(rng, markets, **settings):
    result = fitted(rng, *hub(markets), **settings)
    return (
        {"partial correlation": rejects(result.tables["graph"].query("market_a != 'M0'").p)} if result else {}
    )


def arrows(rng, markets, shape, **settings):
    """Only two sources that feed one market can be oriented. A hub, a chain and a shared harvest cannot."""
    feeds = np.zeros((markets, markets))
    if shape == "two sources":
        feeds[2, :2], feeds[3:, 2] = 0.6, 0.6
    elif shape != "shared harvest":
        feeds[np.arange(1, markets), np.arange(markets - 1) * (shape == "chain")] = 0.6
    impact = np.linalg.inv(np.eye(markets) - feeds)
    if shape == "shared harvest":
        impact = np.linalg.cholesky(np.eye(markets) + 1)
    if (result := fitted(rng, 0.9 * np.eye(markets), impact, **settings)) is None:
        return {}
    found = result.tables["arrows"].direction
    if shape != "two sources":
        return {"any false arrow": found.isin([FORWARD, BACKWARD]).any()}
    return {
        "true arrows found": np.arange(markets - 1) < (found == FORWARD).sum(),
        "any arrow reversed": (found == BACKWARD).any(),
    }


def shaped(*shapes):
    return lambda rng: {**group(rng), "horizon": 1, "shape": pick(rng, *shapes)}


CASES = (
    Case("no lead", "size", no_lead, causality, 300),
    Case("source leads", "power", pairs, lambda rng, **s: causality(rng, "leads", **s), 40, floor=0.6),
    Case("ravallion", "size", following(1, 0, 0.8), lambda rng, **s: radial(rng, **s)[1], 300),
    Case("ravallion's pass-through", "coverage", following(0, 0.8), pass_through, 100),
    Case("hub's net shocks", "coverage", group, net_shocks, 300),
    Case("hub's graph", "size", lambda rng: {**group(rng), "horizon": 1}, spokes, 150),
    Case("arrows: two sources", "power", shaped("two sources"), arrows, 150, floor=0.55),
    Case(
        "arrows: nothing to orient",
        "power",
        shaped("hub", "chain", "shared harvest"),
        arrows,
        200,
        floor=0.55,
    ),
)
