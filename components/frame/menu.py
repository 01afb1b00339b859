"""The menu of the historian's questions and of methods by name, and a page's tabs."""

from functools import lru_cache
from typing import Any

from dash import html

from components.frame import widgets
from components.frame.page import Group, Page, pages
from components.frame.pieces import to_json
from components.frame.view import View
from components.link import Address, site_url

QUESTIONS: dict[Group, str] = {
    "levels": "How far apart were prices?",
    "speed": "How fast did gaps close?",
    "geography": "Which markets moved together?",
    "causes": "What joined or divided them?",
    "trust": "Can I trust the result?",
    "data": "Your data, and help",
}
MAIN_METHODS = ("Maps", "Rolling windows", "Impulse responses", "Variance decompositions")  # never folded


def members(group: Group | None) -> list[Page]:
    return [page for page in pages().values() if group and page.group == group]


def method_links(address: Address) -> dict[str, Address]:
    """Each method by its standard name, with the tab that shows it."""
    links = {
        method: address.on_page(page.path).changed({"tab": section.tab or None})
        for page in pages().values()
        for section in page.sections
        for method in section.methods
    }
    return dict(sorted(links.items(), key=lambda item: item[0].casefold()))


def _entry(text: str, address: Address, title: str | None = None, *, here: bool = False) -> html.Li:
    return html.Li(
        widgets.PageLink(text=text, href=address.url, title=title, current="page" if here else None)
    )


def _group(question: str, entries: list[html.Li], kind: str) -> html.Div:
    labelled: dict[str, Any] = {"aria-label": question} if question else {}
    return html.Div([html.P(question) if question else None, html.Ul(entries, **labelled)], className=kind)


def menu(address: Address, here: Page | None) -> list[Any]:
    def entries(*groups: Group) -> list[html.Li]:
        listed = (page for group in groups for page in members(group))
        return [_entry(p.name, address.on_page(p.path), p.question, here=p is here) for p in listed]

    methods = method_links(address)
    main = [_entry(name, methods.pop(name)) for name in MAIN_METHODS if name in methods]
    others = html.Ul([_entry(name, link) for name, link in methods.items()])
    return [
        _group("", entries("answer", "explore"), "first"),
        *(_group(question, entries(group), "group") for group, question in QUESTIONS.items()),
        _group("By method", main, "group methods"),
        widgets.Details(others, name="methods", title="More methods"),
    ]


@lru_cache(maxsize=16)
def _recent(path: str, parameters: tuple[tuple[str, str], ...], here: Page | None, _prefix: str) -> bytes:
    return to_json(menu(Address(path, dict(parameters)), here))


def menu_json(address: Address, here: Page | None) -> bytes:
    """The menu is most of the work of a cached page, and a class asks for the same one together."""
    if len(str(address)) > 2000:  # every entry repeats the link
        return to_json(menu(address, here))
    return _recent(address.path, tuple(address.parameters.items()), here, site_url(""))


def questions() -> dict[str, dict[str, str]]:
    """By path and tab, so that the browser can say what it is waiting for."""
    return {
        path: {name: tab.question for name, tab in page.tabs.items()} | {"": page.question}
        for path, page in pages().items()
    }


def tabs(view: View[Any]) -> widgets.Tabs | None:
    offered = [[tab.name, tab.question] for tab in view.tabs]
    return widgets.Tabs(tabs=offered, open=view.tab.name) if len(offered) > 1 else None
