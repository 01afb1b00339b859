import datetime
import io
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import InputError
from engine.export import to_csv
from engine.methods import analyses
from engine.reading import Question, ReadSettings, limits, read, read_table
from tests.engine.reading.support import long, prices, question, reading, refusal, series, workbook
from tests.support import make_panel, with_gaps

TEXT = "date,Åbo,León\n1800-01,1.5,2\n1800-02,3,4.25\n"
EXPECTED = {("1800-01", "Åbo"): 1.5, ("1800-01", "León"): 2, ("1800-02", "Åbo"): 3, ("1800-02", "León"): 4.25}
ROWS = [["date", "Åbo", "León"], ["1800-01", 1.5, 2], ["1800-02", 3, 4.25]]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert prices(TEXT.replace("\n", line_end).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        *(TEXT.replace(",", mark) for mark in (";", "\t", "|", ", ", " ", "   ")),
        TEXT.replace(",", ";").replace(".", ","),
        "Prices, monthly\nBy Smith, J.\n" + TEXT.replace(",", ";").replace(".", ","),
        "sep=;\n" + TEXT.replace(",", ";"),
        TEXT.replace("\n", ",\n") + ",,,\n \n",
        TEXT.replace("Åbo,León", ' "Åbo", "León"'),
        TEXT.replace("1.5", '"1,5"').replace("4.25", '"4,25"'),
        unicodedata.normalize("NFD", TEXT),
        f"```csv\n{TEXT}```",
    ],
)
def test_separators_and_spacing(text):
    assert prices(text.encode()) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("北京", "gb18030"), ("臺北", "cp950"), ("Москва", "cp1251"), ("Łódź", "cp1250"), ("大阪", "cp932")],
)
def test_another_code_page_is_asked_about_with_its_spelling(name, encoding):
    content = f"year,{name}\n1800,1\n".encode(encoding)
    assert question(content).answers[encoding].startswith(name)
    assert reading(content, encoding=encoding).panel.markets == (name,)


def test_bare_ditto_marks_are_told_from_quoted_notes_of_several_lines():
    note = '"See Smith, 1999, p. 4\nand Jones, 2001, 7"'
    assert series(f"year,market,price,notes|1800,Ayr,1,{note}|1801,Ayr,2,") == {"1800": 1, "1801": 2}
    assert series('market,year,price|Ayr,1800,1|",1801,2|",1802,3') == {"1800": 1, "1801": 2, "1802": 3}
    assert series('market,year,month,price|Ayr,1800,1,5|",",2,6') == {"1800-01": 5, "1800-02": 6}
    assert series('year\tprice|1800\t5|1801\t"|1802\t"') == {"1800": 5, "1801": 5, "1802": 5}
    assert prices('year,market,price|1800,"Ayr,",",5"') == {("1800", "Ayr,"): 0.5}


def test_an_assumed_code_page_and_stray_bytes_are_mentioned():
    assert "Åbo, León (Western European)" in reading(TEXT.encode("cp1252")).report.cautions[0]
    mixed = reading(TEXT.encode().replace("ó".encode(), b"\xf3"))
    assert long(mixed.panel) == EXPECTED
    assert "stray" in mixed.report.cautions[0]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_whatever_their_name(kind):
    assert prices(workbook(kind, Notes=[["About these prices"]], Data=ROWS), name="prices.txt") == EXPECTED


def test_workbook_dates_mixed_with_text_and_numbers_that_are_never_thousands():
    rows = [
        ["date", "price"],
        ["1 Dec 1899", 1.234],
        [datetime.date(1900, 4, 1), 950],
        [datetime.datetime(1900, 5, 1), "12,5"],
    ]
    assert series(workbook(Sheet1=rows)) == {"1899-12": 1.234, "1900-04": 950, "1900-05": 12.5}


@pytest.mark.parametrize("version", [114, 118])
def test_stata_with_early_dates_labels_and_single_precision(version):
    file = io.BytesIO()
    frame = pd.DataFrame(
        {
            "date": np.array(["1550-01", "1550-02", "1550-03"], "datetime64[s]"),
            "market": pd.Categorical(["Ayr"] * 3),
            "price": np.array([12.3, np.nan, 1.234], np.float32),
        }
    )
    frame.to_stata(file, write_index=False, convert_dates={"date": "tm"}, version=version)
    assert reading(file.getvalue()).panel.to_long().to_numpy().tolist() == [
        ["1550-01", "Ayr", 12.3],
        ["1550-03", "Ayr", 1.234],
    ]


def test_a_market_to_each_sheet_or_file():
    expected = {("1800", "Ayr"): 1, ("1801", "Bath"): 2}
    assert (
        prices(workbook(Ayr=[["year", "price"], [1800, 1]], Bath=[["Jahr", "Preis"], [1801, 2]])) == expected
    )
    assert (
        long(read([("Ayr.csv", b"year,price\n1800,1"), ("Bath.tsv", b"year\tprice\n1801\t2")], {}).panel)
        == expected
    )


