import numpy as np
import pytest

from engine.numerics.bootstrap import percentile_interval, quantiles, wild_signs
from tests.support import with_gaps


def test_quantiles_equal_numpys_on_finite_values_with_gaps():
    rng = np.random.default_rng(0)
    values = with_gaps(rng.normal(size=(4, 50)), 0.3, rng)
    assert quantiles(values, [0, 0.3, 1]) == pytest.approx(np.nanquantile(values, [0, 0.3, 1], axis=1))
    assert percentile_interval(np.arange(101.0), 0.9) == pytest.approx([5, 95])


def test_infinity_is_ranked_and_nothing_gives_nan():
    values = np.array([[1, 2, np.inf, np.nan], [1, 2, np.inf, np.inf], [np.inf] * 4, [np.nan] * 4])
    np.testing.assert_array_equal(quantiles(values, [0.5])[0], [2, np.inf, np.inf, np.nan])
    assert np.isnan(quantiles(np.empty((2, 0)), [0.5])).all()


def test_signs_are_balanced():
    signs = wild_signs(np.random.default_rng(0), (10_000,))
    assert set(signs) == {-1, 1} and abs(signs.mean()) < 0.03
