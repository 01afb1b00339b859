"""Dash components whose browser halves are in assets/frame.

They keep all state in the link rather than in callbacks, which is what makes reload, Back and sharing work.
"""

import sys
from types import ModuleType
from typing import Any, ClassVar

from dash.development.base_component import Component

# Dash imports a component's namespace for every property that is set. Failing to find it is slow.
sys.modules.setdefault("onePriceWidgets", ModuleType("onePriceWidgets"))


class Widget(Component):
    _namespace = "onePriceWidgets"
    _children_props: list[str] = []  # noqa: RUF012 (Dash reads these two from the class)
    _base_nodes: list[str] = ["children"]  # noqa: RUF012
    properties: ClassVar[tuple[str, ...]] = ()

    def __init__(self, children: Any = None, **properties: Any) -> None:
        self._type = type(self).__name__
        self._prop_names = self.available_properties = ["children", "id", *self.properties]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(children=children, **properties)


class AddressBar(Widget):
    """Reports the browser's address as `visit`. Setting `go` moves to another."""

    properties = ("visit", "go")


class Frame(Widget):
    """Tells the browser which visit has been drawn and its title, and hands over its sections.

    `refused` gives each refused parameter the value that was used in its place, or None.
    """

    properties = ("visit", "title", "complete", "delivery", "refused")


class Opening(Widget):
    """Stands for the first page until it arrives: its question, and the place of its picture."""


class Working(Widget):
    """Says what is being computed, once the wait is long enough to notice."""


class Sections(Widget):
    """Shows the sections delivered for the page at `path`. `headings` gives each one's index and heading."""

    properties = ("path", "tab", "headings")


class Menu(Widget):
    """The menu. Its links hold the `carried` settings, and whatever was selected since the page was drawn."""

    properties = ("here", "carried")


class Tabs(Widget):
    """A page's tabs, each as its name and question. Each is a link to this view with only `tab` changed."""

    properties = ("tabs", "open")


class Bar(Widget):
    """The shared bar. On a narrow screen, all but its first and last children wait behind a button."""


class MarketChooser(Widget):
    """Chooses markets by region, name, lasso or coverage, and writes them to the link."""

    properties = ("summary", "narrowed", "noun")


class Cautions(Widget):
    """Opens the first of `items` that no earlier section has shown, and folds the others."""

    properties = ("items",)


class Downloads(Widget):
    """A table's links, one for each format."""

    properties = ("title", "path", "query", "word", "gis")


class Field(Widget):
    """The control of one setting. A change goes into the link, together with `also`."""

    properties = ("name", "label", "help", "kind", "value", "options", "placeholder", "also")


class Plot(Widget):
    """A Plotly figure, drawn when it comes into sight, with its downloads."""

    properties = (
        *("name", "figure", "height", "title", "subtitle", "hint", "grade"),
        *("source", "citation", "settings", "path", "query", "gis"),
    )


class Live(Widget):
    """An element that a script of its own draws in, and that is kept while the view is redrawn."""

    properties = ("name", "data")


class Grid(Widget):
    properties = ("title", "columns", "numeric", "rows", "whole")


class Details(Widget):
    """A fold that stays open while the view is redrawn. One that is `floating` lies over the page.

    It opens by itself for a link to one of its `charts`, which are given by title.
    """

    properties = ("name", "title", "floating", "charts")


class Busy(Widget):
    """Stands for a part that the server had no room for, and asks for the page again."""


class Job(Widget):
    """A job's button, progress bar or failure."""

    properties = ("jobKey", "task", "title", "estimate", "start")


class DropZone(Widget):
    """Streams files to the server; `files` then lists their ids and names. It restores a replication zip."""

    properties = ("label", "files")


class Events(Widget):
    properties = ("value",)


class Share(Widget):
    properties = ("question", "upload")
