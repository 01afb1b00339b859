"""A page is declared once; its route, menu entry, link, controls, report and downloads follow from that."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

from components.frame.blocks import Block
from engine.core.settings import Settings

if TYPE_CHECKING:
    from dash import Dash

Group = Literal["answer", "explore", "levels", "speed", "geography", "causes", "trust", "data"]
GROUPS: tuple[Group, ...] = get_args(Group)
_declared: dict[str, "Page"] = {}


@dataclass(frozen=True)
class Section:
    """Part of a page. If it fails or waits for a job, the blocks so far and other sections still show."""

    heading: str  # a question; empty for the first, which stands under the page's own
    blocks: Callable[[Any], Iterable[Block]]  # of the view
    short: str = ""  # for the first section, a short question that names the opening tab
    tab: str = ""  # its tab's name in the link. Sections that give none are on the opening tab
    methods: tuple[str, ...] = ()  # standard names, by which the menu leads to its tab
    ahead: int | None = None  # so many blocks are sent before the rest is computed, when its tab is opened
    when: Callable[[Any], bool] | None = None  # of the view, and quick: whether it applies to these data


@dataclass(frozen=True)
class Tab:
    """The sections that are shown, and so computed, together. The first one's heading names it."""

    name: str
    question: str
    indices: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Page:
    path: str
    name: str  # in the menu
    question: str  # the historian's question: the page's heading
    group: Group | None  # None keeps it out of the menu
    order: int = 50  # within its group
    settings: type[Settings] = Settings  # everything in the page's link
    sections: tuple[Section, ...] = ()
    rare: tuple[str, ...] = ()  # the page's own settings that go under "More settings"
    dataset: str | None = None  # for a page about one fixed dataset, which then has no shared bar
    inline_seconds: float = 0  # analyses expected to take up to this long run without being started as jobs
    # A page that is not about one dataset lays itself out from the link's parameters,
    custom: Callable[[Mapping[str, str]], Any] | None = None
    # and may add callbacks and routes of its own.
    register: Callable[["Dash"], None] | None = None

    @cached_property
    def tabs(self) -> dict[str, Tab]:
        """By name, in the order declared. The opening tab's name is empty."""
        tabs = {}
        for name in dict.fromkeys(section.tab for section in self.sections):
            indices = tuple(n for n, section in enumerate(self.sections) if section.tab == name)
            first = self.sections[indices[0]]
            tabs[name] = Tab(name, first.heading or first.short or "Overview", indices)
        return tabs

    def opens_tab(self, index: int) -> bool:
        return self.tabs[self.sections[index].tab].indices[0] == index

    def __post_init__(self) -> None:
        if _declared.setdefault(self.path, self) is not self:
            raise ValueError(f"Two pages have the path {self.path}")


@cache
def pages() -> dict[str, Page]:
    """Every page in `components.pages`, by path, in menu order."""
    import components.pages as folder

    for module in pkgutil.iter_modules(folder.__path__, "components.pages."):
        importlib.import_module(module.name)
    ranked = sorted(
        _declared.values(), key=lambda p: (GROUPS.index(p.group) if p.group else -1, p.order, p.name)
    )
    return {page.path: page for page in ranked}
