import numpy as np
import statsmodels.api as sm

from engine.numerics.like_for_like import table_levels


def test_the_fit_is_poisson_regression_with_two_sets_of_effects():
    rng = np.random.default_rng(1)
    seen = rng.random((7, 12)) > 0.3
    sizes = rng.gamma(2, np.outer(rng.uniform(1, 5, 7), rng.uniform(1, 3, 12))) * seen
    units, dates = np.nonzero(seen)
    design = np.hstack([np.eye(7)[units], np.eye(12)[dates, 1:]])
    theirs = sm.GLM(sizes[seen], design, sm.families.Poisson()).fit().fittedvalues
    np.testing.assert_allclose(np.outer(*table_levels(sizes, seen * 1.0))[seen], theirs, rtol=1e-6)
