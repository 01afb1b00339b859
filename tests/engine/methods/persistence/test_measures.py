import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from engine.errors import SettingError
from engine.methods.persistence import LONG_MEMORY, PERSISTENCE, PERSISTENCE_MAP, PERSISTENCE_OVER_TIME
from engine.methods.persistence.beveridge_nelson import beveridge_nelson
from engine.methods.persistence.cochrane import at_horizon, variance_ratios
from engine.methods.persistence.half_life import halving_times
from engine.methods.persistence.memory import ESTIMATORS, beside_fading, log_periodogram, memory
from engine.methods.persistence.spectrum import spectrum
from tests.engine.methods.unit_roots.cases import SERIES, autoregression, from_r
from tests.support import make_panel


def test_cochrane_equals_r_at_the_default_horizon():
    last = PERSISTENCE.run(make_panel(SERIES[["s4"]])).tables["horizons"].iloc[-1]
    assert last.horizon == 20
    assert last.persistence == pytest.approx(from_r("cochrane")[0]["statistic"])
    assert last.standard_error == pytest.approx(last.persistence * np.sqrt(4 * 20 / (3 * 99)))


@pytest.mark.parametrize("root", [0.0, 0.8, 1 - 1e-9])
def test_cochrane_recovers_the_ratio_of_an_autoregression(root):
    y = lfilter([1], [1, -root], np.random.default_rng(0).standard_normal(50_000))
    k = np.arange(1, 21)
    np.testing.assert_allclose(
        variance_ratios(y, 20)["persistence"], (1 - root**k) / (k * (1 - root)), rtol=0.05
    )


@given(st.floats(0.1, 10), st.floats(-5, 5), st.floats(-0.1, 0.1))
def test_cochrane_ignores_scale_level_and_drift(scale, level, drift):
    y = SERIES.s3.to_numpy()
    moved = at_horizon(scale * y + level + drift * np.arange(100), 12)
    assert moved["persistence"] == pytest.approx(at_horizon(y, 12)["persistence"])


def test_epochs_and_windows_show_a_planted_change():
    rng = np.random.default_rng(1)
    walk = autoregression(rng, 1, 360)
    logs = 0.05 * np.concatenate([walk - walk[-1], autoregression(rng, 0.5, 360)])
    logs[10] = np.nan
    result = PERSISTENCE_OVER_TIME.run(
        make_panel(logs[:, None]), epochs="1830,1900", window=20, step=10, horizon=2
    )
    epochs, rolling = result.tables.values()
    assert list(zip(epochs.start, epochs.used_from, epochs.end, strict=True)) == [
        ("1800-01", "1800-12", "1829-12"),
        ("1830-01", "1830-01", "1859-12"),
    ]
    assert epochs.persistence[0] == pytest.approx(at_horizon(logs[11:360], 24)["persistence"])
    assert epochs.low[0] > epochs.high[1]
    assert list(rolling.start) == ["1800-01", "1810-01", "1820-01", "1830-01", "1840-01"]
    assert rolling.persistence.iloc[-1] == pytest.approx(at_horizon(logs[480:], 24)["persistence"])
    assert "1900" in result.warnings[0]


def test_an_epoch_that_is_not_a_date_is_refused():
    with pytest.raises(SettingError, match="epochs"):
        PERSISTENCE_OVER_TIME.run(make_panel(SERIES), epochs="the war")


def test_the_map_uses_one_horizon_and_keeps_short_markets():
    logs = SERIES.to_numpy().copy()
    logs[20:, 0] = logs[:30, 1] = np.nan
    table = PERSISTENCE_MAP.run(make_panel(logs)).table
    assert set(table.horizon) == {20}
    assert table.status[0] == "needs 25 unbroken observations, and has 20"
    assert table.persistence[1] == pytest.approx(at_horizon(logs[30:, 1], 20)["persistence"])


def test_halving_times_of_known_responses():
    assert halving_times(np.array([[-0.5], [-0.2], [0.0]]), 50) == pytest.approx(
        [1, 3 + 0.012 / 0.1024, np.inf]
    )
    response = lfilter([1], [1, -1.2, 0.4], np.eye(1, 20)[0])  # Δy = -0.2 y + 0.4 Δy
    expected = np.interp(0.5, response[6:1:-1], np.arange(6, 1, -1))
    assert halving_times(np.array([[0.4, -0.2]]), 50) == pytest.approx([expected])


@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
def test_half_lives_are_in_the_datasets_own_periods(frequency):
    panel = make_panel(0.05 * autoregression(np.random.default_rng(2), 0.9, 6000)[:, None], start="1400")
    row = PERSISTENCE.run(panel, frequency=frequency, lags=0).table.iloc[0]
    assert row.half_life_low < np.log(0.5) / np.log(0.9) < row.half_life_high < 1.4 * row.half_life_low


