"""The texts of a line, with ditto marks and labels written only once carried forward."""

import re

import numpy as np

from engine.reading.grid import Indices, Mask, distinct, tidy
from engine.reading.layout.lines import Line
from engine.reading.notation.words import ditto_remark

_NUMERALS = re.compile(r"[0-9./-]*")
_LEADERS = re.compile(r"(?<=[^.…])(?:(?: ?\.){3,}| ?…+)$")  # dots that lead the eye to the figures
_WRITTEN_ONCE = 0.3  # the share of empty cells from which they are taken to continue the label above


def unit_of(currency: str, measure: str = "") -> str:
    """A currency written with the prices overrules that of a measure such as `shillings per quarter`."""
    if currency and measure:
        return f"{currency} per {re.split(r'(?:^| )per ', measure)[-1]}"
    return currency or measure


def last_where(stated: Mask) -> Indices:
    """For each position the latest one, itself included, where `stated` holds; else itself."""
    positions = np.arange(len(stated))
    latest = np.maximum.accumulate(np.where(stated, positions, -1))
    return np.where(latest < 0, positions, latest)


def read_labels(line: Line, carry: bool | Mask | None = None) -> tuple[Indices, list[str], Mask]:
    """Each cell's code, the texts by code, and which cells were empty and took the text above.

    Empty cells are carried where `carry` says; if it is None, when the line looks written that way.
    """
    codes, texts = distinct(line.cells)
    if all(texts) and _NUMERALS.fullmatch("".join(texts)):  # dates, as a rule: nothing to tidy or carry
        return codes, texts, np.zeros(len(codes), bool)
    texts = [_LEADERS.sub("", tidy(text)) for text in texts]
    remarks = [None if text[:1].isdigit() else ditto_remark(text) for text in texts]
    if all(texts) and remarks.count(None) == len(texts):
        return codes, texts, np.zeros(len(codes), bool)
    empty = np.array([not text for text in texts])[codes]
    ditto = np.array([remark is not None for remark in remarks])[codes]
    if line.written_once:
        carry = True
    elif carry is None:
        stated = codes[~empty & ~ditto]
        carry = bool(
            line.down and empty.mean() >= _WRITTEN_ONCE and (np.diff(stated) == 0).sum() <= len(stated) / 10
        )
    carried = empty & carry
    above = codes[last_where(~empty & ~ditto)]
    filled = np.where(carried | ditto, above, codes)
    for position in np.flatnonzero(np.array([bool(remark) for remark in remarks])[codes] & (above != codes)):
        filled[position] = len(texts)  # "Idem (flour)" is not the same series as the one above
        texts.append(f"{texts[above[position]]} ({remarks[codes[position]]})")
    return filled, texts, carried
