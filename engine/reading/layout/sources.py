"""The labels that stand around the tables: titles, section rows, corners, and the names of sheets and files.

Titles and section rows are one thing: lone cells that head what is below them. Of several in a run, the
nearest is the first level, and a shorter run further down replaces only the nearest levels.
"""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from statistics import mode

import numpy as np

from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout, Mention
from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_filler
from engine.reading.notation.date_text import parse_date
from engine.reading.notation.kinds import Sample, kind_of
from engine.reading.notation.label_text import parse_label
from engine.reading.read_settings import MEASURES

DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|data|prices?) ?\d*", re.IGNORECASE)
DATE_LINE, UNIT_LINE, CORNER, SHEET, FILE = "date line", "unit line", "corner", "sheet", "file"
_NOTE = re.compile(r"[*†‡#¹²³]|.{200}|.*\d.* = ?\d")
_NUMBERED = re.compile(r"\d{1,3}[.)] +[^\W\d]{3}|\d{4}\W+[^\W\d]{3}.*")
_UNIT = re.compile(r"(?:\b[Ii]n |^(?=(?:\S+ ?){3,4}$))((?:[^\W\d]+ ){1,3}per [^\W\d]+)")
_LEVELS = 6


@dataclass
class Source:
    key: str
    mentions: dict[Layout, list[Mention]] = field(default_factory=dict)

    @property
    def texts(self) -> list[str]:
        return list(dict.fromkeys(mention.text for found in self.mentions.values() for mention in found))


def find_sections(layout: Layout) -> None:
    """The lone cells among the prices that head the rows below them."""
    table, grid = layout.table, layout.table.grid
    if not table.alone[table.body[:-1]].any():
        return
    positions = np.flatnonzero(table.alone[table.body])
    rows = table.body[positions]
    columns = table.columns[grid.filled[rows][:, table.columns].argmax(axis=1)]
    texts = [
        text if text[0].isdigit() else table.label_in(row)[0]
        for row, text in zip(rows, grid.texts(rows, columns), strict=True)
    ]
    _drop_filler_year(layout, Sample(texts + [text for row in table.head for text in grid.row(row)[:1]]))
    roles = {column.index: column.role for column in layout.columns}
    undated = not {"date", "year"} & set(roles.values())

    def heads(text: str, column: int) -> bool:
        kind = kind_of(text) if text else "missing"
        if kind == "month":  # or a town called March
            return roles[column] != "month" and (text.isalpha() or "month" not in roles.values())
        return kind == "text" or bool(_NUMBERED.match(text)) or (undated and kind in ("year", "date"))

    priced = grid.holds_number[:, [column for column, role in roles.items() if role in MEASURES]].any(axis=1)
    with_prices = table.body[(priced & ~table.alone)[table.body]]
    last = with_prices.max(initial=0)
    found = [
        Mention(text, int(position), (int(row), int(column)))
        for text, position, row, column in zip(texts, positions, rows, columns, strict=True)
        if row < last and heads(text, column)
    ]
    among_names = [m for m in found if roles[m.column] in ("market", "commodity", "other", "region")]
    if among_names and not _head_the_names(layout, among_names, with_prices):
        found = [m for m in found if m not in among_names or roles[m.column] in ("other", "region")]
        found = [m for m in found if m not in among_names or grid.filled[with_prices, m.column].all()]
    layout.sections = found


def _head_the_names(layout: Layout, lone: list[Mention], rows: np.ndarray) -> bool:
    """Whether these are more than names without prices: the same names come again under each."""
    rows = rows[:5_000]
    names = layout.table.grid.texts(rows, lone[0].column)
    blocks = np.searchsorted([mention.row for mention in lone], rows)
    pairs = {(name, block) for name, block in zip(names, blocks, strict=True) if name}
    distinct = {name for name, _ in pairs}
    return len(pairs) > 1.3 * len(distinct) and distinct.isdisjoint(mention.text for mention in lone)


def _drop_filler_year(layout: Layout, lone: Sample) -> None:
    """Under rows that say 1751 and 1752, date cells that all say 2001 give only the day and the month."""
    stated = {int(text) for text in lone.texts if text.isdecimal() and kind_of(text) == "year"}
    for column in layout.columns if len(stated) > 1 else ():
        if column.role == "date" and not column.given:
            own = {date.year for text in column.sample.texts if (date := parse_date(text)) and date.month}
            if 0 < len(own) <= 2 and not own & stated:
                column.role = "month"


