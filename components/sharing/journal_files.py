"""A journal's table for Word, LaTeX and Excel. Each interval has a row of its own, under its figure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO, Any, Literal
from xml.sax.saxutils import escape

import pandas as pd

from components.frame.journal import Journal, Line
from components.sharing.word_tables import add_rows, clean, fitted_widths, rules
from engine.export import latex_comments, write_cell, write_sheet
from engine.latex_text import latex_text

WIDE = 5  # columns, from which LaTeX takes a smaller type
LATEX_ROWS = (38, 50)  # that fit a page with the notes, in each type
LONGEST_LABEL = 24  # letters; longer ones wrap


@dataclass(frozen=True)
class _Row:
    kind: Literal["spanning", "heading", "panel", "figures", "beneath"]
    cells: Sequence[tuple[str, int]]  # each text, with the columns that it spans
    values: Sequence[float | None] = ()


def _rows(journal: Journal) -> Iterator[_Row]:
    def single(*texts: str) -> list[tuple[str, int]]:
        return [(text, 1) for text in texts]

    if journal.spans:
        yield _Row("spanning", [("", 1), *journal.spans])
    yield _Row("heading", single(journal.stub, *(own for _, own in journal.columns)))
    for name, lines in journal.panels:
        if name:
            yield _Row("panel", [(name, len(journal.columns) + 1)])
        for line in lines:
            texts = (entry.text + entry.mark for entry in line.entries)
            yield _Row(
                "figures", single(line.label, *texts), [None, *(entry.value for entry in line.entries)]
            )
            for smaller in zip(*((entry.beneath, entry.counts) for entry in line.entries), strict=True):
                yield from [_Row("beneath", single("", *smaller))] * any(smaller)


def notes_of(journal: Journal) -> str:
    return " ".join([*journal.printed_notes, *journal.notes])


def journal_latex(journal: Journal, header: Sequence[str]) -> str:
    """Floating tables for the booktabs package. `header` is the title, the source, and then comments.

    A float cannot break across pages, so a long table is continued in another, between panels if it can be.
    """
    pages: list[list[Line]] = [[]]
    for _, lines in journal.panels:
        for number, line in enumerate(lines):
            coming = replace(journal, lines=[*pages[-1], *([line] if number else lines)])
            if pages[-1] and len(list(_rows(coming))) > LATEX_ROWS[len(journal.columns) >= WIDE]:
                pages.append([])
            pages[-1].append(line)
    floats = latex_comments(header)
    for number, lines in enumerate(pages):
        notes = f"{notes_of(journal)} {header[1]}" if lines is pages[-1] else ""
        floats += [r"\addtocounter{table}{-1}"] * bool(number)
        floats += _latex_float(
            replace(journal, lines=lines), header[0] + " (continued)" * bool(number), notes
        )
    return "\n".join(floats) + "\n"


def _latex_float(journal: Journal, title: str, notes: str) -> list[str]:
    body = []
    for row in _rows(journal):
        texts = [latex_text(text) for text, _ in row.cells]
        if row.kind == "panel":
            body += [r"\addlinespace", rf"\multicolumn{{{row.cells[0][1]}}}{{l}}{{\textit{{{texts[0]}}}}} \\"]
            continue
        cells = [
            rf"\multicolumn{{{span}}}{{c}}{{{text}}}"
            if span > 1
            else rf"{{\scriptsize {text}}}"
            if text and row.kind == "beneath"
            else text
            for text, (_, span) in zip(texts, row.cells, strict=True)
        ]
        body.append(" & ".join(cells) + r" \\")
        column = 1
        for text, span in row.cells if row.kind == "spanning" else ():
            body += [rf"\cmidrule(lr){{{column}-{column + span - 1}}}"] * bool(text)
            column += span
        body += [r"\midrule"] * (row.kind == "heading")
    stub = r"p{0.24\linewidth}" if max(len(line.label) for line in journal.lines) > LONGEST_LABEL else "l"
    return [
        r"\begin{table}",
        r"\centering\small"
        if len(journal.columns) < WIDE
        else r"\centering\scriptsize\setlength{\tabcolsep}{2pt}",
        rf"\caption{{{latex_text(title)}}}",
        rf"\begin{{tabular}}{{{stub}{'c' * len(journal.columns)}}}",
        r"\toprule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {latex_text(notes)}}}",
        r"\end{table}",
    ]


def plain_table(journal: Journal) -> pd.DataFrame:
    """Its texts in plain columns, by which to size them. An interval is not broken at its spaces."""
    rows = [
        [row.cells[0][0], *(text.replace(" ", ".") for text, _ in row.cells[1:])]
        for row in _rows(journal)
        if row.kind in ("figures", "beneath")
    ]
    return pd.DataFrame(rows, columns=[journal.stub, *(own for _, own in journal.columns)])


def add_journal(document: Any, journal: Journal) -> None:
    """To a Word document, without its notes."""
    widths, points = fitted_widths(document, plain_table(journal))
    rows = []
    for row in _rows(journal):
        cells, column = [], 0
        heading = row.kind in ("spanning", "heading")
        look = "<w:b/>" * heading + "<w:i/>" * (row.kind == "panel")
        look += f'<w:sz w:val="{2 * points - 2 * (row.kind == "beneath")}"/>'
        spacing = "<w:keepNext/>" * (row.kind != "beneath") + '<w:spacing w:before="100"/>' * (
            row.kind == "panel"
        )
        for text, span in row.cells:
            ruled = row.kind == "heading" or (heading and bool(text))
            rule = f"<w:tcBorders>{rules('bottom')}</w:tcBorders>" * ruled
            width, side = sum(widths[column : column + span]), "center" if column else "left"
            cells.append(
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{span}"/>{rule}'
                f'</w:tcPr><w:p><w:pPr><w:pStyle w:val="Cell"/>{spacing}<w:jc w:val="{side}"/></w:pPr><w:r>'
                f'<w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(clean(text))}</w:t></w:r></w:p>'
                "</w:tc>"
            )
            column += span
        rows.append(f"<w:tr>{'<w:trPr><w:tblHeader/></w:trPr>' * heading}{''.join(cells)}</w:tr>")
    add_rows(document, "".join(rows), widths)


def write_journal_excel(
    file: IO[bytes], journal: Journal, numbers: pd.DataFrame, header: Sequence[str]
) -> None:
    """The table as printed, its numbers in plain columns, and its source, each on a sheet."""
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, last = book.add_worksheet("Table"), len(journal.columns)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, min(max(len(line.label) for line in journal.lines) + 2, 50))
        sheet.set_column(1, last, 16)
        write_cell(sheet, 0, 0, header[0], book.add_format({"bold": True}))
        rows = list(_rows(journal))
        for number, row in enumerate(rows, 1):
            column = 0
            for place, (text, span) in enumerate(row.cells):
                look: dict[str, Any] = {
                    "align": "center" if place else "left",
                    "bold": row.kind in ("spanning", "heading"),
                    "italic": row.kind == "panel",
                    "text_wrap": row.kind == "heading",
                    "font_size": 9 if row.kind == "beneath" else 11,
                    "top": int(number == 1),
                    "bottom": int(
                        row.kind == "heading"
                        or number == len(rows)
                        or (row.kind == "spanning" and bool(text))
                    ),
                }
                value = row.values[place] if row.values else None
                if value is not None:
                    look["num_format"] = _number_format(text)
                style = book.add_format(look)
                if span > 1:
                    sheet.merge_range(number, column, number, column + span - 1, "", style)
                sheet.write_blank(number, column, None, style)
                write_cell(sheet, number, column, text if value is None else value, style)
                column += span
        note = book.add_format({"font_size": 9, "text_wrap": True, "valign": "top"})
        sheet.merge_range(len(rows) + 1, 0, len(rows) + 8, max(last, 1), "", note)
        write_cell(sheet, len(rows) + 1, 0, f"{notes_of(journal)} {header[1]}", note)
        write_sheet(book, "Numbers", numbers)
        write_sheet(book, "About", pd.DataFrame({"About this table": list(header)}))


def _number_format(text: str) -> str:
    """Shows a full-precision number as it is printed, with its mark."""
    mark = text.lstrip("0123456789.,-−")
    decimals = len(text.removesuffix(mark).partition(".")[2])
    return "#,##0" + ("." + "0" * decimals) * bool(decimals) + "".join(f"\\{letter}" for letter in mark)
