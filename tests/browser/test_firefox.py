"""The main journeys in Firefox. Playwright drives only its own build of it, so these use Marionette."""

import gc
import shutil
import socket

import pytest
from marionette_driver import Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from tests.browser.driving import PATIENCE_MS, SETTLED, WIDE
from tests.server import eventually
from tests.support import require

LINK = "data=england-simulated&end=1785&frequency=monthly"


class Reader:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def until(self, condition, message=""):
        return Wait(self.driver, timeout=PATIENCE_MS / 1000).until(condition, message=message)

    def settle(self):
        self.until(lambda driver: driver.execute_script(f"return ({SETTLED})()"))

    def visit(self, url):
        self.driver.navigate(url)
        self.settle()

    def find(self, selector, text=""):
        """The first element on show that holds the text, once there is one."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .find((e) => e.checkVisibility() && !e.disabled && e.textContent.includes(arguments[1]))"""
        return self.until(lambda d: d.execute_script(script, [selector, text]), message=selector + text)

    def follow(self, selector, text):
        self.find(selector, text).click()
        self.settle()

    def downloaded(self, pattern):
        def finished():
            waiting = any(self.downloads.glob("*.part"))
            return [path for path in self.downloads.glob(pattern) if path.stat().st_size and not waiting]

        return eventually(finished)[0]


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    require(program, "Firefox")
    folder = tmp_path_factory.mktemp("firefox")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    prefs = {
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
    }
    driver = Marionette(bin=program, port=port, headless=True, prefs=prefs, gecko_log=str(folder / "log"))
    try:
        driver.start_session(timeout=PATIENCE_MS / 1000)
        driver.set_window_rect(**WIDE)
        yield Reader(driver, folder)
    finally:
        driver.cleanup()
        driver.instance = None  # or its profile is removed while Python shuts down, which fails
        gc.collect()


def test_from_a_file_to_its_answer(site, reader, tmp_path):
    rows = (f"{1700 + n},{20 + n % 7},{22 + n % 5}" for n in range(60))
    (path := tmp_path / "rye.csv").write_text("\n".join(["Year,York,Hull", *rows]))
    reader.visit(f"{site.url}/")
    reader.follow("#menu a", "Import")
    reader.find(".drop-zone input").send_keys(str(path))
    reader.find("html[data-importing=no] [data-action=save]").click()
    reader.until(lambda driver: "data=" in driver.get_url())
    reader.settle()
    reader.follow("#menu a", "Answer")
    assert "gap" in reader.find(".finding").text


def test_from_the_menu_to_a_method_and_through_its_controls(site, reader):
    reader.visit(f"{site.url}/prices?{LINK}")
    reader.find(".map-surface").send_keys(Keys.ARROW_LEFT, Keys.ENTER)
    market = reader.find(".detail .title", "Prices in ").text.removeprefix("Prices in ")
    reader.follow("#menu a", "Impulse responses")
    reader.find(".title", f"After a shock in {market}")
    reader.find("[name=lags]").send_keys(Keys.ARROW_UP)
    reader.until(
        lambda driver: "lags=1" in driver.get_url(), message="The arrow of a number field did nothing"
    )
    reader.settle()
    reader.driver.go_back()
    reader.until(lambda _: reader.find("[name=lags]").get_property("value") == "0")
    reader.settle()
    reader.find(".downloads a", "CSV").click()
    assert "SIMULATED" in reader.downloaded("*.csv").read_text("utf-8")


def test_from_explore_to_a_report_that_works_with_no_server(site, reader):
    reader.visit(f"{site.url}/explore?{LINK}")
    whole = reader.find(".map-caption").text
    reader.find(".share-button").click()
    reader.find("dialog button", "Download report").click()
    reader.driver.navigate(reader.downloaded("*.html").as_uri())
    reader.find(".js-plotly-plot")
    reader.find(".explore .play").click()
    reader.until(lambda _: reader.find(".explore .map-caption").text != whole)