def find_sources(layouts: list[Layout]) -> list[Source]:
    """From the nearest to the prices to the farthest."""
    word = "section" if any(layout.sections for layout in layouts) else "title"
    levels = [word, *(f"{word} {level}" for level in range(2, _LEVELS + 1))]
    sources = {key: Source(key) for key in (DATE_LINE, UNIT_LINE, *levels, CORNER, SHEET, FILE)}
    standing: dict[str, Mention] = {}
    runs = {layout: list(map(_sorted_out, _runs(layout))) for layout in layouts}
    nearest = [_wording(named[-1]) for own in runs.values() for _, named in own if named]
    usual = mode(reversed(nearest)) if nearest else None
    usual = (
        usual
        if usual
        and (
            usual[1]
            or any(goods.is_surely_commodity(n[-1].text) for own in runs.values() for _, n in own if n)
        )
        else None
    )
    for before, layout in zip([None, *layouts], layouts, strict=False):
        grid = layout.table.grid
        standing = standing if before and before.table.grid is grid else {}
        stated = {key: [mention._replace(position=0)] for key, mention in standing.items()}
        for lines, named in runs[layout]:
            # A remark under one title only must not take that title's place.
            alike = [
                m
                for m in named
                if usual and any(usual) and _wording(m) == usual and parse_label(named[-1].text).good == ""
            ][-1:]
            named = [*(mention for mention in named if mention not in alike), *alike]
            for key, mention in (lines | dict(zip(levels, reversed(named), strict=False))).items():
                standing[key] = mention
                stated[key] = [*(m for m in stated.get(key, []) if m.position < mention.position), mention]
        stated[CORNER] = _corner(layout)
        stated[SHEET] = [Mention(grid.sheet)] if grid.sheet else []
        stated[FILE] = [Mention(PurePosixPath(grid.file.replace("\\", "/")).stem)]
        for key, mentions in stated.items():
            if mentions:
                sources[key].mentions[layout] = mentions
    return [source for source in sources.values() if source.mentions]


def _runs(layout: Layout) -> list[list[Mention]]:
    table, grid = layout.table, layout.table.grid
    titles = []
    for row in table.head[-40:].tolist():
        if row not in layout.heading_rows and 0 < grid.filled[row, table.columns].sum() <= 4:
            text, column = table.label_in(row)
            titles.append(Mention(text, 0, (row, column)))
    runs, end = [_unit_among_headings(layout) + titles], -1
    for mention in layout.sections:
        if mention.position > end + 1:
            runs.append([])
        runs[-1].append(mention._replace(position=runs[-1][0].position) if runs[-1] else mention)
        end = mention.position
    return runs


def _unit_among_headings(layout: Layout) -> list[Mention]:
    """One unit, written in a note or over some of the columns in a row that labels none."""
    table, used = (
        layout.table,
        {line.index for line in layout.lines if not line.down and line.role != "other"},
    )
    found = {
        unit[1]: Mention(f"in {unit[1]}", 0, (row, int(column)))
        for row in table.head[-12:].tolist()
        if row not in used and row != layout.main
        for column, text in zip(table.columns, table.grid.texts(row, table.columns[:50]), strict=False)
        if (unit := _UNIT.search(text)) and (not table.alone[row] or _NOTE.match(text))
    }
    return list(found.values()) if len(found) == 1 else []


def _wording(mention: Mention) -> tuple[bool, bool]:
    parts = parse_label(mention.text)
    return bool(parts.good), parts.placed


def _sorted_out(run: list[Mention]) -> tuple[dict[str, Mention], list[Mention]]:
    """The lines that give only a date or a unit, and those that name something."""
    found, named = {}, []
    for mention in run:
        parts = parse_label(mention.text)
        if words.is_remark(mention.text) or _NOTE.match(mention.text):
            continue
        if parts.date and not parts.good and not parts.names:
            found[DATE_LINE] = mention
        elif parts.unit and not parts.good and not parts.names and not parts.type:
            found[UNIT_LINE] = mention
        elif parts.whole:
            named.append(mention)
    # "Monthly averages" under the first title only must not push that title up a level.
    telling = [m for m in named if not is_filler(m.text) or goods.is_commodity(m.text)] or named
    return found, telling


def _corner(layout: Layout) -> list[Mention]:
    """What stands over the dates or the names, if it is not their heading."""
    first = layout.columns[0]
    if layout.main is None or layout.main not in layout.heading_rows or words.exact_role(first.heading):
        return []
    parts = parse_label(first.heading)
    says = parts.good or parts.date or (first.role in DATE_ROLES and parts.names and first.rank > words.LOOSE)
    return (
        [Mention(first.heading, 0, (layout.main, first.index))] if says and first.role not in MEASURES else []
    )
