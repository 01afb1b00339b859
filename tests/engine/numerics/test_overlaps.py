import numpy as np
import pytest

from engine.numerics.overlaps import Overlaps


@pytest.mark.parametrize(("holes", "by_runs"), [(0.3, False), (0.002, True)])
def test_either_route_gives_the_plain_sums(holes, by_runs):
    rng = np.random.default_rng(0)
    dates = np.arange(400)[:, None]
    seen = (rng.random((400, 70)) > holes) & (dates >= rng.integers(0, 150, 70))
    values = np.where(seen, rng.normal(size=seen.shape), np.nan)
    overlaps = Overlaps.among(seen, rng.random((70, 70)) < 0.8)
    assert (overlaps._run_ends is not None) == by_runs
    a, b = overlaps.a, overlaps.b
    shared, of_dates, of_pairs = seen[:, a] & seen[:, b], rng.normal(size=400), rng.normal(size=len(a))
    np.testing.assert_allclose(overlaps.by_pair(of_dates), of_dates @ shared, atol=1e-10)
    np.testing.assert_allclose(overlaps.by_date(of_pairs), shared @ of_pairs, atol=1e-10)
    gaps = np.nan_to_num(np.abs(values[:, a] - values[:, b])) * of_pairs
    by_pair, by_market = overlaps.absolute_gaps(values, of_pairs)
    np.testing.assert_allclose(by_pair, gaps.sum(axis=0))
    np.testing.assert_allclose(by_market, gaps @ (np.eye(70)[a] + np.eye(70)[b]), atol=1e-10)
