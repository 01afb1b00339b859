"""Cells against independent fits and known truths, the Answer's own figures, and what cannot be compared."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import engine
from benchmarks.comparison_accuracy import sampled
from benchmarks.grouped_markets import CRISES, Grouped
from engine.cleaning.record import record_of
from engine.core.attachments import save_attachment
from engine.errors import InputError
from engine.methods.comparison import COMPARISON
from engine.methods.comparison.periods import periods_from
from engine.models.adjustment.speed_change import compare
from engine.models.cells.estimates import NO_LINK, NO_PAIRS
from engine.models.grouping import GroupingSettings, grouping_text
from tests.support import integrated_logs, make_panel, several_goods, with_about, with_gaps

TWO = "A:M0,M1,M2;B:M3,M4,M5"


def history(periods=240, markets=6, seed=0, **geography):
    rng = np.random.default_rng(seed)
    return make_panel(with_gaps(integrated_logs(periods, markets, rng), 0.05, rng), **geography)


def altered(panel, added):
    return replace(panel, prices=panel.prices * np.exp(added))


def run(panel, **settings):
    return COMPARISON.run(panel, **{"grade": False} | settings).tables


def test_rows_come_in_the_order_given_and_the_base_has_no_change():
    tables = run(history(), grouping="B:M3,M4,M5;A:rest", periods="1810..1819:Late,1800..1809")
    cells = tables["cells"].drop_duplicates(["group_a", "group_b"])
    assert list(zip(cells.group_a, cells.group_b, strict=True)) == [("B", "B"), ("A", "A"), ("B", "A")]
    assert set(zip(tables["changes"].period, tables["changes"].base, strict=True)) == {("1800..1809", "Late")}
    late, early = (part.estimate.to_numpy() for _, part in tables["cells"].groupby("period", sort=False))
    assert tables["changes"].ratio.to_numpy() == pytest.approx(early / late, nan_ok=True)
    assert tables["contrasts"].ratio[0] == pytest.approx(early[0] / late[0] / (early[4] / late[4]))


def test_the_gap_between_two_groups_is_that_of_a_poisson_regression():
    panel = altered(
        history(48), np.where(np.arange(48)[:, None] < 24, [0, 0, np.nan, 0, 0, 0], [0, 0, 0.5, 0, 0, 0])
    )
    logs = record_of(panel).levels
    gaps = pd.DataFrame(
        [
            (f"{a}{b}", t, 100 * abs(logs[t, a] - logs[t, b]))
            for a in range(3)
            for b in range(3, 6)
            for t in range(48)
        ],
        columns=["pair", "date", "gap"],
    )
    fit = smf.glm("gap ~ C(pair) + C(date)", gaps.dropna(), family=sm.families.Poisson()).fit()
    expected = fit.predict(gaps).groupby(gaps.date // 24).mean()
    cells = run(panel, grouping=TWO)["cells"].query("measure == 'gap' and group_a != group_b")
    assert cells.estimate.to_numpy() == pytest.approx(expected, rel=1e-5) and cells.markets.tolist() == [5, 6]


def test_the_answers_figures_are_compares():
    panel = history(480)
    answer = engine.run("answer", panel, grade=False).table.set_index("question")
    whole = run(panel, periods="all")["cells"].set_index("measure")
    assert (
        whole.loc["half_life", ["estimate", "low", "high"]].tolist()
        == answer.loc["speed", ["estimate", "low", "high"]].tolist()
    )
    assert run(panel, periods="1800..1809,1830..1839")["changes"].ratio[0] == pytest.approx(
        answer.estimate["gaps"]
    )
    halves, theirs = (
        run(panel)["changes"].iloc[1],
        compare(record_of(panel).gaps, slice(240), slice(240, None)),
    )
    assert (halves.ratio, halves.low, halves.high) == pytest.approx((theirs.ratio, theirs.low, theirs.high))


def test_intervals_cover_the_truth_for_groups_of_four():
    kind = Grouped((4, 4), ((200, 0), (200, 1)), shocks=(1, 0.6), speed=(1, 2), premiums=(1, 0.5))
    found = sampled(kind, map(np.random.default_rng, range(10)))
    assert (found.groupby("measure").covered.mean() > 0.85).all() and 0.9 < found.covered.mean() < 0.99
    assert found.query("table == 'contrasts' and measure == 'gap' and truth < 0.7").claimed.mean() > 0.7


@pytest.mark.parametrize(("name", "truth"), [("shocks grow by half", 1), ("and speed halves", 2)])
def test_bigger_shocks_in_a_crisis_do_not_pass_for_slower_trade(name, truth):
    panel, settings, _ = CRISES[name].draw(np.random.default_rng(1))
    changes = run(panel, **settings)["changes"].set_index("measure")
    assert (
        changes.low["half_life"] < truth < changes.high["half_life"]
        and changes.verdict["shock_size"] == "larger"
    )
    assert changes.verdict["half_life"] == ("slower" if truth > 1 else "no clear change")


def test_a_crisis_may_be_the_base():
    panel, settings, _ = CRISES["and speed halves"].draw(np.random.default_rng(1))
    crisis = settings["periods"].split(",")[1]
    one, other = (
        run(panel, periods=text)["changes"].iloc[1] for text in (f"rest,{crisis}", f"{crisis},rest")
    )
    assert (other.ratio, other.low, other.high) == pytest.approx((1 / one.ratio, 1 / one.high, 1 / one.low))


def test_better_clerks_are_no_change():
    noise = np.random.default_rng(1).normal(0, 0.06, (480, 10)) * (np.arange(480) < 240)[:, None]
    changes = run(altered(history(480, 10), noise))["changes"]
    assert set(changes.verdict) == {"no clear change"} and changes.ratio[2] < 0.7
    assert "recording error could explain" in changes.sentence[2]


def test_a_change_that_one_market_makes_is_fragile_and_names_it():
    panel = altered(history(), np.linspace(0.8, -0.2, 240).clip(0)[:, None] * (np.arange(6) == 4))
    tables = run(panel, grouping="all", grade=True)
    gap = tables["changes"].iloc[0]
    assert (
        (gap.verdict, gap.strength) == ("narrowed", "fragile")
        and "M4" in gap.rests_on
        and "M4" in gap.sentence
    )
    checked = tables["checks"].query("check == 'without M4' and measure == 'gap'").iloc[1]
    assert checked.overturns and checked.ratio == pytest.approx(
        run(panel, exclude="M4")["changes"].ratio[0], rel=0.01
    )
    assert set(run(panel)["changes"].strength) == {""}


def test_bad_years_early_in_a_long_convergence_turn_on_the_trend():
    panel = altered(history(480), np.linspace(0.2, 0, 480)[:, None] * np.arange(6))
    gap = run(panel, periods="rest,1805..1807", grade=True)["changes"].iloc[0]
    assert (gap.verdict, gap.rests_on) == ("widened", "the long-run trend")


def test_periods_that_no_market_links_have_figures_but_no_change():
    early = (np.arange(240)[:, None] < 120) == (np.arange(6) < 3)
    tables = run(altered(history(), np.where(early, 0, np.nan)), grouping="all")
    assert tables["cells"].query("measure == 'gap'").estimate.notna().all()
    assert set(tables["changes"].status) == {NO_LINK} and tables["changes"].ratio.isna().all()
    assert set(tables["changes"].markets) == {0}


def test_a_cell_that_cannot_be_measured_keeps_its_row_and_says_why():
    panel = altered(history(), np.where((np.arange(240)[:, None] >= 120) & (np.arange(6) > 3), np.nan, 0))
    cells = run(with_about(panel, same_unit=False), grouping="One:M0;Gone:M4,M5;Rest:rest", grade=True)[
        "cells"
    ]
    status = cells.set_index(["group_a", "group_b", "period", "measure"]).status
    assert "one market" in status["One", "One", "1800..1809", "shock_size"]
    assert status["Gone", "Gone", "1810..1819", "comovement"] == NO_PAIRS
    assert "different units" in status["One", "Rest", "1800..1809", "gap"]
    assert status["One", "Rest", "1810..1819", "shock_size"] == "ok"
    assert (cells.estimate.isna() == (cells.status != "ok")).all()


def test_goods_are_groups_even_at_two_frequencies():
    rye = make_panel(integrated_logs(80, 4, np.random.default_rng(1)) * 3, "quarterly")
    dataset = several_goods(Wheat=history(), Rye=rye)
    cells = run(dataset, grouping="goods")["cells"]
    alone = run(dataset, commodity="Rye")["cells"]
    alone.loc[alone.measure == "half_life", "estimate"] *= 3  # in months, as the wheat's are
    assert set(cells.group_a + cells.group_b) == {"WheatWheat", "RyeRye"}
    assert cells[cells.group_a == "Rye"].estimate.tolist() == pytest.approx(
        alone.estimate.tolist(), nan_ok=True
    )


def test_bands_of_distance_and_neighbours_keep_to_their_pairs():
    places = {f"M{i}": (50 + 0.1 * i + 5 * (i > 2), 3 + 0.1 * (i % 2)) for i in range(6)}
    panel = altered(history(places=places), 0.5 * (np.arange(6) > 2))
    bands = run(panel, grouping="distance:100", periods="all")["cells"].query("measure == 'gap'")
    between = run(panel, grouping=TWO, periods="all")["cells"].query("measure == 'gap'").estimate.iloc[2]
    near = run(panel, pairs="neighbours", neighbours="distance", periods="all")["cells"].estimate[0]
    assert bands.group_a.tolist() == ["Under 100 km", "Over 100 km"]
    assert bands.estimate.tolist() == pytest.approx([near, between])


def test_groups_come_from_names_regions_and_a_file():
    names = ("León", "Ulm, upper", "a:b", "M3", "M4", "M5")
    panel = replace(history(regions={"M3": "North, far", "M4": "North, far"}), markets=names)

    def groups(**settings):
        return GroupingSettings(**settings).resolved(panel).with_usual_grouping(panel).groups(panel)

    awkward = {'A "1"; x': list(names[:3]), "B": ["M5"]}
    assert groups(grouping=grouping_text(awkward)) == awkward
    assert groups(grouping="West: leon ,m5;North, far") == {
        "West": ["León", "M5"],
        "North, far": ["M3", "M4"],
    }
    file = save_attachment(b"Town,lat,River,Ruler\nLeon,40,Ebro,Castile\nM3,41,Duero,Castile\nM4,42,Ebro,\n")
    assert groups(group_file=file) == {"Duero": ["M3"], "Ebro": ["León", "M4"]}
    assert groups(group_file=file, grouping="ruler") == {"Castile": ["León", "M3"]}


def test_periods_are_read_as_people_write_them():
    panel = altered(history(), 0.6 * (np.arange(240) // 12 == 12)[:, None])

    def spans(text):
        return {p.name: [panel.calendar.labels(span) for span in p.spans] for p in periods_from(text, panel)}

    assert spans("1790-1801, 1803–1803-06:War;1805:War") == {
        "1790-1801": [["1800-01", "1801-12"]],
        "War": [["1803-01", "1803-06"], ["1805-01", "1805-12"]],
    }
    assert (
        list(spans("dearths")) == ["rest", "dearths"]
        and ["1812-01", "1812-12"] in spans("dearths")["dearths"]
    )
    harvest = replace(panel, calendar=replace(panel.calendar, year_start=10))
    labels = [period.label(harvest) for period in periods_from("1801..1809,1812-09..1813-02,rest", harvest)]
    assert labels == ["1801/02–1809/10", "Sep 1812 to Feb 1813", "Other dates"]
    assert spans("rest,1812")["rest"] == [["1800-01", "1811-12"], ["1813-01", "1819-12"]]


def test_the_phases_are_the_answers():
    panel = altered(history(480), np.where(np.arange(480) < 300, 0.3, 0)[:, None] * np.arange(6))
    found = engine.run("gap-index", panel).tables["phases"]
    assert len(found) > 1 and run(panel, periods="phases")["periods"].start.tolist() == found.start.tolist()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grouping": "A:M0,M1;B:M1,M2"}, "M1 is in both “A” and “B”"),
        ({"grouping": "A:M0;A:M1"}, "two groups are named"),
        ({"grouping": "A:M0,Paris"}, "no market or region “Paris”"),
        ({"grouping": "regions"}, "no market in use has any regions"),
        ({"grouping": "distance"}, "need the markets' coordinates"),
        ({"grouping": "goods"}, "only one good"),
        ({"periods": "1800..1810,1810..1819"}, "both hold 1810-01 to 1810-12"),
        ({"periods": "1810..1805"}, "ends before it starts"),
        ({"periods": "1700..1710"}, "outside the prices in use"),
        ({"periods": "soon"}, "“soon” is not a period"),
        ({"periods": "rest,all"}, "there is no rest"),
        ({"periods": "dearths", "end": "1802"}, "no dearth"),
    ],
)
def test_what_cannot_be_used_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        run(history(), **settings)
