"""The menu of the historian's questions, and the tabs of the pages under each."""

from typing import Any

from dash import html

from components.frame import widgets
from components.frame.page import GROUPS, Group, Page, pages
from components.link import Address

QUESTIONS: dict[Group, str] = {
    "answer": "Answer",
    "explore": "Explore",
    "levels": "How far apart were prices?",
    "speed": "How fast did gaps close?",
    "geography": "Which markets moved together?",
    "causes": "What joined or divided them?",
    "trust": "Can I trust the result?",
    "data": "Your data, and help",
}


def members(group: Group | None) -> list[Page]:
    return [page for page in pages().values() if group and page.group == group]


def _entry(text: str, page: Page, address: Address, current: str | None) -> html.Li:
    url = address.on_page(page.path).url
    return html.Li(widgets.PageLink(text=text, href=url, title=page.question, current=current))


def menu(address: Address, page: Page | None) -> html.Ul:
    here = page.group if page else None
    return html.Ul(
        [
            _entry(QUESTIONS[group], first, address, "true" if group == here else None)
            for group in GROUPS
            for first in members(group)[:1]
        ]
    )


def tabs(address: Address, page: Page | None) -> html.Nav | None:
    siblings = members(page.group) if page else []
    if page is None or page.group is None or len(siblings) < 2:
        return None
    entries = [_entry(tab.name, tab, address, "page" if tab is page else None) for tab in siblings]
    labelled: dict[str, Any] = {"aria-label": QUESTIONS[page.group]}
    return html.Nav(html.Ul(entries), className="tabs", **labelled)
