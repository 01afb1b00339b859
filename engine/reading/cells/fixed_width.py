"""Text whose columns are lined up with spaces, where only a cell's position shows that another is empty."""

import re
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.reading.notation.date_text import parse_date
from engine.reading.notation.price_text import parse_price
from engine.reading.notation.words import is_missing, is_unit

Span = tuple[int, int]
_LONGEST_LINE = 2_000
_LARGEST_TEXT = 20_000_000
_WORD, _PHRASE = re.compile(r"\S+"), re.compile(r"\S+(?: \S+)*")
_NUMBER = re.compile(r"(?<!\S)[0-9.][0-9.,/-]*(?:/[A-Za-z]{1,8}|[*†']{1,2})?(?!\S)")
_MONEY = re.compile(r"(?<!\S)(?:(£|li?|lb)[. ]+|£)?s[. ]+d\b\.?", re.IGNORECASE)
_SENTENCE = re.compile(r" (of|the|in|and|at|per|from) ")
_RULE = re.compile(r"[-=_+ ]{4,}")


def split_by_position(name: str, text: str) -> list[list[str]] | None:
    """The cells of each line, or None if splitting at the spaces loses nothing or nothing lines up."""
    lines = ["" if _RULE.fullmatch(line) else line.rstrip() for line in text.expandtabs().splitlines()]
    if len(lines) * max(map(len, lines), default=0) > _LARGEST_TEXT or max(map(len, lines)) > _LONGEST_LINE:
        return None
    money = next((n for n, line in enumerate(lines[:50]) if _is_money_heading(line)), None)
    is_data = [n > (money or -1) and _is_data(line) for n, line in enumerate(lines)]
    data = [line for line, keep in zip(lines, is_data, strict=True) if keep]
    if len(data) < 2:
        return None
    fields = _fields(data)
    cells = [[line[start:end].strip() for start, end in fields] for line in data]
    lined_up = len(fields) > 1 and not any(_holds_two_numbers(cell) for row in cells for cell in row)
    inner_gaps = any("" in row[: max(n for n, cell in enumerate(row) if cell)] for row in cells)
    above = [line for line in lines[: is_data.index(True)] if line]
    inner_gaps |= any(line.startswith("  ") and not data[0].startswith("  ") for line in above[-3:])
    if money is None and not (lined_up and inner_gaps):
        return None
    groups = _money_groups(lines[money], fields) if money is not None and lined_up else {}
    if money is not None and not groups:
        raise InputError(
            f"“{name}” has fixed-width columns of pounds, shillings and pence that do not line up under the "
            f"headings in row {money + 1}. Split them in a spreadsheet (Text to Columns) and save that."
        )
    rows, remaining = [], iter(cells)
    for number, line in enumerate(lines):
        if is_data[number]:
            rows.append(next(remaining))
        elif number == money:
            rows.append(_money_headings(line, fields, groups))
        else:
            rows.append(_headings(line, fields, groups))
    return rows


def _is_money_heading(line: str) -> bool:
    return bool(_MONEY.search(line)) and not _NUMBER.search(line) and len(_MONEY.sub("", line).split()) < 4


def _is_data(line: str) -> bool:
    numbers = len(_NUMBER.findall(line))
    return (
        numbers > 1
        and len(line.split()) <= 2 * numbers + 6
        and ("  " in line or numbers > len(line.split()) / 2)
    )


def _holds_two_numbers(cell: str) -> bool:
    return len(_NUMBER.findall(cell)) > 1 and not re.search(r"[^\W\d]|\d/\d+$", cell)


def _fields(data: list[str]) -> list[Span]:
    """The runs of positions at which some line has a letter."""
    width = max(map(len, data))
    letters = np.array([line.ljust(width) for line in data]).view(np.uint32).reshape(len(data), width)
    edges = np.flatnonzero(np.diff(np.r_[False, (letters != ord(" ")).any(axis=0), False])).tolist()
    fields = list(zip(edges[::2], edges[1::2], strict=True))

    def is_one_cell(start: int, end: int) -> bool:
        texts = [text for line in data[:200] if (text := line[start:end].strip()) and not is_missing(text)]
        if any("  " in text or not re.search(r"[^\W\d]", text) for text in texts):
            return False
        if (
            all(
                (price := parse_price(text)) and ("/" in price.label or is_unit(price.label))
                for text in texts
            )
            and len(set(texts)) > 1
        ):
            return True  # 12.50 KES/kg
        return all(map(parse_date, texts)) or not any(letter.isdigit() for letter in "".join(texts))

    # "3 Nov 1770" and "St Ives" are one cell, though every line has a space at the same place.
    for length in (3, 2):
        for first in reversed(range(len(fields) - length + 1)):
            run = fields[first : first + length]
            if (
                len(run) == length
                and all(b[0] - a[1] == 1 for a, b in pairwise(run))
                and is_one_cell(run[0][0], run[-1][1])
            ):
                fields[first : first + length] = [(run[0][0], run[-1][1])]
    return fields


def _nearest(span: Span, others: list[Span]) -> int:
    """The one that overlaps `span` most, or else lies closest."""
    return int(np.argmax([min(span[1], end) - max(span[0], start) for start, end in others]))


def _money_groups(line: str, fields: list[Span]) -> dict[int, list[str]]:
    """The parts of money under each `L. s. d.`, by their first field. Empty if the fields do not fit."""
    found = list(_MONEY.finditer(line))
    parts = [["£", "s", "d"] if match[1] or match[0][0] == "£" else ["s", "d"] for match in found]
    first = len(fields) - sum(map(len, parts))
    between = [
        len(line[one.end() : other.start()].split()) for one, other in pairwise(found)
    ]  # a second Year
    first -= sum(between)
    groups = {}
    for number, names in enumerate(parts):
        if first < 1:
            return {}
        covered = fields[first][0], fields[first + len(names) - 1][1]
        if _nearest(covered, [match.span() for match in found]) != number or (
            fields[first - 1][1] > found[number].start() + 1 or covered[0] > found[number].end()
        ):
            return {}
        groups[first] = names
        first += len(names) + sum(between[number : number + 1])
    return groups


def _money_headings(line: str, fields: list[Span], groups: dict[int, list[str]]) -> list[str]:
    cells = _headings(_MONEY.sub(lambda found: " " * len(found[0]), line), fields, groups)
    cells += [""] * (len(fields) - len(cells))
    for first, names in groups.items():
        cells[first : first + len(names)] = names
    return cells


def _headings(line: str, fields: list[Span], groups: dict[int, list[str]]) -> list[str]:
    """Each heading over its own field. A line whose words do not fall apart so is a title."""
    inside = {first + step for first, names in groups.items() for step in range(1, len(names))}
    firsts = [field for field in range(len(fields)) if field not in inside]
    spans = [(fields[first][0], fields[first + len(groups.get(first, " ")) - 1][1]) for first in firsts]
    phrases, words = list(_PHRASE.finditer(line)), list(_WORD.finditer(line))
    word_each = len(words) == len(spans) and (
        (len(phrases) == 1 and not _SENTENCE.search(line))
        or len({_nearest(w.span(), spans) for w in words}) == len(spans)
    )
    found = words if word_each else phrases
    places = [_nearest(match.span(), spans) for match in found]
    if len(found) == len(spans):
        places = list(range(len(spans)))
    if len(set(places)) < len(places) or (len(found) == 1 and len(words) > 2):
        return [line.strip()]
    cells = [""] * len(fields)
    for place, match in zip(places, found, strict=True):
        cells[firsts[place]] = match[0]
    return cells
