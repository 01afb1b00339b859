"""A journal's table says the same on the page and in Word, LaTeX and Excel, and users' text stays text."""

import io
import shutil
import subprocess

import docx
import openpyxl
import pandas as pd

from components.frame.blocks import Table
from components.frame.journal import Entry, Journal, Line
from components.sharing import report
from components.sharing.downloads import Download
from tests.support import require

HOSTILE = "=A1 & <b>50%_</b>"
JOURNAL = Journal(
    "Pairs",
    [("Level", "Before"), ("Level", HOSTILE), ("", "Ratio")],
    [
        Line("León", [Entry("44", "(38–51)", 44.123), Entry("–"), Entry("0.66", "", 0.661, "†")], "A. Gap"),
        Line(HOSTILE, [Entry("1"), Entry("2"), Entry("3")], "B. Markets"),
    ],
    ["† Fragile."],
)


def written(extension):
    file = io.BytesIO()
    Download(f"t.{extension}", pd.DataFrame({"x": [1.5]}), ("Title", "Source: S.", "More"), JOURNAL).write(
        file
    )
    file.seek(0)
    return file


def test_word_spans_its_headings_and_puts_intervals_beneath():
    document = docx.Document(written("docx"))
    rows = [[cell.text for cell in row.cells] for row in document.tables[0].rows]
    assert rows[0] == ["", "Level", "Level", ""] and rows[1][2] == HOSTILE
    assert rows[3:5] == [["León", "44", "–", "0.66†"], ["", "(38–51)", "", ""]]
    assert document.paragraphs[1].text == "† Fragile. Source: S."


def test_excel_holds_full_numbers_shown_as_printed():
    book = openpyxl.load_workbook(written("xlsx"))
    sheet = book["Table"]
    assert (sheet["B5"].value, sheet["D5"].number_format) == (44.123, "#,##0.00\\†")
    assert (sheet["C3"].value, sheet["C3"].data_type) == (HOSTILE, "s") and book["Numbers"]["A2"].value == 1.5


def test_latex_compiles(tmp_path):
    require(shutil.which("pdflatex") and shutil.which("pdftotext"), "pdflatex")
    opening = rb"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_bytes(opening + b"\n" + written("tex").read() + rb"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "t.pdf", "-"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert all(words in text for words in ("Title", "(38–51)", "=A1 & <b>50%", "Fragile"))


def test_the_report_escapes_it():
    html = report._table(Table("Title", pd.DataFrame(), journal=JOURNAL), "Source")
    assert "<b>" not in html and '<th colspan="2" scope="colgroup">Level</th>' in html
