from dataclasses import replace

import numpy as np
import pytest

from benchmarks.ripples_simulation import grid, lag_matrix
from engine import InputError, run
from engine.core import progress
from engine.methods.ripples import RIPPLE, RIPPLES, ripple_from
from engine.methods.ripples.draws import pack_speeds, unpack_speeds
from engine.methods.ripples.model import Network
from engine.methods.ripples.spread import ORIGIN, UNREACHABLE, fitted_network
from engine.methods.ripples.stability import largest_roots
from tests.engine.methods.ripples.support import small_panel


@pytest.fixture(scope="module")
def fit():
    return RIPPLES.run(small_panel(), draws=100)


def test_ripples_are_powers_of_the_papers_matrices(fit):
    network, expected = fitted_network(fit), {}
    for date, row in (("1800-03", 2), ("1802-12", 35)):
        paths = []
        speeds = unpack_speeds(fit.arrays["speed"][:, :, row]).reshape(-1, 8)
        for beta, speed in zip(fit.arrays["beta"].reshape(-1, 8), speeds, strict=True):
            b = network.matrix(beta)
            step = np.linalg.solve(np.eye(4) - b, lag_matrix(b, -network.matrix(speed)))
            paths.append([np.linalg.matrix_power(step, h)[:, 1] for h in range(7)])
        expected[date] = np.array(paths)
    result = ripple_from(fit, "M1", list(expected), 6)
    for date, paths in expected.items():
        table, peaks = (result.tables[name].loc[lambda t, d=date: t.date == d] for name in ("paths", "peaks"))
        np.testing.assert_allclose(table.response, paths.mean(axis=0).ravel(), atol=1e-12)
        np.testing.assert_allclose(table.high, np.quantile(paths, 0.975, axis=0).ravel(), atol=1e-12)
        np.testing.assert_allclose(peaks.peak, paths.mean(axis=0).max(axis=0), atol=1e-12)
    first, second = result.table.peak.to_numpy().reshape(2, 4)
    np.testing.assert_allclose(result.tables["change"].change, second - first, atol=1e-12)
    assert result.mark == fit.mark == "NOT CONVERGED." and fit.warnings[0] in result.warnings


def test_a_market_beyond_reach_says_so():
    panel = small_panel()
    split = replace(panel, geography=replace(panel.geography, neighbours=(("M0", "M1"), ("M2", "M3"))))
    table = ripple_from(RIPPLES.run(split, draws=100), "M0", ["1801"]).table
    assert table.status.tolist() == [ORIGIN, "ok", UNREACHABLE, UNREACHABLE]
    assert table.peak[0] == 1 and table.peak[1] > 0 and (table.peak[2:] == 0).all()


def test_unknown_markets_and_dates_are_refused(fit):
    with pytest.raises(InputError, match="no such market"):
        ripple_from(fit, "Atlantis", ["1801"])
    with pytest.raises(InputError, match="outside the fit, 1800-01 to 1802-12"):
        ripple_from(fit, "M0", ["1803"])
    with pytest.raises(InputError, match="outside the fitted period"):
        RIPPLE.resolve(small_panel(), {"date": "1799"})


def test_stored_speeds_are_close():
    speeds = np.linspace(0, 1, 10_001)[None]
    error = abs(unpack_speeds(pack_speeds(speeds)) - speeds)
    assert error.max() < 0.004 and error[speeds <= 0.05].max() < 0.001


def test_the_largest_root_ignores_each_groups_common_level():
    """In a pair, a gap is multiplied by 1 - (s₁(1 - β₂) + s₂(1 - β₁)) / (1 - β₁β₂)."""
    pairs = Network.from_adjacency(np.kron(np.eye(2), grid(1, 2)).astype(bool))
    beta, speed = np.array([0.2, 0.5, 0, 0]), np.array([0.1, 0.3, 0.4, 0.4])
    assert largest_roots(pairs, beta, speed) == pytest.approx(1 - (0.1 * 0.5 + 0.3 * 0.8) / 0.9)
    overshooting = largest_roots(Network.from_adjacency(grid(1, 3)), np.zeros(4), np.full(4, 0.9))
    assert overshooting == pytest.approx(3 * 0.9 - 1)


def test_ripples_reuse_the_kept_fit(home):
    panel, reports = small_panel(), []
    waiting = RIPPLE.expected_seconds(panel, RIPPLE.resolve(panel, {"draws": 100}))
    fit = run("ripples", panel, draws=100)
    with progress.listening(lambda *report: reports.append(report)):
        result = run("ripple", panel, draws=100, a="M2", date="1801-05", compare="1801-05")
    assert not reports and "change" not in result.tables
    assert result.table.equals(ripple_from(fit, "M2", ["1801-05"]).table)
    assert RIPPLE.expected_seconds(panel, RIPPLE.resolve(panel, {"draws": 100})) < 1 < waiting


def test_finland_opens_on_the_papers_two_dates(finland):
    settings = RIPPLE.resolve(finland, {})
    assert (settings.date, settings.compare) == ("1861-07", "1868-07")
    assert settings.resolved(finland) == settings
