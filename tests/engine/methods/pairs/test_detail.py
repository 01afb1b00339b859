import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.tsa.vector_ar.var_model import VARProcess

from engine.methods.pairs import PAIR_DETAIL, single
from engine.models.pair_model.fits import PairModel
from tests.engine.methods.pairs import reference
from tests.support import integrated_logs, make_panel, with_gaps


def panel_with_gaps(share=0.05, periods=500, seed=0):
    rng = np.random.default_rng(seed)
    return make_panel(with_gaps(integrated_logs(periods, 2, rng), share, rng))


def test_responses_profile_and_forecast_errors_equal_statsmodels():
    panel = panel_with_gaps()
    tables = PAIR_DETAIL.run(panel, a="M1", b="M0", lags=2, seasonal=True, horizon=10).tables
    plain = reference.fit_pair(panel.logs[:, ::-1], 2, panel.calendar.seasons(panel.periods))
    phis, omega = reference.var_matrices(plain["coefficients"]), plain["omega"]
    process = VARProcess(phis, None, omega)
    mse = process.mse(11)

    def cube(table, method, column):
        return tables[table].query("method == @method")[column].to_numpy().reshape(11, 2, 2)

    cholesky = process.orth_ma_rep(10)
    assert cube("responses", "cholesky", "response") == pytest.approx(100 * cholesky)
    shares = (cholesky**2).cumsum(axis=0) / np.einsum("hii->hi", mse)[..., None]
    assert cube("forecast_errors", "cholesky", "share") == pytest.approx(shares)
    # A generalised response is the Cholesky one with the shocked market first.
    swapped = VARProcess(phis[:, ::-1, ::-1], None, omega[::-1, ::-1]).orth_ma_rep(10)
    generalised = np.stack([cholesky[..., 0], swapped[:, ::-1, 0]], axis=2)
    assert cube("responses", "generalised", "response") == pytest.approx(100 * generalised)
    assert cube("forecast_errors", "generalised", "share_unscaled")[..., 0] == pytest.approx(shares[..., 0])
    assert cube("forecast_errors", "generalised", "share").sum(axis=2) == pytest.approx(1)
    gap_variance = np.diff(mse @ [1, -1] @ [1, -1], prepend=0)
    profile = tables["profile"].query("lags == 2").profile
    assert profile.to_numpy() == pytest.approx(np.sqrt(gap_variance / gap_variance[0]))
    assert tables["responses"].iloc[1][["price", "shock"]].tolist() == ["M1", "M0"]


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_autocorrelation_test_equals_statsmodels():
    panel = panel_with_gaps(0)
    found = PAIR_DETAIL.run(panel, a="M0", b="M1", lags=1).tables["autocorrelation"]
    y, x = reference.design(panel.logs, 1)
    for row, response in zip(found.itertuples(), [*y.T, y @ [1, -1]], strict=True):
        expected = acorr_breusch_godfrey(sm.OLS(response, x).fit(), 4)
        assert (row.statistic, row.p) == pytest.approx(expected[2:4])


def test_left_out_momentum_is_flagged_until_a_lag_is_added():
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.02, (800, 2))
    for t in range(2, 800):
        logs[t] += 1.4 * logs[t - 1] - 0.4 * logs[t - 2] + 0.2 * (logs[t - 1, ::-1] - logs[t - 1])
    panel = make_panel(with_gaps(logs, 0.05, rng))
    assert "autocorrelation" in PAIR_DETAIL.run(panel).warnings[0]
    assert not any("autocorrelation" in warning for warning in PAIR_DETAIL.run(panel, lags=1).warnings)


def test_histories_keep_the_gaps_and_replay_the_data_when_no_sign_is_flipped(monkeypatch):
    panel = panel_with_gaps(0.1)
    fit = single.fit_single(panel, PairModel(2, seasonal=True))
    monkeypatch.setattr(
        single, "wild_signs", lambda _, shape: np.full(shape, (fit.spare_rows / len(fit.rows)) ** 0.5)
    )
    history = next(single._histories(fit, 1, None))[0].T
    assert history == pytest.approx(panel.logs, nan_ok=True)


def test_the_bootstrap_is_seeded_and_agrees_with_the_quick_interval_in_a_long_sample():
    panel = panel_with_gaps(periods=3000)
    row, again, other = (PAIR_DETAIL.run(panel, lags=1, seed=seed).table.iloc[0] for seed in (1, 1, 2))
    assert row.bootstrap_low == again.bootstrap_low != other.bootstrap_low
    assert row.bootstrap_low == pytest.approx(row.half_life_low, 0.04)
    assert row.bootstrap_high == pytest.approx(row.half_life_high, 0.04)
