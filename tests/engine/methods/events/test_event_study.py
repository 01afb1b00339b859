import json

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from benchmarks.railways import Railways
from engine.core.attachments import save_attachment
from engine.datasets import load_dataset, simulated
from engine.errors import InputError
from engine.methods.events import EVENT_STUDY, trends
from engine.methods.events.connections import Connections
from engine.methods.events.sample import sample_of
from tests.reference.events import generate
from tests.support import make_panel, with_about, with_gaps

DATES = np.repeat([1812, 1815, 1819, np.inf], [6, 6, 6, 8])
YEARS = 1800 + np.arange(360)[:, None] // 12
TYPED = [f"M{i}:{date:.0f}" for i, date in enumerate(DATES[:18])]


def attach(*lines):
    return save_attachment("\n".join(lines).encode())


def prices(log_sizes, **geography):
    """Every gap narrows by 3% a year, besides `log_sizes`."""
    rng = np.random.default_rng(0)
    logs = 3 + rng.normal(0, 0.1, (360, 26)) * np.exp(log_sizes - 0.03 * (YEARS - 1800))
    return make_panel(with_gaps(logs, 0.1, rng), **geography)


def study_of_pairs(missing, last=9999):
    rows = [f"M{a},M{b},{date}" for (a, b), date in generate.pair_dates().items() if 0 < date <= last]
    panel, dates = make_panel(generate.history(missing)), attach("market_a,market_b,date", *rows)
    return EVENT_STUDY.run(panel, connections=dates, base=1, horizon=7, design="plain").table.query(
        "years_since >= 0"
    )


@pytest.mark.parametrize("missing", generate.MISSING)
def test_staggered_effects_are_close_to_those_of_csdid(missing):
    """csdid averages logs of gaps, and we take the log of their sum, so the two differ a little."""
    difference = study_of_pairs(missing).effect - json.loads(generate.OUTPUT.read_text())[str(missing)]
    assert np.abs(difference).mean() < 0.02 + missing / 10


@pytest.mark.parametrize("missing", generate.MISSING)
def test_one_cohorts_effect_is_that_of_a_poisson_regression(missing):
    gaps = generate.yearly_gaps(generate.history(missing)).query("year in (1805, 1809)")
    model = smf.glm("gap ~ C(year) * I(date == 1806)", gaps, family=sm.families.Poisson()).fit()
    assert study_of_pairs(missing, 1806).effect.iloc[3] == pytest.approx(model.params.iloc[-1], abs=1e-6)


def test_half_connected_pairs_do_not_dilute_the_effect():
    result = EVENT_STUDY.run(prices(np.log(0.6) * (YEARS >= DATES)), connected=TYPED)
    after, *checks = result.tables["checks"].itertuples()
    assert after.effect == pytest.approx(-0.51, abs=0.05) and after.low < -0.51 < after.high
    assert all(abs(check.effect) < 0.06 for check in checks) and not result.warnings


def verdict_on(railways, seed=0, **settings):
    panel, dates = railways.draw(np.random.default_rng(seed))
    result = EVENT_STUDY.run(panel, connected=dates, **settings)
    return result.tables["verdict"].iloc[0], result


def test_lines_to_converging_towns_are_not_credited_with_the_trend():
    panel = prices(-0.04 * (YEARS - 1800) * np.isfinite(DATES))
    result = EVENT_STUDY.run(panel, connected=TYPED)
    verdict = result.tables["verdict"].iloc[0]
    assert (result.tables["checks"].high[[1, 3]] < 0).all()
    assert (verdict.verdict, verdict.design) == ("no clear change", "trends") and abs(verdict.effect) < 0.1
    plain = EVENT_STUDY.run(panel, connected=TYPED, design="plain")
    assert plain.tables["verdict"].iloc[0, :3].tolist() == ["narrowed", "fragile", "each town's own trend"]
    assert "drifting" in plain.warnings[0]


def test_own_trends_are_those_of_a_poisson_regression(monkeypatch):
    monkeypatch.setattr(trends, "YEARLY_VARIANCE", 1e-7)
    panel = prices(np.linspace(-0.03, 0.02, 26) * (YEARS - 1800)).select([f"M{i}" for i in range(0, 26, 3)])
    connections = Connections(12 * (DATES[::3] - 1800), "", ())
    sample = sample_of(panel.logs, YEARS[:, 0], connections, "gap", (30, 10))
    pair, year = np.nonzero(sample.untouched)
    ends = np.eye(9)[sample.a] + np.eye(9)[sample.b]
    slopes = np.column_stack([ends[:, 1:], np.isfinite(sample.second)])[pair] * year[:, None]
    design = np.column_stack(
        [slopes, np.eye(len(ends))[pair], np.eye(sample.years)[year, 1 : year.max() + 1]]
    )
    expected = sm.GLM(sample.outcomes[0, pair, year], design, sm.families.Poisson()).fit().params[:9]
    found = trends.own_trends(sample, 9)[0]
    assert np.r_[found[1:9] - found[0], found[9]] == pytest.approx(expected, abs=3e-4)


