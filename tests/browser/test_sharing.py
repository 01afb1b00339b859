import io
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import docx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from components.frame import widgets
from tests.browser.driving import PHONE, saved, settle, violations, visit
from tests.server import running_site
from tests.support import ROOT

PAIRS = "/pairs?data=england-simulated&end=1779&lags=1"


@contextmanager
def web_space(folder):
    """A server of plain files."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_report_of_two_views_opens_with_no_network_and_from_any_web_space(site, page, new_page, tmp_path):
    visit(page, site.url + PAIRS)
    finding = page.locator(".finding").first.inner_text()
    page.get_by_role("button", name="Share").click()
    expect(page.locator("dialog[open]")).to_contain_text("works only on this computer")
    kept = {"views": [{"link": PAIRS, "name": "Pairs"}]}  # as earlier releases left it in the browser
    page.evaluate("(kept) => localStorage.setItem('oneprice-report', JSON.stringify(kept))", kept)
    visit(page, site.url + "/prices?data=england-simulated&end=1772")
    page.get_by_role("button", name="Share").click()
    page.get_by_label("Your notes").fill("</script><b>Mine</b>")
    report = saved(page, page.get_by_role("button", name="Download report"), tmp_path)

    reader = new_page(offline=True)
    reader.goto(report.as_uri())
    expect(reader.locator(".chart:not(:has(.main-svg, .map-surface))")).to_have_count(0)
    assert reader.locator(".chart").count() > 8
    expect(reader.locator(".chart .explore-player")).to_have_count(1)
    text = reader.inner_text("main")
    assert all(part in text for part in (finding, "</script><b>Mine</b>", "Methods", "Brunt", "SIMULATED"))
    assert "Click" not in " ".join(reader.locator(".chart figcaption").all_inner_texts())
    assert reader.locator(".contents a").all_inner_texts()[:4] == ["Answer", "Explore", "Pairs", "Prices"]
    assert violations(reader) == []
    reader.get_by_role("button", name="Download picture").first.click()
    assert saved(reader, reader.get_by_role("button", name="PDF"), tmp_path).read_bytes().startswith(b"%PDF")

    with web_space(tmp_path) as url:
        visitor = new_page()
        visitor.goto(f"{url}/{report.name}#layer=price&a=Kent")
        expect(visitor.locator(".explore h2")).to_contain_text("Kent")
        expect(visitor.locator(".explore")).to_be_in_viewport()
        visitor.get_by_role("link", name="Methods").click()
        expect(visitor.get_by_role("heading", name="Methods")).to_be_in_viewport()
        assert visitor.url.endswith("a=Kent")


def test_the_report_for_word_has_its_findings_and_a_drawn_picture_for_every_caption(site, page, tmp_path):
    visit(page, site.url + "/answer?data=england-simulated&end=1779")
    finding = page.locator(".finding").first.inner_text()
    page.get_by_role("button", name="Share").click()
    page.get_by_label("Your notes").fill("Bread & <dripping>")
    document = docx.Document(saved(page, page.get_by_role("button", name="Download for Word"), tmp_path))
    texts = [paragraph.text for paragraph in document.paragraphs]
    assert {finding, "Bread & <dripping>", "Methods", "References"} <= set(texts)
    assert len(document.inline_shapes) == sum(text.startswith("Figure ") for text in texts) >= 2
    for shape in document.inline_shapes:
        part = document.part.related_parts[shape._inline.graphic.graphicData.pic.blipFill.blip.embed]
        image = Image.open(io.BytesIO(part.blob))
        assert np.isclose(image.width / image.height, shape.width / shape.height, rtol=0.02)
        assert image.width > 1800 and np.asarray(image.convert("L")).std() > 5


def test_a_replication_zip_dropped_on_another_server_restores_the_view(site, page, tmp_path):
    visit(page, site.url + PAIRS)
    shown = page.locator(".finding").all_inner_texts()
    page.get_by_role("button", name="Share").click()
    archive = saved(page, page.get_by_role("button", name="Download replication zip"), tmp_path)
    with running_site(tmp_path / "elsewhere") as elsewhere:
        visit(page, elsewhere.url + "/import")
        page.locator(".drop-zone input").first.set_input_files(archive)
        expect(page.locator(".chart").first).to_be_visible()
        settle(page)
        assert page.locator(".finding").all_inner_texts() == shown
        page.goto("about:blank")


def test_an_error_in_share_shows_beside_its_button(site, page):
    page.set_viewport_size(PHONE)
    visit(page, site.url + PAIRS)
    page.get_by_role("button", name="Share").click()
    page.route(
        "**/api/replication",
        lambda route: route.fulfill(status=507, body="The disk is full.", content_type="text/plain"),
    )
    page.get_by_role("button", name="Download replication zip").click()
    expect(page.get_by_role("alert").filter(has_text="The disk is full.")).to_be_in_viewport(ratio=0.99)
    page.problems.clear()


def test_a_busy_page_says_so_and_goes_on_by_itself(site, page):
    busy = {"key": "busy-1", "role": "busy", "needs": 1, "node": widgets.Busy().to_plotly_json()}
    is_busy = True

    def answer(route):
        reply = route.fetch().json()
        if is_busy and "top" in reply["response"]:
            reply["response"]["drawn"]["data"]["more"] = False
            frame = reply["response"]["top"]["children"][-1]["props"]
            frame["complete"] = True
            frame["delivery"]["sections"][0] |= {"whole": True, "content": {"blocks": [busy], "cautions": []}}
        route.fulfill(json=reply)

    page.route("**/_dash-update-component*", answer)
    page.goto(site.url + "/prices?data=england-simulated&end=1772")
    expect(page.get_by_text("The server is busy")).to_be_visible(timeout=60_000)
    is_busy = False
    expect(page.get_by_text("The server is busy")).to_have_count(0)
    expect(page.locator(".finding").first).to_be_visible()


@pytest.mark.slow
def test_a_backup_that_was_unpacked_restores_from_its_folder(site, page, tmp_path):
    zipfile.ZipFile(ROOT / "tests" / "released" / "backup-1.zip").extractall(tmp_path / "backup")
    visit(page, site.url + "/work")
    page.locator("input[webkitdirectory]").set_input_files(tmp_path / "backup")
    expect(page.get_by_text("Restored 1 dataset")).to_be_visible(timeout=60_000)
