import csv
import io

import numpy as np
import openpyxl
import pandas as pd

from engine import export

NAMES = ["=1+1", "+cmd", "@x", "-Lyon", "{=A1}", 'a "b", c', "<b>&_%", "http://example.org", "Åbo"]
TABLE = pd.DataFrame({"=market": NAMES, "value": [-1 / 3, np.nan, np.inf, 1, 2, 3, 4, 5, 6]})


def test_csv_keeps_full_precision_and_no_cell_is_a_formula():
    text = export.to_csv(TABLE, ["Title,=1+1\n=2+2"])
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "+", "@", "-"))] == [repr(-1 / 3)]
    assert 'a "b", c' in cells and "'=1+1" in cells


def test_excel_holds_names_as_text():
    book = openpyxl.load_workbook(io.BytesIO(export.to_excel(TABLE, ["=Source"])))
    names = [row[0] for row in book["Table"].iter_rows()]
    assert [cell.value for cell in names] == ["=market", *NAMES]
    assert {cell.data_type for cell in [*names, book["About"]["A2"]]} == {"s"}
    assert book["Table"]["B2"].value == -1 / 3


def test_latex_escapes_text():
    text = export.to_latex(pd.DataFrame({"half_life": [r"\input{x} & 5%"], "n": [2.5]}), ["a\nb"])
    assert r"\textbackslash{}input\{x\} \& 5\% & 2.5 \\" in text
    assert text.startswith("% a b\n\\begin{tabular}{lr}") and r"half\_life" in text


def test_a_table_written_in_blocks_is_the_same_table(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "BLOCK_CELLS", 6)
    names = [*NAMES[:-1], "<r>&</r>"]
    table = TABLE.assign(**{"=market": names}, count=pd.array([None, *range(8)], "Int64"), sure=True)
    as_csv, as_excel, shares = io.BytesIO(), io.BytesIO(), []
    export.write_csv(as_csv, table, ["Title"])
    assert as_csv.getvalue().decode() == export.to_csv(table, ["Title"])
    export.write_excel(as_excel, table, ["Title"], lambda share, _: shares.append(share), tmp_path)
    rows = list(openpyxl.load_workbook(as_excel)["Table"].values)
    assert [row[0] for row in rows[1:]] == names and shares == sorted(shares) and len(shares) == 8
    assert [row[1:] for row in rows[1:4]] == [(-1 / 3, None, True), (None, 0, True), ("inf", 1, True)]