def test_a_line_that_serves_its_neighbours_is_measured_against_towns_that_it_did_not():
    verdict, result = verdict_on(Railways(-0.5, spillover=0.7, nearest=1), seed=1)
    near, plain = result.tables["spillover"].iloc[0], result.tables["designs"].iloc[0]
    assert verdict.design == "unexposed" and verdict.low < -0.5 < verdict.high and plain.effect > -0.4
    assert near.near == "a line at its nearest market" and near.low < -0.25 < near.high < 0
    assert result.tables["checks"].effect[0] == verdict.effect


def test_one_connected_pair_is_judged_against_placebo_pairs():
    verdict, result = verdict_on(Railways(-1, towns=14, connected=2))
    assert result.summary["placebo_markets"] == 12 and verdict.low < -1 < verdict.high < 0
    assert verdict.high - verdict.effect > 0.2
    assert verdict_on(Railways(towns=6, connected=2))[0].verdict == "cannot tell"


def test_groups_date_their_markets_and_each_gets_its_own_effect():
    west, east = (",".join(f"M{i}" for i in range(first, first + 8)) for first in (0, 8))
    panel = prices(np.log(0.5) * (YEARS >= 1812) * (np.arange(26) < 8))
    result = EVENT_STUDY.run(panel, grouping=f"West:{west};East:{east}", connected="west:1812,East:1812")
    assert result.tables["groups"].effect.to_numpy() == pytest.approx(np.log([0.5, 1, 0.79]), abs=0.07)


def test_a_doubled_speed_is_recovered_through_recording_error():
    rng = np.random.default_rng(1)
    logs, years = rng.normal(0, 0.04, (1560, 26)), 1800 + np.arange(1560)[:, None] / 52.18
    roots = np.where(years >= DATES, 0.6, 0.8)
    for row in range(1, 1560):
        logs[row] += roots[row] * logs[row - 1]
    logs += rng.normal(0, 0.02, logs.shape) + np.arange(26)
    panel = with_about(make_panel(logs, "weekly"), same_unit=False)
    after = EVENT_STUDY.run(panel, connected=TYPED, measure="speed").tables["checks"].iloc[0]
    assert 0 < after.low < np.log(2) < after.high
    with pytest.raises(InputError, match="different units"):
        EVENT_STUDY.run(panel, connected=TYPED)


def test_englands_canals_have_their_planted_effect_and_its_newspapers_none():
    england = load_dataset(simulated.ID)
    for kind, truth in (("canal", simulated.CANAL_EFFECT), ("newspapers", simulated.NEWSPAPERS_EFFECT)):
        after = EVENT_STUDY.run(england, measure="volatility", connection=kind).tables["checks"].iloc[0]
        assert after.low < truth < after.high and after.high - after.low < 0.15


def test_dates_mean_the_same_typed_by_region_or_in_either_kind_of_file():
    panel = prices(0, regions={f"M{i}": f"Line {i // 6}" for i in range(18)})
    yearly = [f"M{i},{year},{int(year >= DATES[i])}" for i in range(26) for year in range(1810, 1821)]
    expected = EVENT_STUDY.run(panel, connected=TYPED).table
    for dates in (
        {"connected": "line 0:1812, Line 1:1815-01, Line 2:1819"},
        {"connections": attach("Market,Date", *(item.replace(":", ",") for item in TYPED), "M20,never")},
        {"connections": attach("market,year,railway", *yearly)},
        {"connections": attach("Town;Opened;People", *(t.replace(":", ";Jan ") + ";4100" for t in TYPED))},
    ):
        assert EVENT_STUDY.run(panel, **dates).table.equals(expected)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ([f"M{i}:1812" for i in range(26)], "no comparison: all the markets"),
        (["M0:1700", "M1:1990"], "no comparison: no market"),
        (["M0:1812"], "No pair had both its ends connected"),
        (["M0 1812"], "a market, a colon and a date"),
        (["M0:soon"], "for M0"),
        (["Paris:1812"], "no date for any market"),
        (["M0:1812", "M1+M2:1812"], "either for markets or for pairs"),
        ([], "needs the dates"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_its_cause(typed, message):
    with pytest.raises(InputError, match=message):
        EVENT_STUDY.run(prices(0), connected=typed)
