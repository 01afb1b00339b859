"""A table as a journal prints it: headings that span columns, panels of rows, intervals under the figures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any


@dataclass(frozen=True)
class Entry:
    """A figure as it is printed, with a smaller line beneath, such as its interval."""

    text: str = ""
    beneath: str = ""
    value: float | None = None  # at full precision, for a spreadsheet
    mark: str = ""  # such as a dagger, which a note explains
    counts: str = ""  # a third line, only for downloads


@dataclass(frozen=True)
class Line:
    label: str
    entries: Sequence[Entry]
    panel: str = ""  # consecutive lines of one panel stand under its name


@dataclass(frozen=True)
class Journal:
    """Give it to the block `Table`, whose own table then serves only the CSV download."""

    stub: str  # the heading of the lines' labels
    columns: Sequence[tuple[str, str]]  # the heading that spans several, which may be empty, and its own
    lines: Sequence[Line]
    notes: Sequence[str] = ()
    printed_notes: Sequence[str] = ()  # only for downloads, which must stand alone

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each spanning heading with its number of columns; none if there are no such headings."""
        spans = [(above, len(list(under))) for above, under in groupby(above for above, _ in self.columns)]
        return spans if any(above for above, _ in spans) else []

    @property
    def panels(self) -> Iterator[tuple[str, list[Line]]]:
        return ((name, list(lines)) for name, lines in groupby(self.lines, lambda line: line.panel))


def journal_tree(journal: Journal, tag: Callable[..., Any]) -> Any:
    """As nested elements. `tag(name, children, **attributes)` makes one, from a text or a list of others."""
    width = len(journal.columns) + 1
    spanning = [
        tag("th", text, colSpan=span, scope="colgroup") if text else tag("td", "", colSpan=span)
        for text, span in journal.spans
    ]
    headings = [
        tag("th", text, scope="col") if text else tag("td", "")
        for text in (journal.stub, *(own for _, own in journal.columns))
    ]
    head = [tag("tr", [tag("td", ""), *spanning], className="spanning")] if spanning else []

    def cell(entry: Entry) -> Any:
        parts = {"span": entry.text, "sup": entry.mark, "small": entry.beneath}
        return tag("td", [tag(name, text) for name, text in parts.items() if text])

    bodies = []
    for name, lines in journal.panels:
        title = (
            [tag("tr", [tag("th", name, colSpan=width, scope="rowgroup")], className="panel")] if name else []
        )
        rows = [tag("tr", [tag("th", line.label, scope="row"), *map(cell, line.entries)]) for line in lines]
        bodies.append(tag("tbody", [*title, *rows]))
    table = tag("table", [tag("thead", [*head, tag("tr", headings)]), *bodies])
    notes = [tag("p", " ".join(journal.notes), className="journal-notes")] if journal.notes else []
    return tag(
        "div", [tag("div", [table], className="table-scroll", tabIndex=0), *notes], className="journal"
    )
