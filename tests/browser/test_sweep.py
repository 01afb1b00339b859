"""Every page with every dataset, as a newcomer would first see it."""

from dataclasses import replace

import numpy as np
import pytest
from axe_playwright_python.base import AXE_SCRIPT

from components.frame.outline import FAULT
from components.frame.page import pages
from engine.datasets import catalogue, fetch, save_upload
from engine.panel import About
from tests.browser.driving import PHONE, open_tab, settle, visit
from tests.support import integrated_logs, make_panel, shared_file, with_gaps

AWKWARD_NAMES = ('<img src=x onerror="console.error(1)">', '=1+1, "../b" <a href="/">$x$</a>')
MENU = [page.path for page in pages().values() if page.group]
SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter((found) => ["serious", "critical"].includes(found.impact))
    .map((found) => `${found.id}: ${found.nodes[0].html.slice(0, 200)}`)"""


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
    if dataset != "england-simulated":
        shared_file(dataset)
        fetch(dataset)
    return dataset


def faults_of(page):
    text = page.inner_text("main")
    faults = [word for word in (FAULT, "Traceback", " nan ", " NaN", " inf ", "undefined") if word in text]
    if not page.locator("main").locator(".finding, .caution, .job, .card, .drop-zone, dl").count():
        faults.append("blank")
    if page.locator("main img[src=x], .chart svg a").count():
        faults.append("a name became markup")
    return faults + page.locator(".notice").all_inner_texts()


@pytest.mark.parametrize("dataset", [*(entry.id for entry in catalogue()), "two-markets"])
def test_every_page_gives_an_answer_or_a_reason(site, page, dataset, monkeypatch):
    visit(page, f"{site.url}/prices?data={stored(dataset, site, monkeypatch)}")
    faults = {}
    for path in MENU:
        open_tab(page, path)
        faults[path] = faults_of(page)
    assert {path: found for path, found in faults.items() if found} == {}
    assert "Traceback" not in site.log


def test_every_page_is_accessible_and_fits_a_phone(site, new_page):
    page = new_page(viewport=PHONE)
    faults = {}
    for path in dict.fromkeys(["/", *MENU, "/nowhere"]):
        visit(page, f"{site.url}{path}?data=england-simulated&end=1799")
        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        page.wait_for_timeout(200)
        settle(page)
        page.evaluate(AXE_SCRIPT)
        faults[path] = page.evaluate(SERIOUS)
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            faults[path].append("wider than the screen")
    visit(page, f"{site.url}/prices")
    page.get_by_role("button", name="Share").click()
    page.evaluate(AXE_SCRIPT)
    faults["share"] = page.evaluate(SERIOUS)
    assert {path: found for path, found in faults.items() if found} == {}
