"""Reading small files written in the tests."""

import io

import pytest

from engine.errors import InputError
from engine.reading import Question, read


def reading(content, name="prices.csv", **options):
    """Text is written with | for a line end."""
    if isinstance(content, str):
        content = content.replace("|", "\n").encode() + b"\n"
    return read([(name, content)], {key: str(value) for key, value in options.items()})


def long(panel):
    return {(date, market): round(price, 6) for date, market, price in panel.to_long().to_numpy()}


def prices(content, **options):
    return long(reading(content, **options).panel)


def series(content, **options):
    """The prices of a table with one market, by date."""
    found = prices(content, **options)
    assert len({market for _, market in found}) == 1
    return {date: price for (date, _), price in found.items()}


def question(content, **options):
    with pytest.raises(Question) as raised:
        reading(content, **options)
    return raised.value


def refusal(content, **options):
    with pytest.raises(InputError) as raised:
        reading(content, **options)
    assert not isinstance(raised.value, Question)
    return str(raised.value)


def set_aside(found):
    return {cell: reason for _, cell, _, reason in found.report.cells_set_aside().to_numpy()}


def workbook(kind="xlsx", **sheets):
    import pandas as pd

    file = io.BytesIO()
    if kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value)
        book.save(file)
    else:
        with pd.ExcelWriter(file, engine={"xlsx": "xlsxwriter", "ods": "odf"}[kind]) as writer:
            for title, rows in sheets.items():
                pd.DataFrame(rows, dtype=object).to_excel(writer, sheet_name=title, header=False, index=False)
    return file.getvalue()
