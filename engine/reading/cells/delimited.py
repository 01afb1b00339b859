"""Separated text to a grid. Arrow reads regular files; the csv module reads ragged ones."""

import csv
import io
import re
import statistics
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.decoding import as_utf8
from engine.reading.cells.fixed_width import split_by_position
from engine.reading.grid import Grid, columns_of, join_columns
from engine.reading.read_settings import SEPARATORS
from engine.reading.report import Choice, Report

_SAMPLE_BYTES = 200_000
_HARD_SPACE = "\xa0".encode()
_TWO_NUMBERS = re.compile(r"[0-9][,;|\t ](.*[,;|\t ])?[0-9.]+ *(?:$|[,;|\t ])")
_SHORT_ROWS = 200
_BATCH_ROWS = 20_000


def read_delimited(name: str, content: bytes, report: Report) -> Grid:
    text = as_utf8(name, content, report)
    if 2 * _HARD_SPACE in text[:_SAMPLE_BYTES]:  # a web page lines its columns up with these
        text = text.replace(_HARD_SPACE, b" ")
    choice = Choice("separator", "What separates the columns?", {word: word for word in SEPARATORS})
    separator = SEPARATORS[report.decide(choice, _guess_separator(text))]
    spaced = separator == " "
    text = _with_row_names_headed(name, text, separator)
    if spaced:
        if b'"' not in text and (rows := split_by_position(name, text.decode())):
            report.note(f"{name} has fixed-width columns, and its cells were read by their position.")
            width = max(map(len, rows))
            return Grid(name, "", join_columns([c] for c in columns_of(rows, width)), len(rows), width, " ")
        # Names keep their single spaces if the columns are set off by wider ones.
        gap = rb" {2,}" if re.search(rb"\S {2,}\S", text[:_SAMPLE_BYTES]) else rb" +"
        text, separator = re.sub(gap, b"\t", re.sub(rb"(?m)^ +| +(?=\r?$)", b"", text)), "\t"
    if b'"' not in text:
        grid = _parse(name, text, separator)
        return replace(grid, separator=" ") if spaced else grid
    grid = _parse(name, _mark_bare_dittos(text, separator), separator)
    if (row := _swallowed_row(grid)) is not None:
        raise InputError(f"Row {row + 1} of “{name}” opens a quotation mark that it does not close.")
    return grid


def _with_row_names_headed(name: str, text: bytes, separator: str) -> bytes:
    """R writes each row's name in quotation marks, and no heading over them."""
    if not re.match(rb'"[^\n]*\n"', text[:_SAMPLE_BYTES]):
        return text
    first, *rest = map(len, islice(_records(name, text, separator), 50))
    return b'""' + separator.encode() + text if first > 1 and set(rest) == {first + 1} else text


def split_single_column(grid: Grid, report: Report) -> Grid:
    """A sheet into whose first column whole lines of text were pasted, or a CSV file was opened."""
    if grid.width != 1 or grid.height < 3:
        return grid
    lines = grid.cells.to_pylist()
    if sum(bool(_TWO_NUMBERS.search(line[:200])) for line in lines[:200]) <= len(lines[:200]) / 2:
        return grid
    try:
        split = read_delimited(grid.file, "\n".join(lines).encode(), report)
    except InputError:
        return grid
    report.note(f"Each row of {grid.name} stands in one cell, and was split into columns.")
    return replace(split, sheet=grid.sheet)


def _mark_bare_dittos(text: bytes, separator: str) -> bytes:
    """A quotation mark that is a whole cell is a ditto mark, and must not open a quotation."""
    ends = re.escape(separator).encode() + rb"\r\n"
    bare = rb'"(?<![^%b]")(?![^%b])(?!,[0-9]+")' % (ends, ends)  # but ",5" is a half
    if not re.search(bare, text):
        return text
    quoted = rb'"(?<![^%b]")(?:[^"]|"")*+"' % ends
    return re.sub(b"(%b)|%b" % (bare, quoted), lambda found: "〃".encode() if found[1] else found[0], text)


def _guess_separator(text: bytes) -> str:
    first = b"\n".join(text[:_SAMPLE_BYTES].split(b"\n", 200)[:200]).decode("utf-8", "ignore")
    sample = re.sub(r'"[^"\r\n]*"', "x", first)
    lines = [line.strip(" ") for line in sample.splitlines()[:200] if line.strip()] or [""]
    counts = {word: sum(mark in line for line in lines) for word, mark in SEPARATORS.items()}
    declared = [word for word, mark in SEPARATORS.items() if lines[0].casefold() == f"sep={mark}"]
    spaced = counts.pop("space")
    numbered = [line for line in lines if re.search("[0-9],[0-9]", line)]
    if numbered and all(
        re.search(r"[^\s,]  +[^\s,]", line) and not re.search(r",\D|\D,|,$", line) for line in numbered
    ):
        counts["comma"] = 0  # columns lined up with spaces, whose commas are all within numbers
    # Decimal commas and commas in titles must not outvote a rarer mark that is on most lines.
    likely = [
        word for word, count in counts.items() if count >= max(0.6 * max(counts.values()), spaced / 4, 1)
    ]
    return next(iter(declared + likely), "space")


