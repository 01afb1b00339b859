"""Finding the table in a side file: its encoding, its sheet, its headings, and where its notes begin."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.export import inert
from engine.places.names import fold
from engine.reading.cells.sources import read_grids
from engine.reading.grid import Grid, Indices, tidy
from engine.reading.notation.words import exact_role, is_remark
from engine.reading.read_settings import ReadSettings
from engine.reading.report import Question, Report, listed

_HEADING_ROWS = 50
_FOOTNOTE_MARK = re.compile(r"[*†‡#¹²³]|\(?[a-z0-9]\) ")
Merit = Callable[[list[str]], int]  # how many of a row's cells are headings that are looked for


@dataclass(frozen=True)
class SideTable:
    grid: Grid
    heading_row: int
    rows: Indices
    headings: dict[int, str]  # by column

    def texts(self, column: int) -> list[str]:
        return [tidy(text) for text in self.grid.texts(self.rows, column)]


class Names:
    """Finds a side file's names among the markets. Capitals and accents matter only if they have to."""

    def __init__(self, markets: Sequence[str], renamed: dict[str, str] | None = None) -> None:
        self.exact = {str(spelling): market for market in markets for spelling in (inert(market), market)}
        self.renamed = renamed or {}
        folded = pd.Series(list(markets), [fold(market) for market in markets], object)
        self.folded = folded[~folded.index.duplicated(keep=False)].to_dict()
        self.unknown: dict[str, None] = {}

    def match(self, name: str) -> str | None:
        name = self.renamed.get(name, name)
        return self.exact.get(name) or self.folded.get(fold(name))

    def find(self, name: str) -> str | None:
        """As `match`, and remembers a name that is not found."""
        if (found := self.match(name)) is None and name:
            self.unknown[name] = None
        return found


def _known_headings(cells: list[str]) -> int:
    return len({role for cell in cells if (role := exact_role(cell)) and role != "ignore"})


def open_side_table(
    name: str, content: bytes, report: Report, markets: Sequence[str] = (), merit: Merit = _known_headings
) -> SideTable:
    """The first of the sheets whose headings have most merit."""
    names = Names(markets)
    headed = [(*_heading_row(grid, merit), grid) for grid in _grids(name, content, report, names)]
    _, first, grid = max(headed, key=lambda found: found[0])
    if len(headed) > 1:
        report.note(f"Of {grid.file}, only the sheet “{grid.sheet}” was read.")
    body = _without_notes(grid, first, names, report)
    used = np.flatnonzero(grid.filled[np.r_[first, body]].any(axis=0))
    if (
        grid.lengths is not None
        and (overlong := body[grid.filled[body, grid.lengths[first] :].any(axis=1)]).size
    ):
        raise InputError(f"Row {overlong[0] + 1} of “{grid.name}” has more cells than there are headings.")
    return SideTable(grid, first, body, {column: tidy(grid.cell(first, column)) for column in used.tolist()})


def _grids(name: str, content: bytes, report: Report, names: Names) -> list[Grid]:
    """An encoding that the file does not state is the one that spells most markets rightly."""
    own = Report(ReadSettings(encoding=report.settings.encoding))
    try:
        grids = read_grids(name, content, own)
    except Question as question:
        grids, most = [], -1
        for page in question.answers:
            with suppress(InputError):
                tried = read_grids(name, content, Report(ReadSettings(encoding=page)))
                texts = [text for text in tried[0].cells.unique().to_pylist() if not text.isascii()]
                if (matched := sum(bool(names.match(tidy(text))) for text in texts)) > most:
                    grids, most, spelling = tried, matched, question.answers[page]
        if not grids:
            raise InputError(f"“{name}” is not text in any known encoding. Save it as UTF-8.") from None
        if not most:
            report.caution(
                f"{name} is not in UTF-8 and was read as {spelling}. If so wrongly, save it as UTF-8."
            )
    report.cautions += own.cautions
    report.choices |= {key: choice for key, choice in own.choices.items() if choice.setting == "encoding"}
    return grids


def _heading_row(grid: Grid, merit: Merit) -> tuple[int, int]:
    """Its merit and its number. Failing known headings, the first row about as full as those below it."""
    counts = grid.filled.sum(axis=1)
    rows = np.flatnonzero(counts)
    full = int(np.argmax(counts[rows] >= max(min(2, counts.max()), np.median(counts[rows]) - 1)))
    merits = [merit([tidy(text) for text in grid.row(row)[:50]]) for row in rows[:_HEADING_ROWS]]
    best = int(np.argmax(merits))
    # A title may be split at its commas, and one known word below the first row may as well be a name.
    sure = merits[best] > 1 or (merits[best] and counts[rows[best]] > max(1, *counts[rows[:best]], 0))
    return merits[best], int(rows[best if sure else full])


def _without_notes(grid: Grid, first: int, names: Names, report: Report) -> Indices:
    """The rows below the headings, but for footnotes, comments and the headings again."""
    counts = grid.filled.sum(axis=1)
    rows = np.flatnonzero(counts[first + 1 :]) + first + 1
    leading = grid.texts(rows, grid.filled.argmax(axis=1)[rows])
    headings = grid.row(first)
    opening = next(filter(None, headings))
    keep, notes, at_foot = np.ones(len(rows), bool), [], True
    for position in reversed(range(len(rows))):
        row, text = rows[position], leading[position]
        if text == opening and grid.row(row) == headings:
            keep[position] = False
        elif at_foot or text[0] == "#":
            marked = is_remark(text) or (text != "*" and _FOOTNOTE_MARK.match(text))
            alone = counts[row] == 1 < counts[first] and (len(text.split()) > 3 or not counts[row - 1])
            if (marked or alone) and not names.match(tidy(text)):
                keep[position] = False
                notes.append(tidy(text)[:40])
            else:
                at_foot = False
    if notes:
        report.note(f"In {grid.name}, these were taken for notes: {listed(notes[::-1], 3)}.")
    return rows[keep]
