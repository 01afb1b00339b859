"""The shared bar: choosing markets and a good."""

from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from engine.datasets import save_upload
from tests.browser.driving import open_tab, settle, visit
from tests.support import integrated_logs, make_panel, with_about

WEST, EAST = ["León", "York, St Mary", "Avila"], ["Łódź", "Kraków", "Lwów"]


@pytest.fixture
def page(site, new_page, monkeypatch):
    """Prices of wheat in two regions, of which Lwów has half the years, and of rye in the east alone."""
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    logs = integrated_logs(40, 6, np.random.default_rng(0))
    logs[:20, 5] = np.nan
    geography = {
        "places": {name: (48 + n % 3, 10 * (n // 3) + n % 2) for n, name in enumerate(WEST + EAST)},
        "regions": dict.fromkeys(WEST, "West") | dict.fromkeys(EAST, "East"),
    }
    goods = {
        good: with_about(make_panel(values, "annual", "1700", names, **geography), commodity=good, id="")
        for good, values, names in (("wheat", logs, WEST + EAST), ("rye", logs[:, 3:] - 1, EAST))
    }
    data = save_upload(goods["wheat"].with_goods(goods), {}, {}, "somebody")
    visit(page := new_page(), f"{site.url}/prices?data={data}&a=León")
    return page


def link_of(page):
    return {name: value for name, value in parse_qsl(urlsplit(page.url).query) if name != "data"}


def chooser(page):
    page.locator(".markets > button").click()
    expect(page.locator(".lasso-map")).to_have_attribute("data-drawn", "true")
    return page.get_by_role("dialog", name="Choose markets")


def use(page, summary):
    page.get_by_role("button", name="Use these markets").click()
    expect(page.locator(".markets > button")).to_have_text(summary)
    settle(page)
    assert not page.locator(".notice").count()
    return link_of(page)


def test_markets_are_chosen_by_region_and_by_search_and_the_choice_follows_the_reader(page):
    chooser(page).get_by_role("button", name="East (3)").click()
    assert use(page, "East (3)") == {"only": "East"}
    open_tab(page, "/prices", "series")
    names = page.locator(".chart", has_text="Prices through time").locator(".legendtext")
    assert set(names.all_text_contents()) & {*WEST, *EAST} == set(EAST)

    dialog = chooser(page)
    dialog.get_by_role("button", name="Tick none").click()
    expect(dialog.get_by_role("button", name="Use these")).to_be_disabled()
    for typed in ("lodz", "york"):
        dialog.get_by_role("searchbox").fill(typed)
        dialog.get_by_role("button", name="Add the 1 found").click()
    assert use(page, "2 of 6") == {"only": '"York, St Mary",Łódź', "tab": "series"}
    open_tab(page, "/pairs")
    expect(page.locator(".markets > button")).to_have_text("2 of 6")


def test_markets_are_chosen_by_coverage_and_by_lasso(page):
    dialog = chooser(page)
    dialog.get_by_role("slider").fill("51")
    expect(dialog).to_contain_text("5 of 6 chosen")
    assert use(page, "5 of 6") == {"a": "León", "coverage": "51"}

    chooser(page).get_by_role("slider").fill("0")
    box = page.locator(".lasso-map svg, .lasso-map canvas").first.bounding_box()
    corners = [(0.5, 0.01), (0.5, 0.99), (0.01, 0.99), (0.01, 0.01)]
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 5)
    page.mouse.down()
    for x, y in corners:
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=2)
    page.mouse.up()
    assert use(page, "West (3)") == {"a": "León", "only": "West"}


def test_the_good_menu_changes_the_prices_and_explains_a_selection_that_it_loses(page):
    page.get_by_label("Good", exact=True).select_option("rye")
    expect(page.locator(".markets > button")).to_have_text("All 3")
    expect(page.locator(".notice")).to_contain_text("León")
    expect(page.locator(".source").first).to_contain_text("(rye)")
    page.locator("[name=show]").select_option("premium")
    expect(page.locator(".notice")).to_have_count(0)
    assert link_of(page) == {"commodity": "rye", "show": "premium"}
    open_tab(page, "/pairs")
    expect(page.get_by_label("Good", exact=True)).to_have_value("rye")
    page.get_by_label("Dataset").select_option("england-simulated")
    expect(page.get_by_label("Good", exact=True)).to_have_count(0)
    assert link_of(page) == {}
