import numpy as np
import pytest

from engine.errors import InputError
from engine.methods.unit_roots import PANEL_UNIT_ROOTS
from engine.methods.unit_roots.panel_tests import regression_terms
from tests.engine.methods.unit_roots.cases import SERIES, autoregression, from_r
from tests.support import integrated_logs, make_panel

FIVE = SERIES.iloc[:, :5].to_numpy()
# plm takes Im-Pesaran-Shin's moments from their table, and p-values from another of MacKinnon's surfaces.
TOLERANCE = {"levin_lin_chu": 1e-8, "hadri": 1e-8, "im_pesaran_shin": 0.03, "fisher_adf": 0.25}


def pooled(logs, **settings):
    result = PANEL_UNIT_ROOTS.run(make_panel(logs), **settings)
    return result.table.set_index("test"), result


@pytest.mark.parametrize("row", from_r(*TOLERANCE))
def test_agrees_with_plm(row):
    table, _ = pooled(FIVE, trend=row["trend"], lags=row["lags"])
    assert table.statistic[row["test"]] == pytest.approx(row["statistic"], abs=TOLERANCE[row["test"]])


@pytest.mark.parametrize(("test", "in_plm"), [("im_pesaran_shin", "ips"), ("fisher_adf", "madwu")])
def test_broken_series_agree_with_plm_on_their_longest_stretches(test, in_plm):
    logs = FIVE.copy()
    for column in range(1, 5):
        logs[10 * column - 1, column] = np.nan
    table, result = pooled(logs, lags=1)
    assert table.statistic[test] == pytest.approx(
        from_r(f"unequal {in_plm}")[0]["statistic"], abs=TOLERANCE[test]
    )
    assert any("4 of 5 series have missing periods" in warning for warning in result.warnings)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_breitung_is_standard_normal_under_a_unit_root(trend):
    rng = np.random.default_rng(0)
    drift = np.arange(100) * (trend == "ct")
    terms = regression_terms(autoregression(rng, 1, 100, 300 * 15) + drift + 50, trend, 1)
    crossed, levels = terms[:, -2:].reshape(300, 15, 2).sum(axis=1).T
    statistics = crossed / np.sqrt(levels)
    assert np.mean(statistics) == pytest.approx(0, abs=0.3)
    assert np.std(statistics) == pytest.approx(1, abs=0.12)


def test_fading_shocks_are_found_by_every_test_and_random_walks_by_hadri():
    rng = np.random.default_rng(1)
    fading, _ = pooled(0.05 * autoregression(rng, 0.8, 100, 12).T)
    walking, result = pooled(0.05 * autoregression(rng, 1, 100, 12).T)
    assert (fading.p.drop("hadri") <= 0.005).all()
    assert (walking.p.drop("hadri") > 0.01).all()
    assert walking.p["hadri"] <= 0.005
    assert not result.summary["shared_shocks"]


@pytest.mark.parametrize("series", ["prices", "gaps"])
def test_shared_shocks_are_kept_by_the_bootstrap(series):
    _, result = pooled(integrated_logs(100, 5, np.random.default_rng(2)), series=series)
    assert result.summary["shared_shocks"]
    assert "keeps that dependence" in result.notes[-1]


def test_one_usable_series_gives_a_reason():
    table, result = pooled(np.column_stack([SERIES.s0, np.ones(100)]))
    assert set(table.status) == {"needs two series that can be tested, and has 1"}
    assert list(result.tables["series"].status == "ok") == [True, False]


def test_too_many_pairs_are_refused():
    with pytest.raises(InputError, match="at most 2,000"):
        pooled(np.ones((30, 70)), series="gaps")
