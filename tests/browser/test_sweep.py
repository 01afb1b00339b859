"""Every page with every dataset, as a newcomer would first see it."""

import re
from collections import Counter
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from components.frame.outline import FAULT
from components.frame.page import pages
from engine.datasets import catalogue, fetch, is_ready, save_upload
from engine.panel import About
from tests.browser.driving import PHONE, WIDE, open_tab, settle, violations, visit
from tests.support import integrated_logs, make_panel, require, with_gaps

AWKWARD_NAMES = ('<img src=x onerror="console.error(1)">', '=1+1, "../b" <a href="/">$x$</a>')
MENU = [page.path for page in pages().values() if page.group]
USUAL_LIMITS, LIMITS = (2000, 400), {"/answer": (2200, 500)}  # pixels and words, on each tab
JARGON = re.compile(r"loadings|profile|tenth \d+ of|unit not stated")
LAYOUT = """() => {
    const top = (element) => element.getBoundingClientRect().top + scrollY;
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
    const [picture] = shown("section:first-child :is([data-plot], .live)");
    const above = (element) => picture && top(element) < top(picture);
    // What is there to read: not charts' labels, tables' cells, menus' options or what is folded away.
    const aside = "svg, [data-plot], .market-map, .small-chart, td, select, .unseen, .bar, dialog, .working";
    const texts = document.createTreeWalker(document.getElementById("top"), NodeFilter.SHOW_TEXT);
    let words = 0;
    while (texts.nextNode()) {
        const { parentElement: holder, data } = texts.currentNode;
        if (!holder.checkVisibility() || holder.closest(aside)) continue;
        words += data.split(/\\s+/).filter((word) => /[\\p{L}\\p{N}]/u.test(word)).length;
    }
    return {
        words,
        height: document.documentElement.scrollHeight,
        picture: picture ? top(picture) : 0,
        open: shown(".sections .caution").filter(above).length,
        cautions: [...document.querySelectorAll(".cautions .caution")].map((note) => note.textContent),
        bar: document.querySelector(".bar")?.offsetHeight ?? 0,
    };
}"""
# What is still coloured in each chart's greyscale.
STILL_COLOURED = r"""() => import("/assets/sharing/grey.js").then(({ inGrey }) =>
  [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => {
    const { figure } = inGrey(JSON.parse(JSON.stringify({ data: plot.data, layout: plot.layout })));
    const text = JSON.stringify(figure, (key, value) => (["meta", "template"].includes(key) ? null : value));
    return text.match(/#[0-9a-f]{6}\b|rgba?\((\d+), ?(?!\1, ?\1\b)[^)]*/i)?.[0] ?? [];
}))"""


def stored(dataset, site, monkeypatch):
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    if dataset == "two-markets":
        rng = np.random.default_rng(0)
        panel = make_panel(
            with_gaps(integrated_logs(240, 2, rng), 0.02, rng), start="1600", markets=AWKWARD_NAMES
        )
        return save_upload(
            replace(panel, about=About(title="<i>Two</i>", unit="<b>d</b>")), {}, {}, "somebody"
        )
    require(is_ready(dataset), f"The source file of {dataset}")
    fetch(dataset)
    return dataset


def faults_of(page):
    text = page.inner_text("main")
    faults = [word for word in (FAULT, "Traceback", " nan ", " NaN", " inf ", "undefined") if word in text]
    if not page.locator("main").locator(".finding, .caution, .job, .card, .drop-zone, dl").count():
        faults.append("blank")
    if page.locator("main img[src=x], .chart svg a").count():
        faults.append("a name became markup")
    faults += [f"{colour} stays in greyscale" for colour in page.evaluate(STILL_COLOURED)]
    faults += JARGON.findall(" ".join(page.locator(".finding").all_inner_texts()))
    return faults + page.locator(".notice").all_inner_texts()


