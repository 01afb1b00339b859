import datetime
import io
import struct

import pytest

from tests.engine.reading.support import prices, refusal, series

EXPECTED = {("1800", "Ayr"): 1.5, ("1801", "Ayr"): 2, ("1800", "Ely"): 3}


def test_a_web_table_with_tall_cells_and_footnotes():
    page = (
        "<html><style>td {}</style><p>Wheat</p><TABLE><tr><th>Market<th>Year<th>Price"
        "<tr><td rowspan=2><b>Ayr</b><td>1800<td>1.5<tr><td>1801<td>2<sup>1</sup>"
        "<tr><td>Ely&nbsp;<td>1800<td>3</TABLE>"
    )
    assert prices(page.encode(), name="export.xls") == EXPECTED
    assert prices(page.encode("utf-16"), name="export.xls") == EXPECTED
    assert "web page" in refusal(b"<html><frameset></frameset></html>")
    assert "limit" in refusal(b"<table><tr><td colspan=999999>1</td></tr></table>")


def test_excel_2003_xml():
    def row(*cells):
        return (
            "<Row>"
            + "".join(f'<Cell ss:Index="{n}"><Data>{c}</Data></Cell>' for n, c in enumerate(cells, 1) if c)
            + "</Row>"
        )

    rows = row("year", "Ely", "Ayr") + row(1800, 3, 1.5) + row(1801, None, 2)
    xml = (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'
    )
    assert prices(xml.encode(), name="export.xls") == EXPECTED


def test_excel_4():
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    content = record(0x409, struct.pack("<HHH", 0, 0x10, 0))
    for r, row in enumerate([["year", "Ayr", "Ely"], [1800, 1.5, 3], [1801, 2]]):
        for c, cell in enumerate(row):
            where = struct.pack("<HHH", r, c, 0)
            text = isinstance(cell, str)
            content += record(
                0x203 + text,
                where + (struct.pack("<H", len(cell)) + cell.encode() if text else struct.pack("<d", cell)),
            )
    assert prices(content + record(0x0A, b"")) == EXPECTED
    assert "very old Excel" in refusal(content[:-5])


@pytest.mark.parametrize("zero", [30, 31])
@pytest.mark.parametrize("day", [1, 28])
def test_date_cells_before_1900_however_they_are_counted(zero, day):
    import xlsxwriter

    dates = [datetime.date(year, month, day) for year in (1898, 1899, 1901) for month in range(1, 13)]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, as_date = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(0, 0, ["date", "price"])
        for row, date in enumerate(dates, 1):
            sheet.write(
                row, 0, (date - datetime.date(1899, 12, zero if date.year < 1900 else 30)).days, as_date
            )
            sheet.write(row, 1, 7.5)
    assert list(series(file.getvalue(), recorded="daily")) == [date.isoformat() for date in dates]


def test_fixed_width_keeps_prices_in_their_columns():
    text = "year     Ely  St Ives|-----------------|1800     3.0      1.5|1801              2.0"
    assert prices(text) == {("1800", "Ely"): 3, ("1800", "St Ives"): 1.5, ("1801", "St Ives"): 2}
    days = "date         Ayr  Ely|13 Nov 1770       4.5|20 Nov 1770  3.5  5.5"
    assert prices(days) == {
        ("1770-11-13", "Ely"): 4.5,
        ("1770-11-20", "Ayr"): 3.5,
        ("1770-11-20", "Ely"): 5.5,
    }


def test_fixed_width_pounds_shillings_and_pence():
    text = "Year  Ayr       Ely|      £  s  d   £  s  d|1681  6     6   1 10|1682     6  3   2     9"
    assert prices(text) == {
        ("1681", "Ayr"): 120.5,
        ("1681", "Ely"): 30,
        ("1682", "Ayr"): 6.25,
        ("1682", "Ely"): 40.75,
    }
    assert "fixed-width" in refusal("Year  Ayr|      L.s.d.|1681 16 4 11|1682 7 16 8")
