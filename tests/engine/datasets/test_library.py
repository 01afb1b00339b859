import shutil

import numpy as np
import pandas as pd
import pytest

from engine.datasets import catalogue, converters, is_library, is_ready, library, load_dataset
from engine.datasets.entries import listed_markets
from engine.errors import InputError
from tests.support import shared_file


def test_finland_is_the_published_table_without_its_filled_in_cells(finland):
    published = pd.read_csv(shared_file("finland-rye/prices.csv"), index_col="date")
    assert (finland.dates, list(finland.markets)) == (list(published.index), list(published.columns))
    np.testing.assert_array_equal(finland.prices, published)
    assert finland.nobs == 8191
    links = pd.read_csv(shared_file("finland-rye/neighbours.csv")).to_numpy()
    assert len(finland.geography.neighbours) == 149
    assert set(map(frozenset, finland.geography.neighbours)) == set(map(frozenset, links))
    assert pd.Series(finland.geography.kinds).value_counts().to_dict() == {"rural": 48, "town": 32}


def test_spain_dates_its_first_six_rows_and_drops_the_indices(spain):
    sheet = pd.read_excel(shared_file("spain-wheat/barquin2.xls"), "SWP", header=8, engine="calamine")
    sheet.columns = sheet.columns.str.strip()
    assert (spain.dates[0], spain.dates[-1], spain.nobs, len(spain.markets)) == (
        "1814-07",
        "1883-06",
        11604,
        16,
    )
    assert not {"Interior", "Coast", "Spain"} & set(spain.markets)
    np.testing.assert_array_equal(spain.prices, sheet[list(spain.markets)])
    years, months = sheet.iloc[:, 0].ffill().fillna(1814).astype(int), sheet.iloc[:, 1]
    spoken = [spain.calendar.spoken(period) for period in spain.periods]
    assert spoken == [f"{month} {year}" for month, year in zip(months, years, strict=True)]


def test_europe_drops_the_cv_column_the_text_cell_and_the_zero(europe):
    path = shared_file("europe-wheat/FSV prices.xlsx")
    sheet = pd.read_excel(path, "1348-1913", index_col=0, engine="calamine").rename(columns=str.strip)
    assert len(europe.markets) == 583 and "CV" not in europe.markets
    assert europe.periods.tolist() == sheet.index.tolist() == list(range(1348, 1914))
    assert isinstance(sheet.loc[1505, "Camburg"], str) and sheet.loc[1850, "Toledo"] == 0
    sheet.loc[1505, "Camburg"] = sheet.loc[1850, "Toledo"] = np.nan
    np.testing.assert_array_equal(europe.prices, sheet[list(europe.markets)].astype(float))


@pytest.mark.parametrize(("name", "unplaced"), [("finland", 0), ("spain", 1), ("europe", 10)])
def test_the_market_table_and_catalogue_describe_the_data(name, unplaced, request):
    panel = request.getfixturevalue(name)
    entry = next(entry for entry in catalogue() if entry.id == panel.about.id)
    assert listed_markets(entry.id) == panel.markets == tuple(panel.geography.regions)
    assert len(set(panel.geography.places.values())) == len(panel.markets) - unplaced
    years = f"{panel.dates[0][:4]}–{panel.dates[-1][:4]}"
    assert entry.extent == f"{len(panel.markets)} markets · {panel.calendar.frequency} · {years}"
    assert panel.about.caveats and panel.about.citation and not panel.about.simulated


def test_european_namesakes_are_in_the_right_country(europe):
    for market, place in {"Wels": (48.2, 14), "Perth": (56.4, -3.4), "Tolosa": (43.1, -2.1)}.items():
        assert europe.geography.places[market] == pytest.approx(place, abs=0.1)


def test_a_converted_copy_reopens_without_its_source_and_a_damaged_one_is_remade(home, tmp_path, monkeypatch):
    source = tmp_path / "sources" / "any" / "depth"
    source.mkdir(parents=True)
    shutil.copy(shared_file("spain-wheat/barquin2.xls"), source)
    monkeypatch.setenv("ONEPRICE_SOURCES", str(tmp_path / "sources"))
    first = load_dataset("spain-wheat")
    assert load_dataset("spain-wheat") is first

    (copy,) = (home / "library").iterdir()
    copy.write_bytes(copy.read_bytes()[:500])
    library._load_library.cache_clear()
    assert load_dataset("spain-wheat").fingerprint == first.fingerprint

    monkeypatch.delenv("ONEPRICE_SOURCES")
    monkeypatch.setattr(converters, "CONVERTERS", {})
    library._load_library.cache_clear()
    assert is_ready("spain-wheat") and load_dataset("spain-wheat").fingerprint == first.fingerprint


@pytest.mark.parametrize("name", ["", "finland", "../catalogue", "u-" + "0" * 24, "u-../../x"])
def test_an_unknown_id_is_refused(name):
    assert not is_library(name) and not is_ready(name)
    with pytest.raises(InputError, match=r"no dataset|not stored here"):
        load_dataset(name)


def test_each_grain_is_its_sheet_and_every_market_is_placed():
    path = shared_file("europe-grains/Grain_prices_series_Ljungqvist_and_Seim.xlsx")
    dataset = load_dataset("europe-grains")
    assert [len(good.markets) for good in dataset.goods.values()] == [32, 20, 11, 6]
    for name, sheet in pd.read_excel(path, None, index_col=0, engine="calamine").items():
        good = dataset.good(name)
        assert good.periods.tolist() == sheet.index[4:].tolist() and good.about.same_unit is False
        np.testing.assert_array_equal(
            good.prices, sheet.rename(columns=str.strip)[4:][list(good.markets)].astype(float)
        )
        moved = np.abs(good.geography.coordinates(good.markets) - sheet.iloc[[1, 0]].T.astype(float)).max(
            axis=1
        )
        assert moved.notna().all() and set(moved.index[moved > 0].str.strip()) <= {"Toulouse", "New Castile"}


def test_java_is_its_sheet():
    path = shared_file("as-saved/javarijstprijskort.xls")
    sheet = pd.read_excel(path, header=1, na_values=["-", "na"], engine="calamine").iloc[1:385]
    java = load_dataset("java-rice")
    assert java.dates == [f"{int(row.Year)}-{int(row.Month):02}" for row in sheet.itertuples()]
    np.testing.assert_array_equal(java.prices, sheet[list(java.geography.places)].astype(float))
    assert java.nobs == 1088


def test_the_caveats_say_whose_copy_is_downloaded():
    for entry in (entry for entry in catalogue() if entry.file):
        assert entry.file.url in entry.about.caveats[-1]
        assert ("third party" in entry.about.caveats[-1]) == (entry.id != "finland-rye")