def test_sheets_are_asked_about_and_never_averaged():
    book = workbook(Old=ROWS, New=[ROWS[0], ["1800-02", 7, 8]])
    assert list(question(book).answers) == ["Old", "New", "all"]
    assert prices(book, sheet="old") == EXPECTED
    assert "no sheet “Nope”" in str(question(book, sheet="Nope"))
    assert "never averaged" in str(question(book, sheet="all", repeats="mean"))
    assert prices(book, sheet="Old,New", repeats="last")["1800-02", "Åbo"] == 7
    grains = workbook(Wheat=[["year", "price"], [1800, 1]], Rye=[["year", "price"], [1801, 2]])
    assert list(question(grains).answers) == ["Wheat", "Rye"]
    assert "must not be mixed" in str(question(grains, sheet="all"))


def test_files_in_different_units_are_not_joined_unasked():
    files = [
        ("a.csv", b"year,market,price (marks)\n1800,A,1"),
        ("b.csv", b"year,market,price (roubles)\n1801,A,2"),
    ]
    with pytest.raises(Question, match="several units"):
        read(files, {})


@pytest.mark.parametrize("frequency", ["daily", "weekly", "twice-monthly", "monthly", "quarterly", "annual"])
def test_our_own_export_reads_back_exactly(frequency):
    rng = np.random.default_rng(0)
    panel = make_panel(
        with_gaps(rng.normal(3, 1, (60, 3)), 0.2, rng), frequency, "1650", ["=A1", "B, b", 'C"']
    )
    again = reading(to_csv(panel.to_long(), ["Source: Smith, 2001, 4"]).encode()).panel
    assert again.calendar.frequency == frequency
    assert long(again) == long(panel)


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("MAX_PATH_BYTES", 20, "MB a file"),
        ("MAX_PRICES", 3, "4 prices"),
        ("MAX_MARKETS", 1, "2 markets"),
        ("MAX_SHEET_CELLS", 8, "stray cell"),
        ("MAX_PANEL_CELLS", 3, "2 months for 2 markets"),
    ],
)
def test_limits(monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    assert cause in refusal(TEXT.encode())


def test_a_workbook_is_measured_before_it_is_unpacked(monkeypatch):
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", 1)
    assert "row 1,048,576 and column 16,384" in refusal(file.getvalue())
    monkeypatch.setattr(limits, "MAX_WORKBOOK_CELLS", 8)
    assert "stray cell" in refusal(workbook("ods", Data=ROWS))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to over" in refusal(workbook(Data=ROWS))


CELLS = ["", "", "-", "1", "2", "12.5", "1,234", "0", "1800", "1801", "1800-01", "1800-02-30", "1800/01",
         "3/4/1800", "Jan", "Sep", "Q1", "date", "year", "month", "week", "market", "price", "min", "max",
         "s", "d", "Ayr", "Bath", "Idem", "Wheat", "Rye", "unit", "latitude", "longitude", "45s 6d", "$3",
"Total", "1800-W07"]  # fmt: skip


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), min_size=1, max_size=6))
def test_any_table_is_read_asked_about_or_refused(rows):
    content, options = "|".join(";".join(row) for row in rows), {}
    for _ in range(12):
        try:
            assert reading(content, **options).panel.nobs <= sum(map(len, rows))
            return
        except Question as asked:
            answer = next(iter(asked.answers))
            options[asked.setting] = f"{asked.choice.key}={answer}" if asked.choice.key else answer
        except InputError:
            return


def test_no_reader_setting_is_shadowed_by_an_analysis():
    taken = {name for analysis in analyses().values() for name in analysis.settings.model_fields}
    assert taken & set(ReadSettings.model_fields) == {"year_start", "commodity", "same_unit"}


def test_a_side_table_keeps_text_as_text_and_numbers_as_numbers():
    table = read_table(
        "x.csv", b"Covariates\n\nmarket;year;canal;when\nNA;1800;0,5;1800-01\nAyr;1801;-;1800-02\n"
    )
    assert table.index.tolist() == [4, 5]
    assert table.drop(columns="canal").to_numpy().tolist() == [
        ["NA", 1800, "1800-01"],
        ["Ayr", 1801, "1800-02"],
    ]
    np.testing.assert_array_equal(table.canal, [0.5, np.nan])
    with pytest.raises(InputError, match="row 2, column B “1,234”"):
        read_table("x.csv", b"market;people\nAyr;1,234")


def test_cells_are_trimmed_far_below_the_headings():
    rows = [f"{1800 + n},Ayr,{n + 1}" for n in range(40)]
    for blank in (" ", "\xa0"):
        assert len(prices("|".join(["year,market,price", *rows, f"1840{blank},Ayr,{blank}5"]))) == 41
