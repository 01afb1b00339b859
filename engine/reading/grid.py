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
_BLANKS = " \t\r\n\x00\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"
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
    def starts_with_digit(self) -> Mask:
        first = np.frombuffer(self.cells.buffers()[2], np.uint8).take(self._offsets[:-1], mode="clip")
        return ((first >= ord("0")) & (first <= ord("9"))).reshape(self.width, self.height).T & self.filled

    @cached_property
    def holds_number(self) -> Mask:
        """Cells that begin with a digit, or with one after a sign, as .5, [12] and £2 do."""
        letters, starts = np.frombuffer(self.cells.buffers()[2], np.uint8), self._offsets[:-1]
        found = self.starts_with_digit.T.flatten()
        first = letters.take(starts, mode="clip")
        for signs, length in ((b".,-[($", 1), (b"\xc2", 2)):
            is_sign = np.isin(np.arange(256), list(signs))
            signed = np.flatnonzero(is_sign[first])
            signed = signed[self._offsets[signed + 1] - starts[signed] > length]
            found[signed] = letters[starts[signed] + length] - np.uint8(ord("0")) < 10
        return found.reshape(self.width, self.height).T

    def take(self, rows: ArrayLike, columns: ArrayLike) -> pa.Array:
        positions = np.ravel(np.asarray(columns, np.int64) * self.height + np.asarray(rows, np.int64))
        run = len(positions) > 1000 and positions[-1] - positions[0] == len(positions) - 1
        if run and (positions[1:] > positions[:-1]).all():  # a slice copies nothing
            return self.cells.slice(positions[0], len(positions))
        return self.cells.take(positions)

    def texts(self, rows: ArrayLike, columns: ArrayLike) -> list[str]:
        return self.take(rows, columns).to_pylist()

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
    return pa.concat_arrays([_trimmed(piece) for piece in pieces] or [pa.array([], pa.string())])


def _trimmed(cells: pa.Array) -> pa.Array:
    """Dates and numbers rarely hold a space or anything but ASCII, and looking is quicker than trimming."""
    letters = np.frombuffer(cells.buffers()[2] or b"", np.int8)
    return pc.utf8_trim(cells, _BLANKS) if letters.size and letters.min() <= ord(" ") else cells


def columns_of(rows: Sequence[Sequence[str]], width: int) -> list[pa.Array]:
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return columns + [pa.repeat("", len(rows))] * (width - len(columns))
