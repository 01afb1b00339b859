"""A newcomer's first visit: Finland's rye, a click on the map, and a link for a colleague."""

from playwright.sync_api import expect

from tests.browser.driving import open_tab, settle, visit
from tests.server import running_site
from tests.support import shared_file


def test_from_the_home_page_to_the_same_view_in_another_browser(site, page, new_page):
    shared_file("finland-rye")
    visit(page, site.url + "/")
    page.get_by_role("link", name="Answer: Rye in Finland").click()
    expect(page.locator(".findings .chart")).to_have_count(4)
    assert "/answer?" in page.url and not page.get_by_role("button", name="Start").count()
    open_tab(page, "/prices", tab="series")
    expect(page.locator(".finding").first).to_contain_text("1868")
    open_tab(page, "/pairs")
    for name, market in (("a", "Ilmajoki"), ("b", "Mustasaari")):
        settle(page)
        page.locator(f"[name={name}]").first.select_option(market)
    settle(page)
    open_tab(page, "/pairs", tab="pair")
    expect(page.locator(".sections")).to_contain_text("Ilmajoki and Mustasaari closed within 0.94 months")
    page.get_by_role("button", name="Share").click()
    expect(page.get_by_role("dialog").get_by_role("status").first).to_have_text("The link is copied.")
    link = page.evaluate("navigator.clipboard.readText()")
    assert all(
        part in link for part in ("data_version=", "frequency=monthly", "lags=0", "a=Ilmajoki", "tab=pair")
    )

    colleague = new_page()
    visit(colleague, link)
    assert colleague.locator(".finding").all_inner_texts() == page.locator(".finding").all_inner_texts()
    assert not colleague.locator(".notice").count()


def test_with_no_network_the_page_says_which_file_to_get_and_where_to_put_it(page, tmp_path):
    with running_site(tmp_path, sources=tmp_path / "nothing") as offline:
        visit(page, offline.url + "/prices?data=finland-rye")
        for part in ("par.rds", "tihepasa/bayesecm", str(tmp_path / "sources")):
            expect(page.locator(".job")).to_contain_text(part)
        expect(page.get_by_role("button", name="Try again")).to_be_visible()
        page.goto("about:blank")
