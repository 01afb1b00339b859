"""Driving Chromium, for tests and benchmarks."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import sync_playwright

WIDE = {"width": 1360, "height": 860}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 180_000  # a busy machine may have a sampler to compile
# The headless shell draws no browser window, which saves a third of the time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
_FLAGS = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
SETTLED = """() => document.documentElement.dataset.state === "ready"
    && [...document.querySelectorAll('[data-drawn="false"]')].every((plot) => !plot.offsetWidth)"""

# A table's later rows and a chart's marks repeat their first, and would take most of the time.
SERIOUS = """async () => (await axe.run(
    {exclude: [["tbody tr:nth-child(n + 3)"], [".main-svg"]]}, {resultTypes: ["violations"]})).violations
    .filter((found) => ["serious", "critical"].includes(found.impact))
    .map((found) => `${found.id}: ${found.nodes[0].html.slice(0, 200)}`)"""


def chromium_path():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)


def watched_page(browser, viewport=WIDE, **options):
    """A page in a fresh profile. `page.problems` lists console errors and requests to other hosts."""
    context = browser.new_context(
        viewport=viewport, permissions=["clipboard-read", "clipboard-write"], **options
    )
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.problems = problems = []

    def check_host(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "127.0.0.1":
            problems.append(f"request to {request.url}")

    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", check_host)
    return page


def settle(page):
    """Wait until the whole view and all its charts are drawn."""
    for _ in range(PATIENCE_MS // 50):  # the content security policy rules out wait_for_function
        if page.evaluate(SETTLED):
            return
        page.wait_for_timeout(50)
    raise AssertionError(f"{page.url} was not drawn: {page.problems}")


def visit(page, url):
    page.goto(url)
    settle(page)


def open_tab(page, path, tab=None):
    """Go to a page as a reader would, by the menu, and then to the tab that has this name in the link."""
    from components.frame.page import pages

    target = pages()[path]
    if not urlsplit(page.url).path.endswith(path):
        if page.locator("#menu-button").is_visible():
            page.locator("#menu-button").click()
        page.locator("#menu").get_by_role("link", name=target.name, exact=True).first.click()
        settle(page)
    if tab is not None:
        page.locator(".tabs").get_by_role("link", name=target.tabs[tab].question, exact=True).click()
        settle(page)


def click_on_map(page, market):
    """Click a market on the page's first map, finding it as a reader would: by pointing at the dots."""
    surface = page.locator(".map-surface").first
    surface.scroll_into_view_if_needed()
    place = surface.evaluate(
        """(surface, market) => {
            const { left, top } = surface.getBoundingClientRect();
            const dots = [...surface.querySelectorAll(".map-dots path")].map((p) => p.getAttribute("d"));
            return [...dots.join("").matchAll(/M(\\S+) (\\S+?)a(\\S+)/g)]
                .map(([, x, y, radius]) => ({ clientX: left + +x + +radius, clientY: top + +y }))
                .find((at) => surface.dispatchEvent(new PointerEvent("pointermove", at))
                    && surface.parentNode.querySelector(".map-tip b")?.textContent === market);
        }""",
        market,
    )
    page.mouse.click(place["clientX"], place["clientY"])


def violations(page):
    """What axe finds seriously wrong with the page as it stands."""
    if not page.evaluate("Boolean(window.axe)"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(SERIOUS)


def saved(page, button, folder):
    """The file that a click downloads."""
    with page.expect_download() as download:
        button.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
