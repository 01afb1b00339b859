"""The tutorial's second part: an archive in local coin and measure, joined to the library and kept."""

import re

from playwright.sync_api import expect

from tests import archive_example as archive
from tests.browser.driving import open_tab, settle, violations, visit
from tests.browser.test_import import answer, idle, send
from tests.server import running_site
from tests.support import shared_file


def import_workbook(page, file, towns):
    archive.as_quoted(towns).to_excel(file, index=False)
    send(page, file)
    while page.locator(".question [name=unit], .question [name=currency]").count():
        answer(page, page.locator(".question [name]").first.get_attribute("name"), "convert")
    idle(page)
    page.get_by_role("button", name="Save the dataset").click()


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def test_three_towns_are_converted_joined_corrected_and_kept_and_a_fourth_follows(home, page, tmp_path):
    shared_file("allen-unger")
    with running_site(home, shared=0) as site:
        visit(page, f"{site.url}/import")
        import_workbook(page, tmp_path / "Swabia.xlsx", 3)
        expect(page.get_by_text("2 currencies (gulden and thaler) and 3 measures")).to_be_visible()
        money, measures = page.locator("[name=money]"), page.locator("[name=measures]")
        for line, (measure, size) in zip(
            measures.locator("tbody tr").all(), archive.MEASURES.items(), strict=True
        ):
            expect(line.get_by_label("Measure")).to_have_value(measure)
            line.get_by_label("Size").fill(str(size))
        page.evaluate(
            "text => navigator.clipboard.writeText(text)",
            "gulden\t\t1622\t22\ngulden\t1622\t\t11\nthaler\t\t\t26",
        )
        money.get_by_label("Currency").first.press("Control+v")
        click(page, "button", "Convert")
        expect(money.locator(".refused")).to_contain_text("Row 2: its dates (from 1622) overlap")
        money.get_by_label("To", exact=True).first.fill("1621")
        page.get_by_role("button", name="Convert").dblclick()
        expect(page.get_by_text("After: converted")).to_be_visible()
        settle(page)

        click(page, "link", "Join them to other prices")
        page.get_by_label("Join another dataset").select_option("allen-unger")
        click(page, "button", "Join")
        expect(page.locator(".finding")).to_contain_text(
            "109 markets, annual, 1237 to 1914, in grams of silver"
        )
        assert violations(page) == []

        chosen = "&start=1600&end=1679&only=Swabia,Germany and Switzerland"
        visit(page, page.url.replace("/study", "/health") + chosen + "&a=Ulm")
        form = page.get_by_role("form", name="Correct prices in Ulm")
        expect(form.get_by_label("From")).to_have_value("1650")
        form.get_by_label("Reason").fill("a slip of the pen")
        form.get_by_role("button", name="Correct").click()
        expect(page.get_by_role("link", name="1 edit")).to_be_visible()
        settle(page)

        open_tab(page, "/compare")
        page.locator(".share-button").click()
        page.get_by_label("Caption").fill("Swabia against Germany")
        click(page, "button", "Keep as an exhibit")
        page.get_by_role("link", name="See the exhibit").click()
        expect(page.get_by_text("Its prices are as they were")).to_be_visible()
        first_link = page.get_by_role("link", name="Exhibit 1. Swabia against Germany").get_attribute("href")

        click(page, "link", "Sources")
        page.get_by_text("Change or replace Swabia").click()
        click(page, "link", "Send a corrected file")
        import_workbook(page, tmp_path / "Swabia corrected.xlsx", 4)
        expect(page.locator(".finding")).to_contain_text("110 markets")
        settle(page)
        page.goto("about:blank")

    with running_site(home, shared=0) as site:
        visit(page, f"{site.url}/work")
        page.locator("#work-studies").get_by_role("link", name="Open").click()
        expect(page.get_by_text("1 correction under Data health")).to_be_visible()
        expect(page.get_by_text("not apply")).to_have_count(0)
        click(page, "link", "Exhibits")
        expect(page.locator(".exhibit tr", has_text="Markets")).to_have_text(re.compile(r"Markets\s*11\s*12"))
        click(page, "link", "Exhibit 1. Swabia against Germany")
        latest = page.url
        assert len(latest) < 300
        for link, towns in ((latest, 4), (site.url + first_link, 3)):
            visit(page, link)
            expect(page.get_by_text(f"Swabia ({towns})").first).to_be_visible()
            expect(page.get_by_role("link", name="1 edit")).to_be_visible()
        page.goto("about:blank")
