import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.numerics.least_squares import inverse_form, solve_products


@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 3))
def test_equals_lstsq_and_a_collinear_problem_disturbs_no_other(seed, k, responses):
    data = np.random.default_rng(seed).normal(size=(3, 40, k + responses))
    data[1, :, k - 1] = data[1, :, : k - 1].sum(axis=1)
    solution = solve_products((data.mT @ data).transpose(1, 2, 0), k)
    assert solution.full_rank.tolist() == [True, False, True]
    inverse = inverse_form(solution.factor, np.repeat(np.eye(k)[..., None], 3, axis=2))
    for problem in (0, 2):
        x, y = data[problem, :, :k], data[problem, :, k:]
        coefficients = np.linalg.lstsq(x, y)[0]
        residuals = y - x @ coefficients
        assert solution.coefficients[..., problem] == pytest.approx(coefficients)
        assert solution.residual_products[..., problem] == pytest.approx(residuals.T @ residuals)
        assert inverse[..., problem] == pytest.approx(np.linalg.inv(x.T @ x))
