"""Joining, converting and dividing, through the Python interface and the command."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oneprice
from components.command_line import main
from engine.api import prices
from engine.datasets import load_dataset, save_upload
from engine.errors import InputError
from engine.panel import Calendar
from engine.panel.dated import day_spans, on_periods
from tests import archive_example as archive
from tests.support import make_panel, several_goods, shared_file, with_about

NAN = np.nan


def stored(values, markets, title, unit="pence per bushel", **more):
    panel = make_panel(np.log(np.array(values, float)), markets=markets, **{"frequency": "annual", **more})
    return save_upload(with_about(panel, title=title, unit=unit), {}, {}, None)


def wide(panel):
    return pd.DataFrame(panel.prices, panel.periods, list(panel.markets))


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" | ", "\n")), dtype=str, keep_default_na=False)


def test_local_coin_and_measure_come_back_as_the_silver_they_were_made_from():
    quoted = archive.as_quoted(slip=False).drop(index=[5, 40, 41])
    panel = oneprice.load(quoted, money=archive.money_table(), measures=archive.measures_table())
    truth = archive.in_silver()[list(panel.markets)].where(panel.observed)
    np.testing.assert_allclose(panel.prices, truth, rtol=1e-12)
    assert panel.nobs == len(quoted) and panel.about.same_unit


def test_a_town_may_change_coin_and_a_markets_own_measure_overrules():
    quoted = table(
        "year,town,price,currency,unit | 1700,Ulm,10,gulden,Malter | 1701,Ulm,4,thaler,Malter | "
        "1702,Ulm,5,thaler,Malter | 1700,Bonn,8,gulden,Malter | 1701,Bonn,8,gulden,Malter | "
        "1702,Bonn,8,gulden,Malter"
    )
    money = table("currency,start,end,value | Gulden,,,10 | thalers,,,25")
    measures = table("unit,size,market,start,end | Malter,100,,, | Malter,200,Bonn,1701,")
    found = wide(oneprice.load(quoted, money=money, measures=measures))
    np.testing.assert_allclose(found[["Ulm", "Bonn"]], [[1, 0.8], [1, 0.4], [1.25, 0.4]])
    unconverted = oneprice.load(quoted, currency="convert")
    assert set(unconverted.markets) == {"Bonn", "Ulm (gulden per Malter)", "Ulm (thaler per Malter)"}
    assert unconverted.about.same_unit is False


def test_a_price_that_the_tables_do_not_cover_is_named_and_left_out():
    money = table("currency,start,end,value | gulden,1600,1669,22")
    panel = oneprice.load(archive.as_quoted(), money=money, measures=archive.measures_table())
    said = " ".join(panel.about.changes)
    assert set(panel.markets) == {"Ulm", "Memmingen"} and panel.nobs == 140
    assert "“thaler” there: 80 prices (Erfurt, 1600 to 1679)" in said and "Ulm, 1670 to 1679" in said


def test_money_alone_does_not_make_unlike_measures_one_unit():
    assert (
        oneprice.load(archive.as_quoted(), money=archive.money_table(), unit="all").about.same_unit is False
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("gulden,1621,1630,5", "Row 3: its dates .* overlap"),
        ("thaler,,,0", "Row 3: the value “0”"),
        ("thaler,,,-2", "Row 3: the value “-2”"),
        ("thaler,,,", "Row 3: it gives no value"),
        ("thaler,1650,1640,3", "Row 3: its end"),
        ("ducat,,,3", "Row 3: no price is in the currency “ducat”"),
    ],
)
def test_a_bad_row_of_money_is_refused_by_its_number_in_the_file(row, cause):
    with pytest.raises(InputError, match=cause):
        money = table(f"currency,start,end,value | gulden,,1621,22 | {row}")
        oneprice.load(archive.as_quoted(), money=money, measures=archive.measures_table())


@given(
    st.lists(st.integers(0, 1400), min_size=4, max_size=12, unique=True),
    st.sampled_from(["monthly", "annual"]),
)
def test_a_periods_value_is_the_mean_over_its_days(cuts, frequency):
    days, calendar = pd.date_range("1800-01-01", "1803-12-31"), Calendar(frequency)
    cuts, daily = sorted(cuts), pd.Series(NAN, days)
    rows = [(a, b - 1, 1.0 + a) for a, b in pairwise(cuts) if a % 5]
    for a, b, value in rows:
        daily.iloc[a : b + 1] = value
    if not rows:
        return
    spans = day_spans([(f"{days[a]:%F}", f"{days[b]:%F}") for a, b, _ in rows])
    grouped = daily.groupby(calendar.periods(days.to_numpy()))
    for in_part, expected in (
        (True, grouped.mean()),
        (False, grouped.mean().where(grouped.count() == grouped.size())),
    ):
        found = on_periods(
            spans, np.array([r[2] for r in rows]), calendar, expected.index.to_numpy(), in_part=in_part
        )
        np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("merge", [2, 8, 8, 8, 32]),
        ("prefer", [2, 4, 4, 4, 32]),
        ("splice", [2, 4, 4, 4, 8]),
    ],
)
def test_one_place_in_two_sources_is_merged_preferred_or_spliced(home, how, expected):
    first = stored([[2], [4], [4], [4]], ["León"], "First")
    second = stored([[16, 1], [16, 1], [16, 1], [32, 1]], ["LEON", "York"], "Second", start="1801")
    found = wide(oneprice.load([first, second], same_place=how))
    np.testing.assert_allclose(found["León"], expected)
    assert list(found) == ["León", "York"]
    assert oneprice.load([first, second]).markets == ("León", "LEON (Second)", "York")


def test_sources_count_as_one_unit_only_if_that_is_known(home):
    values = np.exp(np.random.default_rng(0).normal(size=(30, 2)) / 10)
    first = stored(values, ["A", "B"], "First")
    for unit, same in {"Pence/bushels": True, "reales per fanega": False, "": False}.items():
        assert oneprice.load([first, stored(values, ["C", "D"], "Second", unit)]).about.same_unit is same
    unstated = [stored(values, names, "Same title", "") for names in (["A", "B"], ["C", "D"])]
    with pytest.raises(InputError, match="not known to be in one unit"):
        oneprice.run("dispersion", unstated)
    assert (oneprice.run("dispersion", unstated, same_unit="yes").table["markets"] == 4).all()
    assert (oneprice.run("dispersion", unstated, only="A,B").table["markets"] == 2).all()
    unlike = [first, stored(values, ["A", "D"], "Second", "reales")]
    assert len(oneprice.load(unlike, same_place="merge").markets) == 4


def test_a_finer_source_is_averaged_to_the_coarser_and_says_so(home):
    months = np.arange(1.0, 25)
    months[3] = NAN
    sources = [
        stored(months[:, None], ["Own"], "Mine", frequency="monthly"),
        stored([[5], [6]], ["Far"], "Theirs"),
    ]
    panel = oneprice.load(sources)
    np.testing.assert_allclose(panel.prices, [[np.nanmean(months[:12]), 5], [18.5, 6]])
    assert "Mine is monthly, and gives the average" in panel.about.changes[0]
    np.testing.assert_allclose(oneprice.load(sources, sampling="last").prices[:, 0], [12, 24])


def test_two_kinds_of_one_good_are_set_side_by_side(home):
    kinds = {
        kind: make_panel(np.full((3, 2), n), markets=["Nairobi", "Mandera"])
        for n, kind in enumerate(["wholesale", "retail"])
    }
    name = save_upload(several_goods(**kinds), {}, {}, None)
    found = wide(oneprice.load([f"{name}:wholesale", f"{name}:retail"]))
    assert np.log(found[["Nairobi (wholesale)", "Mandera (retail)"]].iloc[0]).tolist() == [0, 1]


def test_outside_series_hold_through_their_period_and_divide_prices(home):
    name = stored(np.full((27, 2), 12), ["A", "B"], "Mine", frequency="monthly")
    outside = table("date,market,wage | 1800,,2 | 1801,,3 | 1800,B,4 | 1801,B,6")
    found = prices(oneprice.load(name, outside=outside), deflate="Wage")
    np.testing.assert_allclose(found.prices, [[6, 3]] * 12 + [[4, 2]] * 12 + [[NAN, NAN]] * 3)
    assert "does not cover 6 prices (A, 1802-01 to 1802-03" in found.about.changes[-1]
    quarters = table("date,index | 1800-01,1 | 1800-04,2 | 1800-07,3 | 1801-01,4")
    panel = oneprice.load(name, outside=quarters)
    np.testing.assert_array_equal(
        panel.about.outside.values("index", panel)[:15, 0], np.repeat([1, 2, 3, NAN, 4], 3)
    )
    for bad, cause in {"1800,0 | 1801,1": "not above zero", "1800,1 | 1800,2": "Rows 2 and 3"}.items():
        with pytest.raises(InputError, match=cause):
            prices(oneprice.load(name, outside=table(f"date,wage | {bad}")), deflate="wage")


def test_allen_unger_is_the_published_silver_without_what_is_in_other_units():
    published = pd.read_csv(shared_file("allen-unger/Aix_Wheat.tab"), sep="\t", encoding="latin-1")
    panel = load_dataset("allen-unger")
    wheat = wide(panel)
    np.testing.assert_array_equal(wheat["Aix"].dropna(), published["Standardized Value"])
    assert (panel.dates[0], len(panel.markets), len(panel.good("rye").markets)) == ("1237", 106, 55)
    assert not {"Tuscany", "Udine", "Burgos", "Edo", "Milano", "Danzig", "Florence"} & set(wheat)
    assert wheat.median().between(0.05, 3).all() and wheat["Leon"].last_valid_index() == 1650
    assert set(panel.markets_of_all_goods) == set(panel.geography.regions)


def test_the_command_joins_a_converted_file_to_the_library(tmp_path, capsys):
    shared_file("allen-unger")
    tables = {
        "own": archive.as_quoted(slip=False),
        "money": archive.money_table(),
        "measures": archive.measures_table(),
    }
    for name, frame in tables.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    own, money, measures = (str(tmp_path / f"{name}.csv") for name in tables)
    words = [
        "allen-unger",
        own,
        "--money",
        money,
        "--measures",
        measures,
        "only=Ulm,Leipzig",
        "start=1670",
        "end=1670",
    ]
    assert main(["run", "dispersion", *words], None) == 0
    printed = capsys.readouterr()
    logs = np.log(
        [archive.in_silver().loc[1670, "Ulm"], wide(load_dataset("allen-unger")).loc[1670, "Leipzig"]]
    )
    assert pd.read_csv(io.StringIO(printed.out))["sd_log"][0] == pytest.approx(np.std(logs))
    assert "taken to be in grams of silver per litre" in printed.err
    tables["measures"].assign(size=1).to_csv(measures, index=False)  # far from any price in silver per litre
    assert main(["run", "dispersion", *words], None) == 2


def test_the_good_that_is_asked_for_is_the_one_that_unnamed_prices_join(home, capsys):
    goods = {
        good: make_panel(np.full((3, 1), n), "annual", markets=["Far"])
        for n, good in enumerate(["wheat", "rye"])
    }
    sources = [save_upload(several_goods(**goods), {}, {}, None), stored([[2], [2], [2]], ["Own"], "Mine")]
    assert "Mine names no good, and is taken to be wheat" in oneprice.load(sources).about.changes[-1]
    assert main(["read", *sources, "commodity=rye", "end=1800"], None) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["price"].tolist() == pytest.approx([np.e, 2])
