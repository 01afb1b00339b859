import numpy as np
import pytest

from engine.methods.persistence import STRUCTURAL
from engine.methods.persistence.components import KINDS, _Model, _regress, auxiliary_residuals
from tests.engine.methods.unit_roots.cases import autoregression
from tests.support import make_panel, with_gaps


@pytest.fixture(scope="module")
def planted():
    rng, time = np.random.default_rng(0), np.arange(360)
    truth = {
        "trend": 3 + 0.004 * autoregression(rng, 1, 360) + 0.4 * (time >= 240),
        "season": 0.06 * np.sin(2 * np.pi * time / 12),
        "cycle": 0.1 * np.sin(2 * np.pi * time / 54),
    }
    logs = sum(truth.values()) + rng.normal(0, 0.02, 360) - 0.3 * (time == 100)
    logs[[1, 2, *range(150, 165), 300]] = np.nan
    return truth, STRUCTURAL.run(make_panel(logs[:, None]))


def test_the_outlier_and_the_shift_are_found_and_nothing_else(planted):
    found = planted[1].tables["interventions"]
    assert list(zip(found.date, found.kind, strict=True)) == [
        ("1808-05", "outlier"),
        ("1820-01", "level shift"),
    ]
    assert list(found["size"]) == pytest.approx(100 * np.expm1([-0.3, 0.4]), abs=5)


def test_the_parts_are_recovered_through_gaps(planted):
    truth, result = planted
    for part, values in truth.items():
        assert np.abs(result.table[part] - values).max() < 0.035
    assert result.table.noise.isna().sum() == 18
    model = result.tables["model"].iloc[0]
    assert model.cycle_years == pytest.approx(4.5, rel=0.05)
    assert model.cycle_is_clear


@pytest.mark.parametrize("kind", KINDS)
def test_an_auxiliary_residual_is_the_t_ratio_of_its_intervention(kind):
    rng = np.random.default_rng(1)
    y = with_gaps(autoregression(rng, 1, 80), 0.2, rng)
    y[[0, 40, 79]] = 1, 2, 3
    model, variances = _Model(80, 1, "turning", False), np.array([0.5, 0.4, 0.01])
    _, sizes, errors = _regress(model, y, variances, [(kind, 40)])
    ratios = auxiliary_residuals(model.of(y).smooth(variances, return_ssm=True), y)
    assert ratios[KINDS.index(kind), 40] == pytest.approx(sizes[0] / errors[0], rel=1e-4)


def test_a_series_without_a_cycle_is_not_given_one():
    logs = 0.05 * autoregression(np.random.default_rng(2), 0.7, 200)[:, None]
    result = STRUCTURAL.run(make_panel(logs, "annual"))
    assert not result.tables["model"].cycle_is_clear[0]
    assert result.tables["interventions"].empty


def test_too_few_prices_give_a_reason():
    result = STRUCTURAL.run(make_panel(np.random.default_rng(3).normal(size=(30, 1))))
    assert set(result.table.status) == {"needs 40 observations, and has 30"}
