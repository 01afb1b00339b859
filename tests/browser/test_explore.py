import re
from dataclasses import replace
from itertools import pairwise
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from engine.datasets import save_upload
from engine.panel import About
from tests.browser.driving import PHONE, saved, settle, violations, visit
from tests.support import integrated_logs, make_panel, with_gaps

SCREEN = {"width": 1360, "height": 860}
AWKWARD = '<img src=x onerror="console.error(1)">, "A"'
NAMES = [AWKWARD, *(f"Town {letter}" for letter in "BCDEFGHIJKL")]  # three rows of four, from the south-west


def stored(site, monkeypatch, placed=True):
    """Twelve markets over 30 years, whose gaps shrink to a third half-way."""
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    rng = np.random.default_rng(0)
    logs = integrated_logs(360, 12, rng)
    logs[180:] -= 2 / 3 * (logs[180:] - logs[180:].mean(axis=1, keepdims=True))
    places = {name: (47 + i // 4, 1 + 1.5 * (i % 4)) for i, name in enumerate(NAMES)} if placed else {}
    panel = make_panel(with_gaps(logs, 0.03, rng), markets=NAMES, places=places)
    return save_upload(replace(panel, about=About(title="Twelve", unit="pence")), {}, {}, "somebody")


@pytest.fixture
def url(site, monkeypatch):
    return f"{site.url}/explore?data={stored(site, monkeypatch)}"


@pytest.fixture
def page(new_page):
    return new_page(viewport=SCREEN)


def link_of(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def requests_of(page):
    asked = []
    page.on("request", lambda request: asked.append(urlsplit(request.url).path))
    return asked


def find(page, name, box="Find a market"):
    page.get_by_label(box).fill(name)
    page.get_by_label(box).press("Enter")


def position(page, name):
    """Where a market is on the screen. This leaves it chosen."""
    find(page, name)
    expect(page.locator(".explore-panel h2")).to_contain_text(name)
    ring = page.locator(".map-chosen .ring").bounding_box()
    return np.array([ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2])


def drag(page, *points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=2)
    page.mouse.up()


def along_strip(page, share):
    box = page.locator(".track").bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def typical_gap(page):
    return float(re.search(r"lay ([\d.]+)%", page.locator(".explore .finding").inner_text())[1])


def test_it_fits_one_screen_and_plays_and_hovers_without_the_server(page, url):
    visit(page, f"{url}&events=1815:Canal")
    assert page.evaluate("document.documentElement.scrollHeight") <= SCREEN["height"]
    expect(page.locator(".flag")).to_have_text("Canal")
    asked, caption = requests_of(page), page.locator(".map-caption")
    expect(caption).to_have_text("1800–1829")

    page.get_by_role("button", name="Play").click()
    expect(caption).not_to_have_text(re.compile("1800–"))
    page.get_by_role("button", name="Pause").click()
    page.get_by_label("Date shown").press("Home")
    expect(caption).to_have_text("1800–1809")
    early, drawn = typical_gap(page), page.locator(".map-links").inner_html()
    page.get_by_label("Date shown").press("End")
    expect(caption).to_have_text("1820–1829")
    assert typical_gap(page) < early / 2 and page.locator(".map-links").inner_html() != drawn
    expect(page).to_have_url(re.compile("date=1824-12"))

    entry = page.locator(".ranking button").first
    entry.hover()
    expect(page.locator(".map-tip b")).to_have_text(entry.locator("span").first.inner_text())
    expect(page.locator(".histogram .marked")).to_have_count(1)
    for name, shown in [
        ("Half-life", "1820–1829"),
        ("Shock correlation", "1820–1829"),
        ("Price", "December 1824"),
    ]:
        page.get_by_role("button", name=name, exact=True).click()
        expect(caption).to_have_text(shown)
    page.mouse.click(*along_strip(page, 0.5 / 360 + 0.1))
    expect(caption).to_have_text("January 1803")
    assert asked == []


def test_a_market_or_a_pair_is_chosen_on_the_map_and_kept_in_the_link(page, new_page, url):
    visit(page, url)
    asked, panel = requests_of(page), page.locator(".explore-panel")
    first, second, far = (position(page, name) for name in (AWKWARD, "Town B", "Town L"))
    page.mouse.click(*first)
    expect(panel.locator(".ranking li")).to_have_count(5)
    assert link_of(page)["a"] == AWKWARD and not page.locator("main img[src=x]").count()
    page.keyboard.down("Shift")
    page.mouse.click(*far)
    page.keyboard.up("Shift")
    expect(panel.locator("h2")).to_contain_text(f"{AWKWARD} and Town L")
    page.mouse.click(*(first + second) / 2)
    expect(panel.locator("h2")).to_contain_text(f"{AWKWARD} and Town B")
    expect(panel.locator(".sentence")).to_contain_text("95% interval")
    titles = ["Price", "Gap", "Half-life", f"Shock in {AWKWARD}", "Shock in Town B"]
    expect(panel.locator("figcaption b")).to_have_text(titles)
    assert panel.evaluate("(panel) => panel.scrollHeight <= panel.clientHeight")
    assert (
        set(asked) - {"/api/queue"} == {"/api/explore/selection", "/api/explore/ties"}
        and violations(page) == []
    )
    assert "b=Town" in page.locator("#menu").get_by_role("link", name="Pairs", exact=True).get_attribute(
        "href"
    )

    page.mouse.move(*along_strip(page, 0.5 / 360 + 0.5))
    expect(panel.locator(".reading").first).to_contain_text("January 1815")
    expect(panel.locator(".reading").nth(2)).to_contain_text("1810–1819")

    page.get_by_role("button", name="Premium").click()
    page.get_by_role("button", name="Zoom in").click()
    expect(page).to_have_url(re.compile("zoom=1.6"))
    other = new_page(viewport=SCREEN)
    visit(other, page.url)
    for part in (".map-dots", ".map-chosen", ".explore-panel h2"):
        assert other.locator(part).inner_html() == page.locator(part).inner_html()

    page.go_back()
    page.go_back()
    expect(panel.locator("h2")).to_contain_text("and Town L")
    expect(page.get_by_role("button", name="Gap", exact=True)).to_have_attribute("aria-pressed", "true")


def test_ties_are_a_layer_and_a_shock_plays_with_the_address_following(site, page):
    visit(page, f"{site.url}/explore?data=england-simulated&end=1785&frequency=monthly&layer=ties")
    page.locator(".ranking button", has_text="Cornwall").click()
    expect(page.locator(".explore-panel .sentence")).to_contain_text(
        "Cornwall was loosely tied: its gaps took"
    )
    expect(page.locator(".explore-player")).to_contain_text("This layer is for the whole period")
    page.get_by_role("button", name="Follow a shock from here").click()
    expect(page.locator(".explore-panel .sentence")).to_contain_text("the model expects Devon to follow most")
    expect(page).to_have_url(re.compile("after=[12]"))
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    find(page, "Kent")
    expect(page.locator(".explore-panel figcaption b").first).to_have_text("Kent")
    expect(page.get_by_role("link", name="Ripples, a fuller")).to_have_attribute("href", re.compile("a=Kent"))
    assert violations(page) == []


def test_a_period_of_one_window_says_so_and_offers_shorter_ones(page, url):
    visit(page, f"{url}&start=1810&end=1812")
    page.get_by_role("button", name="Use one-year windows").click()
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".map-caption")).to_have_text("1812")


def test_a_drag_chooses_the_period_and_a_lasso_the_markets(page, url):
    visit(page, url)
    asked = requests_of(page)
    drag(page, along_strip(page, 0.52), along_strip(page, 0.82))
    expect(page.locator(".map-caption")).to_have_text("1815–1824")
    assert (link_of(page)["start"], link_of(page)["end"]) == ("1815", "1824")
    assert "/api/explore/period" in asked and "/api/explore/record" not in asked
    page.get_by_role("button", name="Reset period").click()
    expect(page.locator(".map-caption")).to_have_text("1800–1829")
    settle(page)

    (left, bottom), (right, top), _ = (position(page, name) for name in (AWKWARD, "Town F", "Town L"))
    find(page, "Town B", "Compare with")  # half of the chosen pair is about to go
    page.get_by_role("button", name="Lasso markets").click()
    drag(
        page,
        (left - 25, bottom + 25),
        (right + 25, bottom + 25),
        (right + 25, top - 25),
        (left - 25, top - 25),
    )
    expect(page.locator(".explore datalist option")).to_have_count(4)
    assert link_of(page)["only"].endswith(",Town B,Town E,Town F") and "a" not in link_of(page)
    assert not page.locator(".notice").count()
    page.get_by_role("button", name="All markets").click()
    expect(page.locator(".explore datalist option")).to_have_count(12)


def test_the_chooser_has_a_lasso_on_every_page(page, url):
    visit(page, url.replace("/explore", "/health"))
    page.get_by_role("button", name="All 12").click()
    expect(page.locator(".lasso-map")).to_have_attribute("data-drawn", "true")
    box = page.locator(".lasso-map .map-dots").bounding_box()
    left, right, top = box["x"] - 8, box["x"] + box["width"] + 8, box["y"] - 8
    drag(page, (left, top), (right, top), (right, top + 50), (left, top + 50))
    page.get_by_role("button", name="Use these markets").click()
    expect(page).to_have_url(re.compile("only="))
    assert link_of(page)["only"] == "Town I,Town J,Town K,Town L"


def test_the_map_downloads_for_print_as_it_stands(page, url, tmp_path):
    visit(page, f"{url}&layer=half_life&date=1805")
    find(page, AWKWARD)
    page.get_by_role("button", name="Download the map").click()
    page.get_by_label("Column").check()
    picture = saved(page, page.get_by_role("button", name="SVG"), tmp_path).read_text("utf-8")
    svg = ElementTree.fromstring(picture)
    assert svg.get("width") == "85mm" and {AWKWARD, "1800–1809"} <= set(svg.itertext())
    darkest = page.locator(".map-links path").last.get_attribute("stroke")
    assert "stroke: rgb({}, {}, {})".format(*bytes.fromhex(darkest[1:])) in picture
    expect(page.get_by_label("Caption and source")).to_have_value(
        re.compile("^Half-life.*date=1805-01", re.S)
    )


def test_the_home_page_s_picture_plays_pauses_and_leads_to_explore(site, page):
    visit(page, site.url)
    preview = page.locator(".explore-preview")
    caption, links = preview.locator(".map-caption"), preview.locator(".map-links")
    first, drawn = caption.inner_text(), links.inner_html()
    expect(caption).not_to_have_text(first)
    preview.get_by_role("button", name="Pause").click()
    paused = caption.inner_text()
    assert links.inner_html() not in ("", drawn)
    page.wait_for_timeout(900)
    assert caption.inner_text() == paused
    expect(preview.get_by_role("link")).to_have_attribute("href", re.compile(r"^/explore\?data="))


def test_it_works_by_keyboard_alone(page, url):
    visit(page, f"{url}&a=Town+B")
    surface, tip = page.get_by_role("application"), page.locator(".map-tip")
    for key, reached in [("ArrowUp", "Town B"), ("ArrowUp", "Town F"), ("ArrowRight", "Town G")]:
        surface.press(key)
        expect(tip).to_have_text(reached)
    surface.press("Shift+Enter")
    expect(page.locator(".explore-panel h2")).to_contain_text("Town B and Town G")
    surface.press("+")
    expect(page).to_have_url(re.compile("zoom="))
    surface.press("Escape")
    expect(page.locator(".explore .finding")).to_be_visible()
    surface.press(" ")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    page.get_by_role("slider", name="Start of the period").press("PageUp")
    expect(page.locator(".map-caption")).to_have_text("1810–1829")


def test_without_coordinates_a_diagram_stands_in_and_it_stacks_on_a_phone(site, new_page, monkeypatch):
    page = new_page(viewport=PHONE, has_touch=True)
    visit(page, f"{site.url}/explore?data={stored(site, monkeypatch, placed=False)}")
    expect(page.locator(".map-note")).to_contain_text("Not a map")
    assert page.locator(".map-links path").count() > 1
    surface, touch = page.get_by_role("application").bounding_box(), page.context.new_cdp_session(page)
    for kind, apart in [("Start", [30]), ("Move", [45]), ("Move", [60]), ("End", [])]:
        fingers = [{"x": 190 + side * half, "y": surface["y"] + 150} for half in apart for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    expect(page).to_have_url(re.compile("zoom=2(,|%2C)"))
    assert "a" not in link_of(page)
    page.get_by_role("button", name="Regions").click()
    expect(page.locator(".explore .finding")).to_contain_text("No regions were found")
    page.get_by_role("button", name="Gap", exact=True).click()
    page.locator(".ranking button").first.tap()
    expect(page.locator(".explore-panel .small-chart")).to_have_count(5)
    boxes = [page.locator(f".explore-{part}").bounding_box() for part in ("map", "player", "side", "time")]
    assert all(upper["y"] + upper["height"] <= lower["y"] for upper, lower in pairwise(boxes))
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_in_a_report_it_plays_and_selects_with_no_server(site, page, new_page, url, tmp_path):
    links = [url.removeprefix(site.url) + view for view in ("&a=Town+C", "&layer=price")]
    report = tmp_path / "report.html"
    report.write_bytes(page.request.post(f"{site.url}/api/report", data={"links": links}).body())
    page.goto(report.as_uri())
    asked = requests_of(page)
    first, second = page.locator(".explore").all()
    expect(first.locator("h2")).to_contain_text("Town C")
    expect(second.locator(".map-caption")).to_have_text("January 1800")

    first.get_by_role("button", name="Play").click()
    expect(first.locator(".map-caption")).not_to_have_text(re.compile("1800–"))
    first.get_by_label("Date shown").press("End")
    find(first, "Town D", "Compare with")
    expect(first.locator(".sentence")).to_contain_text("95% interval")
    find(second, "Town K")
    expect(second.locator(".ranking li")).to_have_count(5)
    assert asked == []

    other = new_page()
    other.goto(page.url)
    expect(other.locator(".explore h2")).to_contain_text(["Town C and Town D", "Town K"])
    expect(other.locator(".explore .map-caption").first).to_have_text("1820–1829")
    find(other.locator(".explore").first, "Town I", "Compare with")
    expect(other.locator(".sentence").first).to_contain_text("only for the pairs that are linked")
