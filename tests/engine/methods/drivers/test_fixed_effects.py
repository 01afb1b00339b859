import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels import PanelOLS

from engine.core.result import OK
from engine.methods.drivers.fixed_effects import ABSORBED, REDUNDANT, TOO_FEW, fit_fixed_effects
from engine.models.pair_model.fits import all_pairs
from tests.support import with_gaps


def simulated(markets=9, periods=12, gaps=0.2, seed=0):
    rng, pairs = np.random.default_rng(seed), all_pairs(markets)
    effects = rng.normal(size=(len(pairs), 1)) + rng.normal(size=periods)
    x = rng.normal(size=(markets, periods, 2))[pairs].mean(axis=1) + effects[..., None]
    y = x @ [0.5, -1] + effects + rng.normal(size=(markets, periods))[pairs].sum(axis=1)
    return with_gaps(y + rng.normal(size=y.shape), gaps, rng), x * [1, 1000], pairs


def long_form(y, x, used):
    index = pd.MultiIndex.from_arrays(np.nonzero(used), names=["pair", "period"])
    return pd.Series(y[used], index, name="y"), pd.DataFrame(x[used], index, ["a", "b"])


@pytest.mark.parametrize(
    ("markets", "periods", "gaps"), [(9, 12, 0), (9, 12, 0.2), (9, 12, 0.7), (4, 40, 0.3)]
)
def test_equals_linearmodels(markets, periods, gaps):
    y, x, pairs = simulated(markets, periods, gaps)
    fit = fit_fixed_effects(y, x, pairs)
    model = PanelOLS(*long_form(y, x, fit.used), entity_effects=True, time_effects=True)
    expected = model.fit(
        cov_type="clustered", cluster_entity=True, debiased=False, auto_df=False, count_effects=False
    )
    n = fit.used.sum()
    stata = fit.pairs / (fit.pairs - 1) * (n - 1) / (n - 2 - fit.periods)
    np.testing.assert_allclose(fit.coefficients, expected.params, rtol=1e-9)
    np.testing.assert_allclose(fit.se, expected.std_errors * np.sqrt(stata), rtol=1e-9)
    assert fit.r2_within == pytest.approx(expected.rsquared)


def test_errors_equal_statsmodels_and_the_sum_over_pairs_that_share_a_market():
    y, x, pairs = simulated(markets=14)
    fit = fit_fixed_effects(y, x, pairs)
    outcome, design = long_form(y, x, fit.used)
    pair, period = np.nonzero(fit.used)
    design = design.join(pd.get_dummies(pd.Series(period, design.index), drop_first=True, dtype=float))
    outcome, design = (v - v.groupby("pair").transform("mean") for v in (outcome, design))
    design = np.column_stack([design, np.ones(len(design))])
    expected = sm.OLS(outcome.to_numpy(), design).fit(cov_type="cluster", cov_kwds={"groups": pair})
    np.testing.assert_allclose(fit.se, expected.bse[:2], rtol=1e-8)

    scores = design * expected.resid[:, None] @ expected.normalized_cov_params
    related = (pairs[pair][:, None, :, None] == pairs[pair][None, :, None, :]).any(axis=(2, 3))
    correction = 14 / 13 * (len(pair) - 1) / (len(pair) - design.shape[1])
    dyadic = np.sqrt(correction * np.diag(scores.T @ related @ scores))[:2]
    assert dyadic[0] > fit.se[0]
    np.testing.assert_allclose(fit.se_markets, np.maximum(dyadic, fit.se))


def test_allowing_for_shared_markets_restores_the_size_that_pair_clusters_lose():
    fits = [fit_fixed_effects(*simulated(markets=20, periods=6, seed=seed)) for seed in range(150)]
    errors = np.array(
        [abs(fit.coefficients[0] - 0.5) / np.array([fit.se[0], fit.se_markets[0]]) for fit in fits]
    )
    by_pair, by_market = (errors > 2.09).mean(axis=0)
    assert by_pair > 0.25
    assert by_market < 0.15


def test_covariates_that_cannot_be_told_apart_get_a_reason_and_change_nothing():
    y, x, pairs = simulated()
    fixed, trend = np.broadcast_arrays(np.arange(len(y))[:, None] / 7, np.arange(12) / 3)
    extra = np.dstack([np.full(y.shape, 0.1), fixed, x, trend, x.sum(axis=2) + fixed])
    fit, plain = fit_fixed_effects(y, extra, pairs), fit_fixed_effects(y, x, pairs)
    assert fit.status == [ABSORBED, ABSORBED, OK, OK, ABSORBED, REDUNDANT]
    np.testing.assert_allclose([fit.coefficients[2:4], fit.se[2:4]], [plain.coefficients, plain.se])
    assert np.isnan(fit.coefficients[[0, 1, 4, 5]]).all()


@pytest.mark.parametrize(("markets", "periods", "gaps"), [(2, 12, 0), (9, 1, 0), (9, 12, 1), (3, 2, 0)])
def test_too_little_gives_a_reason(markets, periods, gaps):
    fit = fit_fixed_effects(*simulated(markets, periods, gaps))
    assert fit.status == [TOO_FEW] * 2
    assert np.isnan(fit.coefficients).all()
