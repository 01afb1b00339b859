"""The study: its sources, money and measures, outside series, exhibits and history."""

from collections.abc import Callable, Mapping
from typing import Any

from dash import html

from components.frame import widgets
from components.frame.page import Page
from components.frame.shell import without_view
from components.link import Address
from components.pages.study import exhibits, forms, history, outside, sources, units
from components.pages.study.shown import Shown
from components.server.hosting.config import config
from engine.datasets import is_study_id
from engine.datasets.studies.held import EDITS
from engine.errors import InputError

TABS: dict[str, tuple[str, Callable[[Shown], list[Any]]]] = {
    "": ("Sources", sources.tab),
    "units": ("Money and measures", units.tab),
    "outside": ("Outside series", outside.tab),
    "exhibits": ("Exhibits", exhibits.tab),
    "history": ("History", history.tab),
}


def _standing(shown: Shown) -> list[Any]:
    """Whose the study is, and whether this is its latest version."""
    if config().read_only:
        return [html.P("This server is read-only, so nothing can be changed here.", className="muted")]
    if any(
        shown.address.parameters.get(name) != shown.study.settings.get(name)
        for name in EDITS
        if shown.address.parameters.get(name)
    ):
        return [
            forms.row(
                "This link carries edits that are not saved yet.", forms.form("edits", "Save them in a study")
            )
        ]
    if not is_study_id(shown.id):
        return [
            html.P(
                "This is a dataset. Your first change makes a study of it, saved at once.", className="muted"
            )
        ]
    if shown.history is None:
        return [forms.row("This is somebody else's study.", forms.form("copy", "Save a copy, and carry on"))]
    if shown.history.latest.id != shown.id:
        latest = shown.address.changed({"data": shown.history.latest.id}).url
        return [
            html.P(
                ["This is an earlier version. A change is added to ", html.A("the latest", href=latest), "."],
                className="caution",
            )
        ]
    undo = forms.form("go-back", "Undo", look="plain", seen=len(shown.history.steps))
    said = html.Span(f"Saved. {shown.history.latest.what}.", className="muted", role="status")
    return [forms.row(said, undo if shown.history.latest.back >= 0 else None)]


def layout(parameters: Mapping[str, str]) -> Any:
    shown, tab = Shown(Address("/study", dict(parameters))), parameters.get("tab", "")
    tab = tab if tab in TABS else ""
    name = forms.form("describe", "", [forms.text("name", "Name of the study", shown.study.name, wide=True)])
    top = forms.row(
        html.H2(shown.study.name) if name is None else name,
        html.A("See the Answer", href=shown.url("/answer"), className="button"),
    )
    try:
        body = TABS[tab][1](shown)
    except InputError as refusal:
        body = [without_view(refusal, shown.address)]
    tabs = widgets.Tabs(tabs=[[name, question] for name, (question, _) in TABS.items()], open=tab)
    return html.Div([top, html.Div(_standing(shown)), tabs, html.Div(body, key=tab)], className="study")


PAGE = Page("/study", "Study", "What have I joined, decided and kept?", "data", 15, custom=layout)
