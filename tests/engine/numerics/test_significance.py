import numpy as np
import pytest
import scipy.stats
from statsmodels.stats.multitest import multipletests

from engine.numerics.significance import false_discovery_p, monte_carlo_p, permutation_p


@pytest.mark.parametrize(("tail", "alternative"), [("left", "less"), ("right", "greater"), ("", "two-sided")])
def test_simulated_p_values_match_scipy_with_ties(tail, alternative):
    rng = np.random.default_rng(0)
    sample = rng.integers(0, 4, 6).astype(float)
    theirs = scipy.stats.monte_carlo_test(
        sample, lambda size: rng.integers(0, 4, size) * 1.0, np.sum, n_resamples=199, alternative=alternative
    )
    draws = theirs.null_distribution
    ours = monte_carlo_p(sample.sum(), [*draws, np.nan], tail) if tail else permutation_p(sample.sum(), draws)
    assert ours == pytest.approx(theirs.pvalue)


def test_false_discovery_matches_statsmodels_and_skips_untested():
    p = np.random.default_rng(0).random(50) ** 3
    expected = multipletests(p, method="fdr_bh")[1]
    np.testing.assert_allclose(false_discovery_p([*p, np.nan]), [*expected, np.nan])
    assert np.isnan(false_discovery_p([np.nan])).all()
