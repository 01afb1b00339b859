from playwright.sync_api import expect

from tests.browser.driving import saved, settle, visit
from tests.server import running_site

PAIRS = "/pairs?data=england-simulated&end=1779&lags=1"


def test_a_report_of_two_views_opens_with_no_network(site, page, new_page, tmp_path):
    visit(page, site.url + PAIRS)
    finding = page.locator(".finding").first.inner_text()
    page.get_by_role("button", name="Share").click()
    expect(page.locator("dialog[open]")).to_contain_text("works only on this computer")
    page.get_by_role("button", name="Keep it").click()
    visit(page, site.url + "/prices?data=england-simulated&end=1772")
    page.get_by_role("button", name="Share").click()
    page.get_by_label("Your notes").fill("</script><b>Mine</b>")
    report = saved(page, page.get_by_role("button", name="Download report"), tmp_path)

    reader = new_page(offline=True)
    reader.goto(report.as_uri())
    expect(reader.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
    assert reader.locator(".chart").count() > 8 and reader.locator(".player").count() == 1
    text = reader.inner_text("main")
    assert all(part in text for part in (finding, "</script><b>Mine</b>", "Methods", "Brunt", "SIMULATED"))
    assert "Click a" not in text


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
