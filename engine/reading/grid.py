"""A sheet as text cells, whatever kind of file it came from."""

import re
import string
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

File = tuple[str, bytes]  # name and content
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
_BLOCK, _FEW_CELLS, _HEADINGS = 1 << 15, 32, 32
_ASCII_BLANKS = " \t\r\n\x00\x1a"
_BLANKS = _ASCII_BLANKS + "\xa0\u2009\u200b\u202f\u3000\ufeff"
# An apostrophe before a formula's first sign is what spreadsheets and our own exports add to keep it text.
_INVISIBLE = re.compile(
    r"^'(?=[=+@-])|\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\ufeff]"
)
_FULL_WIDTH = {ord(letter) + 0xFEE0: letter for letter in string.ascii_letters + string.digits}


def tidy(text: str) -> str:
    """One spelling for a name: composed accents, single spaces, nothing invisible."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_FULL_WIDTH)).split())


def column_letters(column: int) -> str:
    """A, B... Z, AA, as in a spreadsheet."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_position(address: str) -> tuple[int, int]:
    """The row and column of `B5`, from 0."""
    letters, row = re.findall(r"\d+|\D+", address.upper())
    return int(row) - 1, sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def distinct(cells: pa.Array) -> tuple[Indices, list[str]]:
    """Each cell's number among the distinct texts, and those texts in order of appearance."""
    encoded = cells.dictionary_encode()
    return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows and columns count from 0. Cells are trimmed and stored column after column."""

    file: str
    sheet: str
    cells: pa.Array
    height: int
    width: int
    separator: str = ""  # of a text file
    typed: Mask | None = None  # cells that a workbook stored as numbers, so that their point is decimal
    lengths: Indices | None = None  # the number of fields in each line of a text file, where they differ

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @cached_property
    def _offsets(self) -> NDArray[np.int32]:
        return np.frombuffer(self.cells.buffers()[1], np.int32, len(self.cells) + 1)

    @cached_property
    def filled(self) -> Mask:
        return (self._offsets[1:] > self._offsets[:-1]).reshape(self.width, self.height).T

    @cached_property
    def _letters(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.cells.buffers()[2], np.uint8)

    @cached_property
    def _first_letters(self) -> NDArray[np.uint8]:
        """Of an empty cell, the next one's. In blocks, because NumPy widens the positions first."""
        first, starts = np.empty(len(self.cells), np.uint8), self._offsets[:-1]
        for block in range(0, len(first), _BLOCK):
            self._letters.take(starts[block : block + _BLOCK], mode="clip", out=first[block : block + _BLOCK])
        return first

    @cached_property
    def starts_with_digit(self) -> Mask:
        return (self._first_letters - np.uint8(ord("0")) < 10).reshape(
            self.width, self.height
        ).T & self.filled

    @cached_property
    def holds_number(self) -> Mask:
        """Cells that begin with a digit, or with one after a sign, as .5, [12] and £2 do."""
        first, starts = self._first_letters, self._offsets
        found = self.starts_with_digit.T.flatten()
        odd = np.flatnonzero((first < ord("0")) | (first == ord("[")) | (first == 0xC2))
        for signs, length in ((b".,-[($", 1), (b"\xc2", 2)):
            signed = odd[np.isin(first[odd], list(signs)) & (starts[odd + 1] - starts[odd] > length)]
            found[signed] = self._letters[starts[signed] + length] - np.uint8(ord("0")) < 10
        return found.reshape(self.width, self.height).T

    def _positions(self, rows: ArrayLike, columns: ArrayLike) -> Indices:
        return (np.asarray(columns, np.int64) * self.height + np.asarray(rows, np.int64)).ravel()

    def take(self, rows: ArrayLike, columns: ArrayLike) -> pa.Array:
        positions = self._positions(rows, columns)
        run = len(positions) > 1000 and positions[-1] - positions[0] == len(positions) - 1
        if run and (positions[1:] > positions[:-1]).all():  # a slice copies nothing
            return self.cells.slice(positions[0], len(positions))
        return self.cells.take(positions)

    def texts(self, rows: ArrayLike, columns: ArrayLike) -> list[str]:
        positions = self._positions(rows, columns)
        if len(positions) > _FEW_CELLS:
            return self.cells.take(positions).to_pylist()
        letters = self._letters.data  # calling Arrow takes longer than reading a few cells
        spans = zip(self._offsets[positions].tolist(), self._offsets[positions + 1].tolist(), strict=True)
        return [str(letters[start:end], "utf-8") for start, end in spans]

    def row(self, row: int) -> list[str]:
        return self.texts(row, np.arange(self.width))

    def cell(self, row: int, column: int) -> str:
        return self.cells[int(column) * self.height + int(row)].as_py()

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(int(column))}{row + 1}"

    def quote(self, row: int, column: int) -> str:
        """A cell for a message: `row 7, column C “abc”`."""
        text = tidy(self.cell(row, column)[:200])
        shown = f" “{text[:40]}{'…' if len(text) > 40 else ''}”" if text else ""
        return f"row {row + 1}, column {column_letters(int(column))}{shown}"


def join_columns(columns: Iterable[Sequence[pa.Array]]) -> pa.Array:
    """The cells of a grid, from each column's pieces."""
    pieces = [piece for column in columns for piece in column]
    return pa.concat_arrays(
        [part for piece in pieces for part in _trimmed(piece)] or [pa.array([], pa.string())]
    )


def _trimmed(cells: pa.Array) -> list[pa.Array]:
    """Dates and numbers rarely hold a space or anything but ASCII, and looking is quicker than trimming."""
    if not len(cells):
        return []
    _, offsets, content = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    letters, body = np.frombuffer(content or b"", np.int8), starts[min(_HEADINGS, len(cells))]
    if letters[body : starts[-1]].min(initial=127) <= ord(" "):
        is_ascii = letters.min() >= 0
        return [pc.ascii_trim(cells, _ASCII_BLANKS) if is_ascii else pc.utf8_trim(cells, _BLANKS)]
    if letters[starts[0] : body].min(initial=127) <= ord(" "):
        return [pc.utf8_trim(cells[:_HEADINGS], _BLANKS), cells[_HEADINGS:]]
    return [cells]


def columns_of(rows: Sequence[Sequence[str]], width: int) -> list[pa.Array]:
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return columns + [pa.repeat("", len(rows))] * (width - len(columns))
