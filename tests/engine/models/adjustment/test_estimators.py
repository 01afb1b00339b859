from dataclasses import replace

import numpy as np
import pytest
from linearmodels.iv import IV2SLS

from benchmarks.histories import KNOWN_SPEED, History
from engine.cleaning.fills import carried_forward
from engine.cleaning.record import record_of
from engine.models.adjustment.pull import pulls
from engine.models.adjustment.speed import closing_speed, pair_speeds
from tests.support import integrated_logs, make_panel, with_gaps


def test_one_long_pair_has_the_root_and_error_of_instrumental_variables():
    rng = np.random.default_rng(0)
    logs = with_gaps(integrated_logs(20_000, 2, rng, 0.85) + rng.normal(0, 0.04, (20_000, 2)), 0.01, rng)
    rows = np.lib.stride_tricks.sliding_window_view(logs @ [1, -1], 3)
    first, second, third = rows[np.isfinite(rows).all(axis=1)].T
    fit = IV2SLS(third, np.ones(len(third)), second, first).fit(cov_type="kernel")
    (speed,) = pair_speeds(make_panel(logs, "daily"), np.array([[0, 1]]))
    assert speed.root == pytest.approx(fit.params.iloc[1], abs=0.008)
    width = 0.5 ** (1 / speed.high) - 0.5 ** (1 / speed.low)
    assert width == pytest.approx(2 * 1.96 * fit.std_errors.iloc[1], rel=0.3)
    assert (speed.noise, speed.shocks) == pytest.approx((4, 4), rel=0.06)


@pytest.mark.parametrize("kind", KNOWN_SPEED)
def test_a_known_half_life_is_recovered_from_bad_records(kind):
    history = KNOWN_SPEED[kind]
    found = [closing_speed(history.draw(np.random.default_rng(seed))) for seed in range(6)]
    assert np.median([speed.half_life for speed in found]) == pytest.approx(history.half_life, rel=0.15)
    assert sum(speed.low <= history.half_life <= speed.high for speed in found) >= 4


@pytest.mark.parametrize("noise", [0, 1])
def test_a_known_pull_is_recovered_with_the_share_that_would_close_anyway(noise):
    history = History(root=(0.9, 0.9), pull=0.1, inflation=0.7, weather=0.3, noise=(noise, noise))
    panel = replace(history, markets=40, periods=1500).draw(np.random.default_rng(0))
    near = pulls(record_of(panel)).neighbours
    assert near.found and near.share == pytest.approx(0.1, abs=0.025)
    assert near.anyway == pytest.approx(0.5, abs=0.12)


def test_copied_prices_are_told_from_rounded_ones():
    rng = np.random.default_rng(0)
    copied, rounded = (
        History(**kind).draw(rng) for kind in ({"stale": (0.3, 0.3)}, {"rounded": 2, "premium": (0, 0)})
    )
    assert carried_forward(copied.prices).sum() / copied.nobs == pytest.approx(0.3, abs=0.02)
    assert (np.diff(rounded.prices, axis=0) == 0).mean() > 0.3
    assert carried_forward(rounded.prices).sum() == 0