@pytest.mark.parametrize("root", [-0.9, -0.4])
def test_a_negative_root_overshoots_and_has_no_half_life(root):
    row = PERSISTENCE.run(
        make_panel(0.05 * autoregression(np.random.default_rng(0), root, 400)[:, None])
    ).table.iloc[0]
    assert row.status.startswith("overshoots")
    assert np.isnan([row.half_life, row.half_life_low, row.half_life_high]).all()


def test_cochranes_band_is_no_wider_than_it_need_be_when_shocks_fade():
    found = [at_horizon(y, 40) for y in autoregression(np.random.default_rng(0), 0.5, 400, 150)]
    assert 0.89 < np.mean([one["low"] <= 2 / 40 <= one["high"] for one in found]) < 0.99


def test_geometric_fading_is_not_taken_for_long_memory():
    tables = LONG_MEMORY.run(
        make_panel(0.05 * autoregression(np.random.default_rng(0), 0.9, 800)[:, None])
    ).tables
    assert (tables["memory"].d > 0.2).all() and tables["memory"].low.isna().all()
    assert tables["beside_fading"].low[0] < 0 < tables["beside_fading"].high[0] < 0.5


@pytest.mark.parametrize("d", [0.3, 1.2])
def test_long_memory_is_recovered_beside_fading(d):
    weights = np.cumprod([1, *((np.arange(1999) + d) / np.arange(1, 2000))])
    found, low, high = beside_fading(
        np.convolve(weights, autoregression(np.random.default_rng(0), 0.3, 2000))[:2000], "c"
    )
    assert low < d < high < low + 0.25
    assert found == pytest.approx(d, abs=0.07)


def test_recording_errors_are_not_taken_for_a_cycle():
    rng = np.random.default_rng(0)
    noisy = autoregression(rng, 1, 150, 80) + rng.standard_normal((80, 150))
    assert np.mean([spectrum(y, rng).outcome.rejects for y in noisy]) < 0.12


def test_a_random_walk_gets_no_half_life():
    row = PERSISTENCE.run(
        make_panel(0.05 * autoregression(np.random.default_rng(3), 1, 500)[:, None])
    ).table.iloc[0]
    assert row.verdict == "shocks seem to last"
    assert np.isnan(row.half_life)


def test_beveridge_nelson_is_the_long_run_forecast_of_statsmodels():
    y = SERIES.s0.to_numpy()
    split, fit = beveridge_nelson(y, 3), AutoReg(np.diff(y), 3).fit()
    drift = fit.params[0] / (1 - fit.params[1:].sum())
    for last in (40, 99):
        forecast = fit.predict(last, last + 300, dynamic=True)
        assert split.lasting[last] == pytest.approx(y[last] + (forecast - drift).sum())
    np.testing.assert_allclose(np.diff(split.lasting[3:]), drift + split.multiplier * fit.resid, atol=1e-12)


def test_log_periodogram_equals_r():
    assert log_periodogram(SERIES.s4.to_numpy(), 15)[0] == pytest.approx(
        from_r("log_periodogram")[0]["statistic"]
    )


@pytest.mark.parametrize("d", [0, 0.3, 0.7, 1, 1.3])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_d_is_recovered_with_an_honest_error(estimator, d):
    weights = np.cumprod([1, *((np.arange(599) + d) / np.arange(1, 600))])
    shocks = np.random.default_rng(4).standard_normal((150, 600))
    found = [memory(estimator, np.convolve(weights, one)[:600], "c", 0.6) for one in shocks]
    assert np.mean([one.d for one in found]) == pytest.approx(d, abs=0.04)
    assert np.std([one.d for one in found]) == pytest.approx(found[0].standard_error, rel=0.25)


def test_a_planted_cycle_is_dominant_and_the_spectrum_adds_up_to_the_variance():
    rng = np.random.default_rng(5)
    y = autoregression(rng, 0.6, 600) + 1.5 * np.sin(2 * np.pi * np.arange(600) / 43)
    cycle = LONG_MEMORY.run(make_panel(0.05 * y[:, None])).tables["cycle"].iloc[0]
    assert cycle.period_years == pytest.approx(43 / 12, rel=0.02)
    assert cycle.p < 0.01
    found = spectrum(y, rng)
    assert found.power.sum() * found.frequencies[0] == pytest.approx(y.var(), rel=0.1)


def test_an_autoregression_rarely_shows_a_cycle():
    rng = np.random.default_rng(6)
    assert np.mean([spectrum(y, rng).outcome.rejects for y in autoregression(rng, 0.9, 80, 200)]) < 0.1