def layout_faults(page):
    found = page.evaluate(LAYOUT)
    repeated = [text for text, times in Counter(found["cautions"]).items() if times > 1]
    tallest, wordiest = LIMITS.get(urlsplit(page.url).path, USUAL_LIMITS)
    print(page.url.partition("//")[2].partition("/")[2], found["height"], "px", found["words"], "words")
    faults = {
        f"{found['height']} px high": found["height"] > tallest,
        f"{found['words']} words": found["words"] > wordiest,
        f"the first picture is {found['picture']:.0f} px down": found["picture"] > 400,
        f"{found['open']} cautions are open above the first picture": found["open"] > 1,
        f"cautions shown twice: {repeated}": repeated,
        "the bar is more than one line": found["bar"] > 70,
    }
    return [fault for fault, holds in faults.items() if holds]


def every_tab(page):
    """Opens each page of the menu and each of its tabs in turn."""
    for path in MENU:
        open_tab(page, path)
        yield path
        for question in page.locator(".tabs a").all_inner_texts()[1:]:
            page.locator(".tabs").get_by_role("link", name=question, exact=True).click()
            settle(page)
            yield f"{path}: {question}"


# Each dataset takes a few minutes, and axe as long again, so most of the sweep is a slow test.
SWEEPS = [
    pytest.param("spain-wheat", False, id="spain-wheat"),
    *(
        pytest.param(dataset, True, id=f"{dataset}-with-axe", marks=pytest.mark.slow)
        for dataset in (*(entry.id for entry in catalogue()), "two-markets")
    ),
]


@pytest.mark.parametrize(("dataset", "with_axe"), SWEEPS)
def test_every_tab_gives_an_answer_or_a_reason_and_fits(site, page, dataset, with_axe, monkeypatch):
    visit(page, f"{site.url}/answer?data={stored(dataset, site, monkeypatch)}")
    faults = {}
    for place in every_tab(page):
        faults[place] = faults_of(page) + (layout_faults(page) if page.locator(".sections").count() else [])
        faults[place] += violations(page) if with_axe else []
    assert {place: found for place, found in faults.items() if found} == {}
    assert "Traceback" not in site.log


def test_every_page_is_accessible_and_fits_a_phone(site, new_page):
    page = new_page(viewport=PHONE)
    faults = {}
    for path in ["/", *MENU, "/nowhere"]:
        if path in MENU[1:]:
            open_tab(page, path)
        else:
            visit(page, f"{site.url}{path}?data=england-simulated&end=1799")
        page.evaluate("document.querySelectorAll('details.fold').forEach((fold) => (fold.open = true))")
        page.wait_for_timeout(200)
        settle(page)
        faults[path] = violations(page)
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            faults[path].append("wider than the screen")
    assert {path: found for path, found in faults.items() if found} == {}


@pytest.mark.parametrize("viewport", [WIDE, PHONE], ids=["wide", "phone"])
def test_every_dialog_is_accessible_fits_and_closes_on_escape(site, new_page, viewport):
    page = new_page(viewport=viewport)
    visit(page, f"{site.url}/prices?data=england-simulated&end=1772&tab=record")
    if viewport is PHONE:
        page.get_by_role("button", name="Settings", exact=True).click()
    openers = {
        ".markets > button": ".lasso-map[data-drawn=true]",
        ".period summary": ".time-strip .track",
        ".share-button": "input.link",
        ".chart .downloads button": ".preview img[src]",
        ".more summary": "form.events",
        ".about summary": "li",
    }
    for selector, content in openers.items():
        opener, opened = page.locator(selector).first, page.locator("dialog[open], .floating[open] > div")
        opener.press("Enter")
        expect(opened.locator(content).first).to_be_visible()
        box = opened.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= viewport["width"], selector
        assert opened.evaluate("(box) => box.scrollWidth <= box.clientWidth"), selector
        assert violations(page) == [], selector
        page.keyboard.press("Escape")
        expect(opened).to_have_count(0)
        expect(opener).to_be_focused()
