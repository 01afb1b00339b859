"""The tests of a pair on wild-bootstrap random walks that keep its holes and its calm and wild spells.

Stored critical values assume unbroken prices with steady shocks. Gaps make them too cautious, and changing
volatility too bold. The draws are tested without lags, which change the distributions only in short samples;
the stored surfaces carry them over to the pair's own lags.
"""

from dataclasses import replace

import numpy as np

from engine.core.result import OK
from engine.models.autoregression.wild import is_steady
from engine.models.relations.cointegration_tests import SURFACES, Statistic
from engine.models.relations.regression import Floats, Model, Rows, change, lagged
from engine.numerics.bootstrap import wild_signs
from engine.numerics.critical_values import PROBABILITIES

DRAWS = 199
NEARLY_UNBROKEN = 0.9  # of the periods spanned, the share that must be usable for the tables to hold
ANCHORS = np.searchsorted(PROBABILITIES, [0.05, 0.5])
ONE, TIME, A, B, STEP_A, STEP_B = range(6)


def without_seasons(x: Floats, model: Model) -> Floats:
    """Each row less its own mean for each time of year, if the model has seasons."""
    if model.seasons is None:
        return x
    rows = Rows([x], model)
    return np.where(rows.used, rows.values[:, 0], np.nan)


def suits_tables(a: Floats, b: Floats, usable: np.ndarray, model: Model) -> np.ndarray:
    span = usable.shape[1] - usable.argmax(axis=1) - usable[:, ::-1].argmax(axis=1)
    steps = np.array([without_seasons(change(x), model) for x in (a + b, a - b)])
    return np.asarray(is_steady(steps).all(axis=0) & (usable.sum(axis=1) >= NEARLY_UNBROKEN * span))


def _products(prices: Floats, usable: np.ndarray, signs: Floats) -> Floats:
    """Cross-products of one pair's draws: over rows with all lags, with a change, and with a price."""
    dates = np.flatnonzero(np.isfinite(prices).all(axis=0))
    steps = np.diff(prices[:, dates])
    steps -= np.diff(dates) * steps.sum(axis=1, keepdims=True) / (dates[-1] - dates[0])
    kind = 2 - (np.diff(dates) == 1) - usable[dates[1:]]
    values = np.empty((len(signs), 6, len(kind)))
    values[:, ONE], values[:, TIME] = 1, dates[1:] / dates[-1]
    np.multiply(signs[:, None, : len(kind)], steps / steps.std(), out=values[:, STEP_A:])
    np.cumsum(values[:, STEP_A:], axis=2, out=values[:, A:STEP_A])
    values[:, A:STEP_A] -= values[:, STEP_A:]
    parts = (values, *(values.compress(kind >= k, axis=2) for k in (1, 2)))
    every, without_lags, without_change = (part @ part.swapaxes(1, 2) for part in parts)
    return np.array([every - without_lags, every - without_change, every])


def _net(products: Floats, column: int) -> Floats:
    return np.asarray(
        products
        - products[..., column, None]
        * products[..., None, column, :]
        / products[..., column, column, None, None]
    )


def _t_ratio(products: Floats, level: Floats, step: Floats, freedom: Floats) -> Floats:
    """Of one combination of the variables in explaining another."""
    with_level = np.vecdot(products, level[..., None, :])
    xx, xy = np.vecdot(with_level, level), np.vecdot(with_level, step)
    yy = np.vecdot(np.vecdot(products, step[..., None, :]), step)
    return np.asarray(xy * np.sqrt(freedom / (xx * yy - xy**2)))


def _statistics(full: Floats, plain: Floats, every: Floats) -> dict[str, Floats]:
    """Each test without lags, from cross-products that are pairs × draws × variables × variables."""
    unit, found, rows, centred = np.eye(6), {}, full[..., ONE, ONE], _net(every, ONE)
    for suffix, y, x in ("", A, B), ("_reversed", B, A):
        slope = (centred[..., y, x] / centred[..., x, x])[..., None]
        level, step = unit[y] - slope * unit[x], unit[y + 2] - slope * unit[x + 2]
        level[..., ONE] = -np.vecdot(every[..., ONE, :], level) / every[..., ONE, ONE]
        found[f"engle_granger{suffix}"] = _t_ratio(full, level, step, rows - 1)
        found[f"phillips_ouliaris{suffix}"] = _t_ratio(plain, level, step, plain[..., ONE, ONE] - 1)
    net, gap = _net(full, ONE), (unit[A] - unit[B], unit[STEP_A] - unit[STEP_B])
    found |= {"gap_c": _t_ratio(net, *gap, rows - 2), "gap_ct": _t_ratio(_net(net, TIME), *gap, rows - 3)}
    s11, s10, s00 = net[..., A:STEP_A, A:STEP_A], net[..., A:STEP_A, STEP_A:], net[..., STEP_A:, STEP_A:]
    ridge = 1e-12 * np.eye(2)  # a draw of prices that seldom move can be singular
    matrix = np.linalg.solve(s11 + ridge, s10) @ np.linalg.solve(s00 + ridge, s10.swapaxes(-1, -2))
    half = np.trace(matrix, axis1=-2, axis2=-1) / 2
    reach = np.sqrt(np.maximum(half**2 - np.linalg.det(matrix), 0))
    largest, second = -rows * np.log1p(-half - reach), -rows * np.log1p(reach - half)
    # With one relation, the second statistic is the Dickey-Fuller test of the trend that the prices share.
    shared = _t_ratio(net, unit[A] + unit[B], unit[STEP_A] + unit[STEP_B], rows)
    return found | {
        "johansen_trace": largest + second,
        "johansen_max": largest,
        "johansen_second": rows * np.log1p(shared**2 / rows),
    }


def _at_own_lags(test: Statistic, draws: Floats, nobs: int) -> Floats:
    surface = "engle_granger" if test.name == "phillips_ouliaris" else test.name
    plain, own = np.sort(SURFACES.values(surface, nobs, 0))[ANCHORS], test.quantiles(nobs)[ANCHORS]
    return np.asarray(own[0] + (test.sign * draws - plain[0]) * np.diff(own) / np.diff(plain))


def bootstrapped(
    tests: dict[str, Statistic], a: Floats, b: Floats, model: Model, seed: int
) -> dict[str, Statistic]:
    """The tests, with draws for each pair that does not suit the tables. All have the same status."""
    usable = np.isfinite(sum(lagged(a + b, model.lags + 1), a + b))
    needed = np.flatnonzero((tests["gap_c"].status == OK) & ~suits_tables(a, b, usable, model))
    if not len(needed):
        return tests
    signs = wild_signs(np.random.default_rng(seed), (a.shape[1], DRAWS)).T.copy()
    prices = np.stack([without_seasons(x[needed], model) for x in (a, b)], axis=1)
    products = np.stack(
        [_products(*pair, signs) for pair in zip(prices, usable[needed], strict=True)], axis=1
    )
    with np.errstate(all="ignore"):
        null = _statistics(*products)
    return {
        name: replace(
            test,
            draws={
                int(pair): _at_own_lags(test, draws, int(test.nobs[pair]))
                for pair, draws in zip(needed, null[name], strict=True)
            },
        )
        for name, test in tests.items()
    }
