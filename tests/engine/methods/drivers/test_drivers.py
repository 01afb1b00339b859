import numpy as np
import pandas as pd
import pytest
from linearmodels import PanelOLS

from engine.core.attachments import save_attachment
from engine.core.result import OK, Result
from engine.datasets import load_dataset, simulated
from engine.errors import InputError, SettingError
from engine.export import to_csv
from engine.methods.drivers import DRIVERS
from engine.methods.drivers.covariates import template
from engine.models.pair_model.fits import PairModel, all_pairs
from engine.models.pair_model.tables import pair_year_table
from tests.support import integrated_logs, make_panel, with_gaps

RNG = np.random.default_rng(0)
PANEL = make_panel(with_gaps(integrated_logs(52 * 8, 6, RNG, 0.9), 0.03, RNG), "weekly")
ROADS = template(PANEL)[["market", "year"]].assign(road=lambda table: RNG.random(len(table)))


def run(table, panel=PANEL, **values):
    text = table if isinstance(table, str) else to_csv(table)
    return DRIVERS.run(panel, covariates=save_attachment(text.encode()), **values)


def test_england_s_known_effects_are_recovered():
    result = DRIVERS.run(load_dataset(simulated.ID))
    table = result.table
    assert table.lags.unique().tolist() == [0, 1, 2, 3]
    truth = table.covariate.map({"canal": simulated.CANAL_EFFECT, "newspapers": simulated.NEWSPAPERS_EFFECT})
    assert ((table.low < truth) & (truth < table.high)).all()
    np.testing.assert_allclose(table.coefficient, truth, atol=0.01)
    assert "not proof of cause" in result.warnings[0]


@pytest.mark.parametrize(
    ("measure", "logged"), [("half_life", True), ("shock_correlation", False), ("abs_gap", False)]
)
def test_equals_linearmodels_on_a_table_joined_by_hand(measure, logged):
    result = run(ROADS, measure=measure)
    for lags in range(4):
        rows = pair_year_table(PANEL, all_pairs(6), PairModel(lags))
        for side in "ab":
            rows = rows.merge(ROADS.rename(columns={"market": f"market_{side}", "road": side}))
        rows = rows[np.isfinite(rows[measure]) & rows.alpha_a.notna()]
        rows = rows.assign(pair=rows.market_a + rows.market_b).set_index(["pair", "year"])
        y = np.log(rows[measure]) if logged else rows[measure]
        expected = PanelOLS(y, (rows.a + rows.b) / 2, entity_effects=True, time_effects=True).fit()
        assert result.table.coefficient[lags] == pytest.approx(expected.params.item())
        assert result.table.nobs[lags] == expected.nobs
    counts = result.tables["models"].filter(regex="nobs|left_out").sum(axis=1)
    assert (counts == 15 * 8).all()


@pytest.mark.parametrize(
    ("combine", "rule"),
    [("mean", np.mean), ("sum", np.sum), ("min", np.min), ("max", np.max), ("difference", np.ptp)],
)
def test_a_file_by_pair_in_either_order_equals_one_by_market(combine, rule):
    road = ROADS.set_index(["market", "year"]).road
    pairs = template(PANEL, all_pairs(6))[["market_a", "market_b", "year"]]
    pairs["road"] = [rule([road[a, year], road[b, year]]) for a, b, year in pairs.to_numpy()]
    pairs = pairs.rename(columns={"market_a": "Market B", "market_b": "MARKET_A"}).sample(
        frac=1, random_state=0
    )
    np.testing.assert_allclose(run(pairs).table.coefficient, run(ROADS, combine=combine).table.coefficient)


def test_a_period_takes_the_mean_of_its_years():
    data = run(ROADS, window=3).tables["data"].query("market_a == 'M0' and market_b == 'M1'")
    assert data.year.tolist() == [1800, 1803]
    expected = ROADS.query("market in ['M0', 'M1'] and 1803 <= year <= 1805").road.mean()
    assert data.road.iloc[1] == pytest.approx(expected)


def test_a_missing_year_is_not_zero_unless_values_are_carried_forward():
    changes = "market,year,canal\n" + "".join(f"m{i},1790/91,no\nm{i},{1801 + i},yes\n" for i in range(6))
    full = ROADS.assign(canal=(ROADS.year > 1800 + ROADS.market.str[1].astype(int)) * 1).drop(columns="road")
    pd.testing.assert_frame_equal(run(changes, carry_forward=True).table, run(full).table)
    with pytest.raises(InputError, match="No pair has a value of canal"):
        run(changes)


def test_unknown_names_and_missing_values_are_reported():
    table = ROADS.replace({"market": {"M5": "M55"}}).assign(source="a ledger", railway="")
    table.loc[table.year == 1803, "road"] = np.nan
    result = run(table)
    assert "“M55” (did you mean “M5”?)" in result.warnings[1]
    assert any("covariate is missing" in warning for warning in result.warnings)
    assert any("source, railway" in note for note in result.notes)
    assert result.tables["models"].pairs[0] == 10
    assert not any("match no market" in warning for warning in run(ROADS, exclude="M5").warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,year,road\nM0,1800,1\n", "no column “market”"),
        ("market_a,year,road\nM0,1800,1\n", "no column “market_b”"),
        ("market,year,road\nM0,1800,\n", "no numbers"),
        ("market,year,road\n", "no numbers|no rows|empty"),
        ("market,year,road\nM0,soon,1\n", "“soon” .for M0. is not a year"),
        ("market,year,road\nM0,1800,1\n,1801,1\n", "has no market"),
        ("market,year,road\nM0,1800,1\nM0,1800,2\n", "twice for M0 in 1800"),
        ("market,year,road\nM0,1800,1\nm0,1800,2\nM1,1800,2\n", "twice for M0 in 1800"),
        ("market,year,road\nM0,1800,1\nM1,1800,some\n", "road for M1 in 1800 is “some”"),
        ("market,year,road\nM0,1800,1\nM1,1800,inf\n", "road for M1 in 1800"),
        ("market,year,road\nYork,1800,1\nHull,1800,1\n", "none of the pairs.*York"),
        ("market,year,road\nM0,1900,1\nM1,1900,1\n", "1800 to 1807.*1900 to 1900"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        run(text)


def test_a_file_is_needed_and_chosen_covariates_must_be_in_it():
    with pytest.raises(InputError, match="needs a covariates file"):
        DRIVERS.run(PANEL)
    with pytest.raises(SettingError, match="canal"):
        run(ROADS, variables="canal")
    assert set(run(ROADS.assign(rail=1), variables="road").table.covariate) == {"road"}


def test_awkward_names_survive_the_template_and_the_result():
    names = ["=SUM(A1)", "12", "Århus, Nord", "<b>x</b>", "NA", "-y"]
    panel = make_panel(PANEL.logs, "weekly", markets=names)
    table = template(panel).assign(status=ROADS.road, shock_size=ROADS.road**2)
    result = Result.from_bytes(run(table, panel).to_bytes())
    assert result.tables["models"].pairs[0] == 15
    assert {"status", "status_", "shock_size", "shock_size_"} <= set(result.tables["data"])


@pytest.mark.parametrize("name", ["finland", "spain", "europe"])
def test_real_data_with_a_meaningless_covariate(name, request):
    panel = request.getfixturevalue(name)
    table = template(panel).assign(road=lambda t: np.random.default_rng(1).random(len(t)))
    found = run(table, panel).table
    assert (found.status == OK).all()
    assert (found.p_markets > 0.01).all()
