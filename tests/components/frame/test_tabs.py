import pytest

from components.frame import page as declared
from components.frame.blocks import Finding
from components.frame.delivery import deliver, in_sight
from components.frame.menu import method_links
from components.frame.outline import outline
from components.frame.page import Page, Section, pages
from components.frame.view import open_view
from components.link import Address
from engine.core.common_settings import PanelSettings


@pytest.fixture
def computed(monkeypatch):
    """Declares /tabbed, and lists the sections of it that are run."""
    run = []

    def section(heading, **more):
        return Section(heading, lambda view: run.append(heading) or [Finding(heading)], **more)

    monkeypatch.setattr(declared, "_declared", {})
    sections = (
        section(""),
        section("Why?", tab="why", methods=("A standard name",)),
        section("Where?", tab="where", when=lambda view: len(view.panel.markets) > 2),
        section("And why else?", tab="why"),
    )
    monkeypatch.setitem(pages(), "/tabbed", Page("/tabbed", "T", "What?", None, 1, PanelSettings, sections))
    return run


def test_only_the_open_tab_is_computed_and_it_is_part_of_the_link(computed):
    view = open_view(Address.parse("/tabbed?tab=why"))
    assert view.tab.indices == (1, 3) and not view.notices
    deliver(view, in_sight({"sight": [[0, 5]]}, view), set())  # the tab that was left is still in sight
    assert computed == ["Why?"]
    assert view.pinned.parameters["tab"] == "why"
    assert "tab" not in view.address.on_page("/prices").parameters


def test_an_unknown_tab_gets_a_notice_and_the_opening_one(computed):
    view = open_view(Address.parse("/tabbed?tab=nope"))
    assert view.tab.indices == (0,) and "“nope”" in view.notices[0]


def test_a_tab_that_does_not_apply_is_neither_offered_nor_run(computed):
    view = open_view(Address.parse("/tabbed?only=Kent,Essex"))
    assert [tab.question for tab in view.tabs] == ["Overview", "Why?"]
    assert outline(view, 2).blocks == () and computed == []


def test_the_menu_leads_to_a_tab_by_its_methods_name(computed):
    assert str(method_links()["A standard name"]) == "/tabbed?tab=why"
