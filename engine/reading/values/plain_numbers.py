"""Converting many cells at once, where they hold nothing but numbers."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from engine.reading.grid import Grid, Indices, Mask

Floats = NDArray[np.float64]
_PLAIN = r"^-?[0-9]{1,30}(\.[0-9]{1,30})?$"
DOUBTFUL = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"
_DECIMAL_COMMA = r"^[0-9]{1,30},([0-9]{1,2}|[0-9]{4,30})$"
_SAMPLED = 2_000


def clean_block(grid: Grid, body: Indices, columns: Indices, filled: Mask) -> Floats | None:
    """The filled cells in reading order, if all are positive numbers and the point is plainly decimal.

    They are converted as they are stored, column after column, which is far quicker than row by row.
    """
    if body[-1] - body[0] != len(body) - 1:
        return None
    pieces = [grid.cells.slice(column * grid.height + body[0], len(body)) for column in columns.tolist()]
    first = pieces[0][:_SAMPLED]
    plain = matches(first, _PLAIN)
    shows_point = (plain & matches(first, r"\.") & ~matches(first, DOUBTFUL)).any()
    if not shows_point or (plain != filled[:_SAMPLED, 0]).any():  # failing on a long column would be slow
        return None
    matrix = np.empty(filled.T.shape)
    for piece, is_filled, row in zip(pieces, filled.T, matrix, strict=True):
        whole = is_filled.all()
        try:
            numbers = (piece if whole else piece.filter(is_filled)).cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            return None
        row[slice(None) if whole else is_filled] = numbers
    values = matrix.T.ravel() if filled.all() else matrix.T[filled]
    return values if values.min() > 0 and np.isfinite(values.max()) else None


def matches(texts: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def convert_in_bulk(texts: pa.Array, typed: Mask, values: Floats) -> tuple[Mask, Mask]:
    """Fill in the plain numbers, and those whose comma can only be decimal. Returns where each kind is."""
    with_comma = np.zeros(len(values), bool)
    try:
        texts[:1000].cast(pa.float64())  # failing on every cell of a large table would be slow
        values[:] = texts.cast(pa.float64()).to_numpy()
        return np.isfinite(values), with_comma
    except pa.ArrowInvalid:
        if matches(texts[:1000], _DECIMAL_COMMA).any():
            if (numbers := _with_commas_only(texts)) is not None:
                values[:] = numbers
                return with_comma, np.isfinite(values)
            with_comma = matches(texts, _DECIMAL_COMMA)
    plain, values[:] = typed.copy(), np.nan
    plain[~with_comma] |= matches(texts.filter(~with_comma), _PLAIN)
    values[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    values[with_comma] = (
        pc.replace_substring(texts.filter(with_comma), ",", ".").cast(pa.float64()).to_numpy()
    )
    return plain, with_comma


def _with_commas_only(texts: pa.Array) -> Floats | None:
    """All the numbers at once, unless some cell is none, has a point, or could be read as thousands."""
    _, offsets, content = texts.buffers()
    ends = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    letters, ends = np.frombuffer(content, np.uint8)[ends[0] : ends[-1]], ends - ends[0]
    doubtful = (letters.take(ends[1:] - 4, mode="clip") == ord(",")) & (np.diff(ends) > 4)
    if doubtful.any() or (letters == ord(".")).any():
        return None
    with_points = letters + (letters == ord(",")) * np.uint8(ord(".") - ord(","))
    cells = pa.StringArray.from_buffers(len(texts), pa.py_buffer(ends), pa.py_buffer(with_points))
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
