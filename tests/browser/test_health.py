import re

from playwright.sync_api import expect

from tests.browser.driving import open_tab, settle, visit

SHORT = "/health?data=england-simulated&only=Kent,Essex,Surrey&end=1770"


def test_prices_are_selected_on_the_chart_corrected_and_converted(site, page):
    visit(page, f"{site.url}{SHORT}&a=Kent")
    form = page.get_by_role("form", name="Correct prices in Kent")
    prices = page.locator("[data-plot]").first.locator(".scatterlayer .trace").last.locator(".point")

    def at(place):
        box = prices.nth(place).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    page.mouse.move(*at(2))
    expect(page.locator(".hovertext")).to_contain_text("17 Nov 1770")
    page.mouse.click(*at(2))
    expect(form.get_by_label("To", exact=True)).to_have_value("1770-11-17")
    settle(page)
    (left, y), (right, _) = at(10), at(14)
    page.mouse.move(left - 3, y)
    page.mouse.down()
    page.mouse.move(right + 3, y, steps=6)
    page.mouse.up()
    expect(form.get_by_label("From")).to_have_value("1771-01-12")
    form.get_by_label("Reason").fill("torn; <b>page</b>")
    form.get_by_role("button", name="Correct").click()
    expect(page).to_have_url(re.compile("data=s-"))
    settle(page)
    open_tab(page, "/health", "corrections")
    listed = page.get_by_text(
        "Kent from 1771-01-12 to 1771-02-09, set aside (torn; <b>page</b>).", exact=True
    )
    expect(listed).to_be_visible()

    open_tab(page, "/health", "units")
    page.get_by_text("Or multiply single markets").click()
    table = page.get_by_role("form", name="Conversions")
    table.get_by_label("Market").fill("Essx")
    table.get_by_label("Factor").fill("3/2")
    table.get_by_role("button", name="Convert").click()
    expect(table.get_by_role("alert")).to_contain_text("Did you mean “Essex”? Nothing was changed.")
    page.problems.clear()  # the browser logs the refusal
    table.get_by_label("Market").fill("Essex")
    table.get_by_role("button", name="Convert").click()
    expect(page.get_by_text("You have converted 1 market")).to_be_visible()
    assert "convert=" not in page.url and "corrections=" not in page.url

    visit(page, page.url)
    open_tab(page, "/health", "corrections")
    expect(listed).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("No price has been corrected.")).to_be_visible()


def test_a_conversions_file_brings_back_what_unlike_units_withheld(site, page, tmp_path):
    link = f"{site.url}{SHORT}&same_unit=false&tab=units"
    visit(page, link)
    expect(page.get_by_text("These markets are in different units")).to_be_visible()
    file = tmp_path / "factors.csv"
    file.write_text("market,start,end,factor\nKent,,,2/3\n")
    page.get_by_text("Or multiply single markets").click()
    page.get_by_label("Conversions file").set_input_files(file)
    expect(page.get_by_text("with 1 conversion by the user").first).to_be_visible()
    settle(page)
    page.get_by_label("Markets share a unit").select_option(label="as the dataset says")
    expect(page.get_by_text("You have converted 1 market")).to_be_visible()
    settle(page)
    open_tab(page, "/prices")
    expect(page.get_by_text("with 1 conversion by the user").first).to_be_visible()
    expect(page.get_by_text("different units")).to_have_count(0)