def _swallowed_row(grid: Grid) -> int | None:
    """The first row with a cell that holds further cells of the file. A note of several lines does not."""
    mark = re.escape(grid.separator) if grid.separator != "\t" else "\t"
    broken = np.flatnonzero(pc.match_substring_regex(grid.cells, r"[\r\n]").to_numpy(zero_copy_only=False))
    cells = grid.cells.take(broken)
    whole_line = pc.count_substring(cells, grid.separator).to_numpy() >= max(grid.width - 1, 1)
    numbers = pc.match_substring_regex(cells, rf"[0-9]{mark}[^ ]|{mark} ?[0-9.]+[\r\n]")
    found = broken[whole_line & numbers.to_numpy(zero_copy_only=False)]
    return int((found % grid.height).min()) if found.size else None


def _records(name: str, text: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for row, record in enumerate(reader, 1):  # noqa: B007
            yield record
    except csv.Error:
        raise InputError(
            f"Row {row + 1} of “{name}” has a cell too long to read. Is a quotation mark left open?"
        ) from None


def _parse(name: str, text: bytes, separator: str) -> Grid:
    first_rows = islice(_records(name, text, separator), 200)
    width = max(statistics.multimode(map(len, first_rows)), default=0)
    if len(text) * width > limits.MAX_SHEET_CELLS:
        limits.check_extent(name, _count_lines(text), width, limits.MAX_SHEET_CELLS)
    # Arrow would not see a quoted cell after a space.
    if width > 1 and not (b'"' in text and f'{separator} "'.encode() in text):
        with suppress(pa.ArrowInvalid):
            return _parse_regular(name, text, separator, width)
    return _parse_ragged(name, text, separator)


def _count_lines(text: bytes) -> int:
    """Several times as fast as bytes.count."""
    letters, block = np.frombuffer(text, np.uint8), 1 << 18
    ends = sum(int(np.count_nonzero(letters[n : n + block] == ord("\n"))) for n in range(0, len(text), block))
    return ends or text.count(b"\r")


def _parse_regular(name: str, text: bytes, separator: str, width: int) -> Grid:
    """Raises ArrowInvalid unless all rows have `width` cells, but for a few shorter titles and footnotes."""
    short: dict[int, list[str]] = {}

    def put_by(row: pyarrow.csv.InvalidRow) -> str:
        if row.actual_columns > width or len(short) >= _SHORT_ROWS or row.number is None:
            return "error"
        short[row.number - 1] = next(_records(name, row.text.encode(), separator), [])
        return "skip"

    block = min(max(1 << 19, width << 15), 1 << 24)  # small enough for the cache, but many rows long
    names = [str(column) for column in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=block),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in text,
            ignore_empty_lines=False,
            invalid_row_handler=put_by,
        ),
        pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
    )
    height, lengths = table.num_rows + len(short), None
    if short:
        lengths = np.full(height, width)
        lengths[list(short)] = [len(row) for row in short.values()]
        order = np.insert(
            np.arange(table.num_rows),
            np.array(list(short)) - np.arange(len(short)),
            np.arange(table.num_rows, height),
        )
        table = pa.concat_tables([table, pa.table(columns_of(list(short.values()), width), names)]).take(
            order
        )
    return Grid(
        name,
        "",
        join_columns(column.chunks for column in table.columns),
        height,
        width,
        separator,
        lengths=lengths,
    )


def _parse_ragged(name: str, text: bytes, separator: str) -> Grid:
    records = _records(name, text, separator)
    batches: list[list[pa.Array]] = []
    lengths: list[int] = []
    width = 1
    while rows := list(islice(records, _BATCH_ROWS)):
        lengths += map(len, rows)
        width = max(width, *lengths[-len(rows) :])
        limits.check_extent(name, len(lengths), width, limits.MAX_SHEET_CELLS)
        batches.append(columns_of(rows, width))
    cells = join_columns(
        [batch[column] if column < len(batch) else pa.repeat("", len(batch[0])) for batch in batches]
        for column in range(width)
    )
    return Grid(name, "", cells, len(lengths), width, separator, lengths=np.array(lengths))
