"""Tables for Word, read back with python-docx."""

import io

import docx
import numpy as np
import pandas as pd
import pytest

import app
from components.sharing.word import require_size, table_document
from engine.errors import InputError


def cells_of(document):
    return [[cell.text for cell in row.cells] for row in document.tables[0].rows]


def test_a_table_keeps_its_text_as_text_with_its_title_above_and_source_beneath():
    table = pd.DataFrame({"market": ["</w:t>A & B", "Łódź\x07"], "half_life": [1.23456789, np.nan]})
    document = docx.Document(io.BytesIO(table_document(table, ["Pairs <1>", "Source: a ledger."])))
    assert cells_of(document) == [["market", "half_life"], ["</w:t>A & B", "1.235"], ["Łódź ", ""]]
    assert [paragraph.text for paragraph in document.paragraphs] == ["Pairs <1>", "Source: a ledger."]


def test_a_wide_table_turns_the_page_and_one_too_wide_is_refused():
    page = docx.Document(
        io.BytesIO(table_document(pd.DataFrame(np.full((1, 18), -1 / 3)), ["Wide"]))
    ).sections[0]
    assert page.page_width > page.page_height
    with pytest.raises(InputError, match=r"64 columns.*Excel"):
        require_size(pd.DataFrame(np.ones((1, 64))))


def test_a_results_table_downloads_for_word_with_the_rows_of_its_csv(home):
    client = app.server.test_client()
    word, csv = (
        client.get(f"/download/prices/3/r0-0.{kind}?data=england-simulated&end=1771")
        for kind in ("docx", "csv")
    )
    table = pd.read_csv(io.BytesIO(csv.data), comment="#", encoding="utf-8-sig")
    document = docx.Document(io.BytesIO(word.data))
    assert [row[0] for row in cells_of(document)] == ["market", *table.market]
    assert "SIMULATED" in document.paragraphs[1].text


def test_no_column_is_narrower_than_its_heading_and_a_wide_table_is_continued():
    from PIL import ImageFont

    from components.frame.browser_code import ASSETS

    names = [f"{word}_{n}" for n in range(5) for word in ("half_life_loadings", "shock_correlation", "p")]
    table = pd.DataFrame(np.full((2, 15), -1 / 3), columns=names).assign(market=["Ely", "Wymondham"])
    document = docx.Document(io.BytesIO(table_document(table[["market", *names]], ["Wide"])))
    page, headings = document.sections[0], [cell for part in document.tables for cell in part.rows[0].cells]
    assert len(document.tables) > 1 and [c.text for c in headings if c.text != "market"] == names
    # Measured in a real font: Arial's plain letters are about as wide as Times's bold ones.
    font = ImageFont.truetype(ASSETS / "vendor" / "LiberationSans-Regular.ttf", 100)
    for cell in headings:
        assert font.getlength(cell.text) / 100 * cell.paragraphs[0].runs[0].font.size.pt + 7 <= cell.width.pt
    for part in document.tables:
        assert [cell.text for cell in part.columns[0].cells] == ["market", "Ely", "Wymondham"]
        assert sum(cell.width for cell in part.rows[0].cells) <= page.page_width - 2 * page.left_margin
