import numpy as np
import pytest

from engine.cleaning.record import record_of
from engine.cleaning.spikes import _changes_elsewhere, slip_sizes
from engine.methods.health import HEALTH
from tests.support import integrated_logs, make_panel, with_gaps


def calm(markets, seed=0, gaps=0.05):
    rng = np.random.default_rng(seed)
    return with_gaps(3 + 0.7 * (integrated_logs(240, markets, rng) - 3), gaps, rng)


def with_slips(logs):
    slipped = np.zeros(logs.shape, bool)
    rows = np.arange(5, 235, 11)
    slipped[rows, np.arange(len(rows)) % logs.shape[1]] = True
    slipped &= ~np.isnan(logs)
    return logs + slipped * np.log(1.35) * (-1.0) ** np.arange(len(logs))[:, None], slipped


@pytest.mark.parametrize("markets", [2, 3, 12])
def test_slips_of_35_per_cent_are_found_and_nothing_else(markets):
    logs, slipped = with_slips(calm(markets))
    sizes = slip_sizes(make_panel(logs))
    assert not sizes[~slipped].any() and np.mean(sizes[slipped] != 0) >= 0.9
    assert np.median(np.abs(sizes[slipped])) == pytest.approx(np.log(1.35), rel=0.1)


def test_health_lists_what_is_doubted_and_a_released_script_keeps_its_table():
    logs, _ = with_slips(calm(6))
    logs[100, 0] += np.log(10)
    panel = make_panel(logs)
    listed = {(row.start, row.market) for row in HEALTH.run(panel).table.itertuples()}
    assert listed == {
        (panel.dates[row], panel.markets[column]) for row, column in np.argwhere(record_of(panel).doubted)
    }
    assert np.isfinite(record_of(panel).levels).sum() == panel.nobs - len(listed)
    assert HEALTH.run(panel, factor=1.5).table["start"].tolist() == [panel.dates[100]]


@pytest.mark.parametrize(
    ("rise", "struck"),
    [
        ([0.5], 12),
        ([0.5], 4),
        ([0.15, 0.4, 0.7, 0.5, 0.3, 0.1], 1),
        ([0.6, 0.45, 0.33, 0.2, 0.1], 1),
        ([0.4] * 3, 1),
    ],
)
def test_a_dearth_is_not_a_slip(rise, struck):
    for seed in range(5):
        logs = calm(12, seed, gaps=0)
        logs[100 : 100 + len(rise), :struck] += np.outer(rise, np.linspace(1.3, 0.7, struck))
        assert not slip_sizes(make_panel(logs)).any()


def test_europes_known_dearths_are_not_slips(europe):
    sizes = slip_sizes(europe)
    assert not (sizes > 0).any() and (sizes < 0).sum() <= 3


def test_no_markets_unit_or_place_in_the_table_matters():
    logs, _ = with_slips(calm(5))
    moved = (logs + np.log([1, 240, 1, 1 / 3, 1]))[:, ::-1]
    np.testing.assert_allclose(
        slip_sizes(make_panel(moved))[:, ::-1], slip_sizes(make_panel(logs)), atol=1e-9
    )


def test_the_change_elsewhere_is_the_median_of_the_other_markets():
    logs = calm(5, gaps=0.3).round(1)  # with ties
    changes = np.diff(logs, axis=0, prepend=np.nan)
    others = [np.ma.masked_invalid(np.delete(changes, column, axis=1)) for column in range(5)]
    expected = np.column_stack([np.ma.median(part, axis=1).filled(0) for part in others])
    np.testing.assert_allclose(_changes_elsewhere(logs), expected, atol=1e-12)
