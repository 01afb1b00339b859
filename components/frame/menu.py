"""The menu of the historian's questions and of methods by name, and a page's tabs."""

from typing import Any

from components.frame import widgets
from components.frame.page import Group, Page, pages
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


def method_links() -> dict[str, Address]:
    """Each method by its standard name, with the tab that shows it."""
    links = {
        method: Address(page.path).changed({"tab": section.tab or None})
        for page in pages().values()
        for section in page.sections
        for method in section.methods
    }
    return dict(sorted(links.items(), key=lambda item: item[0].casefold()))


def menu_entries() -> dict[str, Any]:
    """The same for every view, so it is sent once. An entry is its words, its address and its question."""

    def of(*groups: Group) -> list[list[str]]:
        return [[p.name, site_url(p.path), p.question] for group in groups for p in members(group)]

    methods = {name: [name, link.url] for name, link in method_links().items()}
    return {
        "first": of("answer", "explore"),
        "groups": [[question, of(group)] for group, question in QUESTIONS.items()],
        "methods": [methods.pop(name) for name in MAIN_METHODS if name in methods],
        "more": list(methods.values()),
    }


def menu(address: Address) -> widgets.Menu:
    return widgets.Menu(here=site_url(address.path), carried=address.on_page("/").parameters)


def questions() -> dict[str, dict[str, str]]:
    """By path and tab, so that the browser can say what it is waiting for."""
    return {
        path: {name: tab.question for name, tab in page.tabs.items()} | {"": page.question}
        for path, page in pages().items()
    }


def tabs(view: View[Any]) -> widgets.Tabs | None:
    offered = [[tab.name, tab.question] for tab in view.tabs]
    return widgets.Tabs(tabs=offered, open=view.tab.name) if len(offered) > 1 else None
