from playwright.sync_api import expect

from tests.browser.driving import settle, visit

ENGLAND = "data=england-simulated&frequency=quarterly"


def test_typed_dates_give_a_finding_and_a_wrong_name_is_pointed_out(site, page):
    visit(page, f"{site.url}/events?{ENGLAND}")
    expect(page.get_by_label("Which connection")).to_have_value("canal")
    box = page.get_by_label("Type the dates")
    box.fill("East:1790, South:1800, Yorkshir:1795")
    box.press("Enter")
    expect(page.get_by_text("did you mean “Yorkshire”?").first).to_be_attached()
    expect(page.locator(".finding").first).to_contain_text("In the year of connection and the 10 years after")


def test_an_uploaded_table_of_rulers_sets_the_borders(site, page):
    visit(page, f"{site.url}/borders?{ENGLAND}&window=all&tab=files")
    with page.expect_download() as download:
        page.get_by_role("link", name="Template of rulers").click()
    content = download.value.path().read_bytes()
    file = {"name": "rulers.csv", "mimeType": "text/csv", "buffer": content}
    page.locator('[data-setting="rulers"] input').set_input_files(file)
    expect(page.locator(".finding").first).to_contain_text("A border made no clear difference")
    settle(page)
    assert "rulers=f-" in page.url
