"""Choosing markets and goods, and correcting and converting prices, against the same done by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.api import prices
from engine.core.common_settings import PanelSettings
from engine.core.edit_text import edits_as_text, parse_edits
from engine.core.regrouping import regroup_text
from engine.errors import SettingError
from engine.panel import Edit, UnlikeUnits
from tests.support import integrated_logs, make_panel, several_goods, with_about

MARKETS = ("Ely", "York", "Hull", "Bath")


def towns(seed=0, markets=MARKETS, **options):
    logs = integrated_logs(48, len(markets), np.random.default_rng(seed))
    regions = {"Ely": "East", "York": "York", "Hull": "York", "Bath": "West"}
    return make_panel(logs, markets=markets, regions=regions, kinds={"Hull": "port"}, **options)


@pytest.mark.parametrize(
    ("only", "kept"),
    [
        ("East,Bath", ("Ely", "Bath")),
        ("west", ("Bath",)),
        ("York", ("York",)),
        ("region:York", ("York", "Hull")),
        ("port", ("Hull",)),
        (["Bath", "Ely"], ("Ely", "Bath")),
    ],
)
def test_only_keeps_markets_regions_and_kinds_in_the_datasets_order(only, kept):
    assert prices(towns(), only=only).markets == kept


def test_only_italy_is_leaving_out_the_other_441(europe):
    others = [market for market in europe.markets if europe.geography.regions[market] != "Italy"]
    assert (len(prices(europe, only="Italy").markets), len(others)) == (142, 441)
    one_way, other = (
        engine.run("dispersion", europe, **s).table for s in ({"only": "Italy"}, {"exclude": others})
    )
    pd.testing.assert_frame_equal(one_way, other)


def test_coverage_is_judged_within_the_chosen_period():
    panel = towns()
    panel = replace(
        panel, prices=np.where((np.arange(48) < 24)[:, None] & [0, 1, 0, 0], np.nan, panel.prices)
    )
    assert prices(panel, coverage=50).markets == MARKETS == prices(panel, coverage=100, start="1802").markets
    assert prices(panel, coverage=51, exclude="Bath").markets == ("Ely", "Hull")


def test_corrections_are_the_same_as_editing_the_file_and_are_listed():
    panel = towns()
    by_hand = panel.prices.copy()
    by_hand[3, 0] = np.nan
    by_hand[12:36, 1] *= 2 / 3
    corrections = 'Ely,1800-04,1800-04,aside,"torn; see f. 3, verso";York,1801,1802,2/3,small bushel'
    result = engine.run("pairs", panel, corrections=corrections)
    pd.testing.assert_frame_equal(result.table, engine.run("pairs", replace(panel, prices=by_hand)).table)
    assert result.notes[0] == (
        "Prices were corrected: Ely in 1800-04, set aside (torn; see f. 3, verso); "
        "York from 1801 to 1802, multiplied by 0.6666666667 (small bushel)."
    )


def test_no_edit_acts_twice_or_after_averaging():
    panel = towns()
    edited = prices(panel, corrections="Ely,,,2", convert="York,,,3")
    again = prices(edited, corrections="Ely,,,2;Hull,,,5", convert="York,,,3")
    np.testing.assert_allclose(again.prices, panel.prices * [2, 3, 5, 1])
    assert again.version == panel.fingerprint != again.fingerprint
    yearly = prices(panel, corrections="Ely,1800-12,1800-12,aside", frequency="annual")
    assert yearly.prices[0, 0] == panel.prices[10, 0]


def test_a_recoinage_is_undone_by_a_file_a_table_or_typed_rows(tmp_path):
    true = towns()
    factors = np.ones(true.prices.shape)
    factors[:18, 1], factors[18:, 1] = 1.5, 4
    factors[30:] *= 10
    recorded = with_about(replace(true, prices=true.prices / factors), same_unit=False)
    rows = "York,,1801-06,1.5\nYork,1801-07,,4\n*,1802-07,,10"
    (file := tmp_path / "rates.csv").write_text(f"market,start,end,factor\n{rows}")
    with pytest.raises(UnlikeUnits, match="different units"):
        recorded.require_same_unit("the spread")
    for way in ({"conversions": file}, {"convert": rows}, {"conversions": pd.read_csv(file)}):
        converted = prices(recorded, **way)
        np.testing.assert_allclose(converted.prices, true.prices)
        assert converted.about.same_unit and "every market from 1802-07" in converted.about.changes[0]
    np.testing.assert_allclose(engine.load(recorded.to_long(), conversions=file).prices, true.prices)


def test_units_stay_unlike_until_the_conversions_join_them():
    units = tuple(zip(MARKETS, ["quarter", "quarter", "boll", "load"], strict=True))
    panel = with_about(towns(), same_unit=False, units=units)
    assert prices(panel, convert="*,1801,,2").about.same_unit is False
    with pytest.raises(UnlikeUnits, match="Bath: load"):
        prices(panel, convert="Hull,,,2").require_same_unit("the spread")
    joined = prices(panel, convert="Hull,,,2;Bath,,,0.2").about
    assert (joined.same_unit, joined.unit) == (True, "quarter")
    assert prices(panel, same_unit=True).fingerprint != panel.fingerprint


def test_chosen_markets_that_state_one_unit_share_it():
    units = tuple(zip(MARKETS, ["quarter", "quarter", "boll", "load"], strict=True))
    panel = with_about(towns(), same_unit=False, units=units)
    chosen = prices(panel, exclude="Hull,Bath").about
    assert (chosen.same_unit, chosen.unit) == (True, "quarter")
    assert prices(panel, only="Ely,York", same_unit=False).about.same_unit is False
    assert prices(panel, only="Ely,York", convert="York,,,2").about.same_unit is False
    with pytest.raises(UnlikeUnits, match=r"\(Bath: load; Hull: boll\)"):
        prices(panel, only="Hull,Bath").require_same_unit("the spread")
    one_name = with_about(panel, units=tuple((market, "bushel") for market in MARKETS))
    assert prices(one_name, only="Ely,York").about.same_unit is False  # its author said that they differ


def test_markets_that_conversions_leave_out_are_named_until_the_user_confirms():
    panel = with_about(towns(), same_unit=False)
    assert "do not name Ely, York, Bath" in engine.run("health", panel, convert="Hull,,,2").warnings[0]
    assert not engine.run("health", panel, convert="Hull,,,2", same_unit=True).warnings


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("only", "Eats", "Did you mean “East”"),
        ("commodity", "rye", "no good “rye”"),
        ("corrections", "Elly,,,2", "Did you mean “Ely”"),
        ("corrections", "Ely,1900,1900,aside", "no price in 1900"),
        ("corrections", "Ely,1802,1801,2", "before the start"),
        ("corrections", "Ely,spring,,2", "not a date"),
        ("corrections", "Ely,1800", "write each row"),
        ("corrections", "*,,,aside", "every price"),
        ("convert", "Ely,,,aside", "positive number"),
        ("convert", "Ely,,,0", "positive number"),
        ("convert", "Ely,,,1/0", "positive number"),
        ("convert", 'Ely,,,"1,500"', "thousands"),
        ("convert", "Ely,,1801,2;Ely,1801,,3", "converted twice"),
        ("regroup", "A,B:ab", "not for this dataset"),
    ],
)
def test_a_mistake_is_refused_under_its_settings_name(name, value, cause):
    with pytest.raises(SettingError, match=cause) as refusal:
        prices(towns(), **{name: value})
    assert refusal.value.name == name


words = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=12).map(str.strip)


@given(st.lists(st.builds(Edit, words.filter(bool), factor=st.none() | st.floats(1e-9, 1e9), reason=words)))
def test_any_edits_survive_being_written_in_a_link(edits):
    assert parse_edits(edits_as_text(edits)) == tuple(edits)


def test_a_good_brings_its_own_markets_calendar_and_edits():
    rye = towns(1, MARKETS[:2], frequency="annual", start="1700")
    dataset = several_goods(wheat=towns(), rye=rye)
    shared = {"corrections": "Ely,,,2,,wheat;Ely,,,3,,rye", "convert": "Bath,,,5", "exclude": "Hull"}
    np.testing.assert_allclose(prices(dataset, commodity="RYE", **shared).prices, rye.prices * [3, 1])
    np.testing.assert_allclose(prices(dataset, **shared).prices, dataset.prices[:, [0, 1, 3]] * [2, 1, 5])
    settings = engine.run("health", dataset, commodity="rye", only="Ely,Bath").settings
    assert (settings["commodity"], settings["start"]) == ("rye", "1700")
    with pytest.raises(SettingError, match="no good “oats”"):
        prices(dataset, corrections="Ely,,,2,,oats")
    assert several_goods(wheat=towns(), rye=towns(2)).fingerprint != dataset.fingerprint


def test_other_regions_serve_wherever_regions_do():
    panel = towns()
    regroup = regroup_text(panel, {"Ely": "Fens: north, wet", "Bath": "Fens: north, wet", "Hull": "Other"})
    assert prices(panel, regroup=regroup, only=["Fens: north, wet"]).markets == ("Ely", "Bath")
    assert "York" not in prices(panel, regroup=regroup).geography.regions


def test_found_regions_can_be_asked_for_by_name():
    rng = np.random.default_rng(0)
    logs = np.hstack([integrated_logs(300, 5, rng, 0.3) + rng.normal(0, 0.1, (300, 1)) for _ in range(2)])
    regions = prices(make_panel(logs), regroup="found").geography.regions
    assert [list(regions.values()).count(regions[market]) for market in ("M0", "M9")] == [5, 5]
    assert len({regions[f"M{n}"] for n in range(5)}) == 1


def test_absent_settings_leave_no_trace_in_keys():
    assert set(PanelSettings().resolved(towns()).as_text()) == {
        "start",
        "end",
        "year_start",
        "frequency",
        "sampling",
    }
