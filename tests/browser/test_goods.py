from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import open_tab, settle, visit


def test_goods_are_compared_and_one_is_followed_to_its_answer(site, page, four_grains):
    visit(page, f"{site.url}/goods?data=europe-grains&goods=wheat,rye")
    assert page.locator("[data-plot]").first.bounding_box()["y"] < 400
    expect(page.get_by_label("Good", exact=True)).to_have_count(0)
    caution = page.get_by_text("These goods have different markets or years")
    expect(caution).to_be_visible()
    page.get_by_label("Same markets and years").check()
    expect(caution).to_have_count(0)
    settle(page)

    open_tab(page, "/goods", "town")
    page.get_by_label("Town").select_option("Vienna")
    expect(page.get_by_role("figure", name="The prices of goods in Vienna")).to_be_visible()
    settle(page)

    open_tab(page, "/goods", "")
    page.get_by_role("link", name="Answer for rye").click()
    menu = page.get_by_label("Good", exact=True)
    expect(menu).to_have_value("rye")
    settle(page)
    menu.select_option("wheat")
    expect(page.get_by_text("Ljungqvist and Seim (wheat)").filter(visible=True).first).to_be_visible()
    link = parse_qs(urlsplit(page.url).query)
    assert link["commodity"] == ["wheat"] and "Strasbourg" in link["only"][0]
