import numpy as np
import pytest
import scipy

from engine.numerics.critical_values import (
    PROBABILITIES,
    NotEstimable,
    Outcome,
    Surfaces,
    attempt,
    fit_surface,
    need,
    write_surfaces,
)


def test_quantiles_of_a_normal_give_its_p_values():
    quantiles = scipy.stats.norm.ppf(PROBABILITIES)
    found = Outcome.from_quantiles("z", -1.8, quantiles)
    assert (found.p, found.critical_5) == pytest.approx((0.035930, -1.644854), abs=1e-6)
    assert [Outcome.from_quantiles("z", z, quantiles).p for z in (-9, 9)] == [0.001, 0.999]


@pytest.mark.parametrize(("tail", "p", "critical"), [("left", 0.11, 5), ("right", 0.90, 95)])
def test_monte_carlo_p_values_count_the_observed_draw(tail, p, critical):
    found = Outcome.from_draws("t", 10.5, np.arange(1.0, 100), tail)
    assert (found.p, found.critical_5) == pytest.approx((p, critical))


def test_a_refusal_is_a_status_and_rejects_nothing():
    found = attempt("t", lambda: need(12, 20))
    assert (found.status, found.rejects) == ("needs 20 unbroken observations, and has 12", False)


def test_a_surface_interpolates_and_does_not_extrapolate(tmp_path):
    def truth(length, lags):
        return np.array([-3 + 2 / length + lags / length])

    cells = [(n, p, 100, truth(n, p)) for n in (30, 50, 100, 400) for p in (0, 1, 3)]
    write_surfaces(tmp_path / "s.json", {"t": fit_surface(cells)})
    surfaces = Surfaces(tmp_path / "s.json", {30: 1, 100: 3, 4000: 3})
    assert surfaces.values("t", 70, 2) == pytest.approx(truth(70, 2), abs=1e-4)
    assert surfaces.values("t", 4000, 0) == pytest.approx(truth(400, 0), abs=1e-4)
    for length, lags in (29, 0), (40, 2), (400, 4), (4001, 0):
        with pytest.raises(NotEstimable, match="no checked critical values"):
            surfaces.values("t", length, lags)
