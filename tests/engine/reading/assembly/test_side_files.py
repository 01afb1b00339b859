import unicodedata

import numpy as np
import pytest

import engine
from engine.errors import InputError
from engine.panel import Edit
from engine.reading import read_conversions, read_side_file
from tests.engine.reading.support import workbook

MARKETS = ("León", "Łódź", "Ely")
PLAIN = "market,start,end,factor\nLeón,1650,1700,1.5\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        "Market,start date,end date,factor\nLeón,1650,1700,1.5",
        "Town,Start year,EndYear,Multiplier\nLEÓN,1650,1700,3/2",
        "Ort;Von;Bis;Faktor\r\nLeon;1650;1700;1,5\r\n;;;\r\n",
        "market,Valid from (year),date_to,factor\nLeón,1650,1700,1.5",
        "market,years,factor\nLeón,1650-1700,1.5",
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Conversions, by town, from the ledgers\n\n" + PLAIN + "\nSource: Hamilton, 1934\n* estimated",
        unicodedata.normalize("NFD", PLAIN),
        *(PLAIN.encode(code) for code in ("cp1252", "utf-8-sig", "utf-16", "mac-roman")),
        workbook(About=[["Read me"]], Table=[["Market", "From", "To", "Factor"], ["León", 1650, 1700, 1.5]]),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_conversions_are_read_as_people_write_them(content):
    edits, _ = read_conversions(content if isinstance(content, bytes) else content.encode(), MARKETS)
    assert edits == (Edit("León", "1650", "1700", 1.5, kind="conversion"),)


def test_the_markets_settle_an_unstated_encoding():
    assert read_conversions("market,factor\nŁódź,2".encode("cp1250"), MARKETS)[0][0].market == "Łódź"


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("Oct 1860", "15 March 1861", ["1860-10", "1861-03-15"]),
        ("1860Q2", "1861Q2", ["1860-04", "1861-06"]),
        ("1.2.1860", "13.2.1861", ["1860-02-01", "1861-02-13"]),
        ("1/2/1860", "2/13/1861", ["1860-01-02", "1861-02-13"]),
        ("1800/01", "present", ["1800", ""]),
        ("", "1800-01", ["", "1800-01"]),
    ],
)
def test_dates(start, end, expected):
    file = read_side_file("x", f"coin,from,to\nreal,{start},{end}".encode(), ["currency"], ["start", "end"])
    assert file.table.loc[2].tolist() == ["real", *expected]


def test_a_column_that_is_not_understood_is_named(tmp_path):
    (prices := tmp_path / "p.csv").write_text("year,Ely,York\n1700,1,2\n1701,3,4")
    (table := tmp_path / "c.csv").write_text("market,Start year,factor,mine\nELY,1701,2,x")
    panel = engine.load(prices, conversions=table)
    assert panel.prices[:, 0].tolist() == [1, 6]
    assert any("“mine” was not understood" in note for note in panel.about.caveats)


def test_other_columns_can_be_kept_and_a_date_may_stand_in_parts():
    file = read_side_file("x", b"Year,Month,Wage\n1700,Jan,2.5\n1700,2,-", ["date"], keep_others=True)
    assert file.table["date"].tolist() == ["1700-01", "1700-02"]
    np.testing.assert_array_equal(file.table["Wage"], [2.5, np.nan])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a,b\n1,2", "names the columns"),
        (b"market,factor\nEly,1,5", "more cells"),
        (b"market,factor\n", "no rows"),
        (b"market,factor\nEly,0", "row 2.*positive"),
        (b"market,factor\nEly,two", "row 2, column B"),
        (b'market,factor\nEly,"1,500"', "thousands"),
        (b"market,recoined,factor\nEly,1650,2", "seems to hold dates"),
        (b"market,start,factor\nEly,1/2/1650,2", "day or its month"),
        (b"market,start,factor\nEly,Oct 60,2", "century"),
        (b"PK\x03\x04broken", "cannot be opened"),
    ],
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        read_conversions(content)
