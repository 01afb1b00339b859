"""What a page is made of. Blocks are plain data, drawn alike in the dashboard and in a report.

All text is shown as text, never as markup. Glossary terms in it are explained on hover.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from components.figures.theme import Figure
from components.frame.journal import Journal


@dataclass(frozen=True)
class Finding:
    """One or two plain sentences, computed from the result, that answer the section's question."""

    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Caution:
    """What weakens the number beside it, or why there is none. Of several together, the gravest is open."""

    text: str
    rank: Literal["grave", "usual", "minor"] = field(default="usual", compare=False)


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure with its title, source line and downloads. `table` holds the numbers drawn."""

    title: str
    figure: Figure
    table: pd.DataFrame | Callable[[], pd.DataFrame]  # a function, if it is costly and only for download
    subtitle: str = ""  # how to read it
    hint: str = ""  # what a click does; downloads and reports leave it out
    grade: str = ""  # of the verdict that its title states: firm or fragile
    layers: Callable[[], Mapping[str, pd.DataFrame]] = dict  # what else a map shows, for its GIS download

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.grade})" if self.grade else self.title


@dataclass(frozen=True, eq=False)
class Table:
    """Shown sortable, in part if it is long, and downloadable whole as CSV, Excel and LaTeX."""

    title: str
    table: pd.DataFrame
    subtitle: str = ""
    journal: Journal | None = None  # how an article would print it; shown and exported in its place


class Controls:
    """Controls for the named settings of the page."""

    def __init__(self, *names: str) -> None:
        self.names = names


@dataclass(frozen=True)
class Link:
    """Leads to this view with `changes` made (None removes a setting), or to another page's `path`."""

    text: str
    changes: Mapping[str, Any]
    path: str | None = None


@dataclass(frozen=True)
class File:
    """A button that downloads a file made on request, such as a template."""

    text: str
    filename: str
    content: Callable[[], bytes]


@dataclass(frozen=True)
class Fold:
    """Detail that is folded away until asked for."""

    title: str
    blocks: Sequence["Block"]


class Row:
    """Blocks side by side where there is room, such as two charts or several links."""

    def __init__(self, *blocks: "Block", style: str = "") -> None:
        self.blocks, self.style = blocks, style  # a further CSS class


class Beside:
    """A chart to click on, with the detail of what is selected in a narrower column next to it."""

    def __init__(self, chart: "Block", *detail: "Block") -> None:
        self.blocks = (chart, *detail)


@dataclass(frozen=True, eq=False)
class Live:
    """A picture that the function `live[name](element, data)` of assets/frame/registry.js draws."""

    name: str
    data: Mapping[str, Any]
    saved: Callable[[], str] = str  # HTML that works in a report, with no server
    assets: tuple[str, ...] = ()  # the modules (less their imports) and styles under assets/ that it needs


Block = (
    Finding | Text | Heading | Caution | Chart | Table | Controls | Link | File | Fold | Row | Beside | Live
)
