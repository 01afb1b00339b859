import csv
import io
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driving import PHONE, settle, visit
from tests.support import shared_file

LONG = "date,market,price,latitude,longitude\n" + "".join(
    f"1800-{month:02d},{market},{10 + month * step},{north},{east}\n"
    for month in range(1, 13)
    for market, step, north, east in (("Ayr", 1, 55.5, -4.6), ("Ely", 1.5, 52.4, 0.3))
)


def idle(page):
    expect(page.locator("html")).to_have_attribute("data-importing", "no")
    settle(page)


def send(page, *files):
    """Files are paths, or (name, text)."""
    payloads = [
        {"name": f.name, "mimeType": "text/plain", "buffer": f.read_bytes()}
        if isinstance(f, Path)
        else {"name": f[0], "mimeType": "text/plain", "buffer": f[1].encode()}
        for f in files
    ]
    page.set_input_files("#import-drop input", payloads)
    expect(page.locator(".import-files")).to_contain_text(payloads[-1]["name"])
    idle(page)


def answer(page, setting, value):
    control = page.locator(f".question [name={setting}]")
    if control.evaluate("element => element.tagName") == "SELECT":
        control.select_option(value)
    else:
        control.locator(f'button[value="{value}"]').click()
    idle(page)


def saved(page, site):
    """Save, and return the stored panel."""
    from engine.datasets import load_dataset

    page.get_by_role("button", name="Save the dataset").click()
    expect(page).to_have_url(re.compile(r"/(answer|prices|goods)\?.*data=u-"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ONEPRICE_HOME", str(site.home))
        return load_dataset(re.search(r"u-[0-9a-f]{24}", page.url)[0])


def test_from_an_upload_to_a_link_that_opens_elsewhere(site, page, new_page, monkeypatch):
    from engine.datasets import upload_originals

    visit(page, f"{site.url}/import")
    send(page, ("mine.csv", LONG), ("links.csv", "market,neighbour\nAyr,Ely\n"))
    expect(page.locator(".finding")).to_have_text(
        "Read 24 prices of 2 markets, monthly, January 1800 to December 1800."
    )
    page.get_by_label("Title", exact=True).fill("My oats")
    page.locator('#menu a[href*="/import"]').first.click()
    settle(page)
    expect(page.get_by_label("Title", exact=True)).to_have_value("My oats")
    page.reload()
    expect(page.get_by_label("Title", exact=True)).to_have_value("My oats")
    idle(page)
    panel = saved(page, site)
    assert (panel.about.title, panel.geography.neighbours) == ("My oats", (("Ayr", "Ely"),))
    monkeypatch.setenv("ONEPRICE_HOME", str(site.home))
    assert upload_originals(panel.about.id)["mine.csv"] == LONG.encode()
    expect(page).to_have_url(re.compile(r"/answer\?"))
    settle(page)
    other = new_page()
    visit(other, page.url)
    expect(other.locator(".finding").first).to_have_text(page.locator(".finding").first.inner_text())


def test_pasted_cells_with_questions_corrections_and_cells_set_aside(site, new_page):
    page = new_page(viewport=PHONE)
    visit(page, f"{site.url}/import")
    page.get_by_text("Or paste cells").click()
    hostile = "<img src=x onerror=alert(1)>"
    page.locator("textarea").fill(
        f"date\t{hostile}\t=B\tRain\tTotal\n01/02/1850\t1,234\t5\t3\t9\n01/03/1850\t987\t=cheap\t4\t9\n01/04/1850\t900\t6\t4\t9"
    )
    page.get_by_role("button", name="Read these cells").click()
    answer(page, "decimal", "point")
    answer(page, "date_order", "day-first")
    page.locator("[data-cell=D]").click()
    page.get_by_label("Column D holds").select_option("ignore")
    expect(page.locator(".import-markets b")).to_have_text([hostile, "=B"])
    page.get_by_role("button", name="Remove Total").click()
    expect(page.locator(".import-markets b")).to_have_count(3)
    expect(page.locator(".raw-sheet .is-aside")).to_have_text("=cheap")
    page.get_by_text("1 cell set aside").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the full list").click()
    rows = list(csv.reader(io.StringIO(download.value.path().read_text())))
    assert rows[1][1:] == ["C3", "'=cheap", "not a price"]
    idle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    panel = saved(page, site)
    assert (panel.dates[0], panel.prices[0].tolist()) == ("1850-02", [1234, 5, 9])


def test_a_refusal_names_the_row_and_the_corrected_file_replaces_the_old(site, page):
    visit(page, f"{site.url}/import")
    send(page, ("p.csv", "date,market,price\n1800,Ayr,1\n1801,Ayr,12,5\n"))
    expect(page.locator(".refusal")).to_contain_text("Row 3")
    expect(page.get_by_role("button", name="Save the dataset")).to_have_count(0)
    page.get_by_text("What a file needs").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="a row for each price").click()
    send(page, ("p.csv", download.value.path().read_text()))
    expect(page.locator(".finding")).to_contain_text("Read 8 prices of 3 markets")


def test_doubtful_places_wait_until_accepted_or_corrected(site, page):
    visit(page, f"{site.url}/import")
    send(page, ("es.csv", "year,Burgos,Segovia,Zaragoza,Medina,Xqzzy\n1800,1,2,3,4,5\n"))
    expect(page.locator("#import-places")).to_contain_text("On the map: 3 of 5 markets")
    page.get_by_role("button", name="Accept the place of Medina").click()
    expect(page.locator("#import-places")).to_contain_text("On the map: 4 of 5 markets")
    page.get_by_label("Name or coordinates of Xqzzy").fill("40.5, -3")
    page.keyboard.press("Enter")
    expect(page.locator("#import-places")).to_contain_text("Every market is on the map")
    idle(page)
    places = saved(page, site).geography.places
    assert places["Xqzzy"] == (40.5, -3)
    assert places["Burgos"] == pytest.approx((42.34, -3.70), abs=0.05)


def test_pointing_at_cells_then_reopening_as_a_new_version(site, page):
    visit(page, f"{site.url}/import")
    send(page, ("odd.csv", "Ledger,,,\nt,k,Ayr,Ely\n7,31,5.5,6\n8,47,6.5,7\n9,12,7.5,9\n"))
    expect(page.locator(".refusal")).to_contain_text("No dates")
    page.get_by_role("button", name="Point at the prices").click()
    for cell in ("C3", "A3", "C2"):
        page.locator(f"[data-cell={cell}]").click()
    expect(page.locator(".import-markets b")).to_have_text(["Ayr", "Ely"])
    idle(page)
    expect(page.locator("#import-reading .scatterlayer .trace")).to_have_count(2)
    page.get_by_label("same money and measure").select_option("No")
    idle(page)
    page.get_by_label("an average over its period").select_option("Yes")
    idle(page)
    first = saved(page, site)
    assert (first.dates[0], first.about.same_unit, first.about.averaged) == ("0007", False, True)

    visit(page, f"{site.url}/import?reopen={first.about.id}")
    page.get_by_role("button", name="Ely is not a market").click()
    expect(page.locator(".import-markets b")).to_have_text(["Ayr"])
    idle(page)
    page.get_by_label("Title", exact=True).fill("Ayr alone")
    second = saved(page, site)
    assert (second.markets, second.about.title, second.about.averaged) == (("Ayr",), "Ayr alone", True)
    visit(page, f"{site.url}/prices?data={first.about.id}")
    expect(page.locator("#page")).to_contain_text("All 2")


TITLED = "".join(
    f"{good} at {town} (shillings per quarter)\nYear,Jan,Feb,Mar\n1702,{n}.5,{n + 1}.5,{n + 2}.5\n\n"
    for good, town, n in [("Wheat", "Oxford", 40), ("Wheat", "Ely", 42), ("Barley", "Oxford", 19)]
)


def test_a_price_is_read_aloud_and_a_label_changes_its_role_for_the_next_file_too(site, page):
    visit(page, f"{site.url}/import")
    send(page, ("ledger.csv", TITLED))
    expect(page.locator(".import-spoken li").last).to_have_text(
        "Barley, Oxford, March 1702: 21.5 shillings a quarter"
    )
    page.locator("[data-cell=C7]").click()
    expect(page.locator(".import-says")).to_have_text("Wheat, Ely, February 1702: 43.5 shillings a quarter")
    assert [cell.get_attribute("data-cell") for cell in page.locator(".lit").all()] == ["A5", "C6", "A7"]
    page.locator("[data-cell=A5]").click()
    page.get_by_label("“shillings per quarter” is").select_option("ignore")
    expect(page.locator(".import-spoken li").last).to_have_text("Barley, Oxford, March 1702: 21.5")
    idle(page)
    page.get_by_text("Rename or join markets and goods").click()
    page.get_by_label("New name").last.fill("Bere")
    page.keyboard.press("Enter")
    page.get_by_label("Unit of Bere").fill("merks per boll")
    idle(page)
    first = saved(page, site)
    assert {name: good.about.unit for name, good in first.goods.items()} == {
        "Wheat": "",
        "Bere": "merks per boll",
    }

    visit(page, f"{site.url}/import?reopen={first.about.id}")
    expect(page.locator(".import-files")).to_contain_text("ledger.csv")
    visit(page, f"{site.url}/import")
    send(page, ("next.csv", TITLED.replace("1702", "1703")))
    expect(page.locator(".import-files li")).to_have_count(1)  # the abandoned reopening stays out of it
    page.get_by_label("Read it like an earlier file").select_option(index=1)
    expect(page.locator(".import-spoken li").last).to_have_text("Bere, Oxford, March 1703: 21.5")


def test_nothing_is_lost_to_back_a_namesake_or_a_broken_connection(site, page):
    visit(page, f"{site.url}/glossary")
    page.locator('#menu a[href*="/import"]').first.click()
    idle(page)
    held = []
    page.route("**/api/files", lambda route: held.append(route))
    page.set_input_files(
        "#import-drop input", {"name": "p.csv", "mimeType": "text/plain", "buffer": LONG.encode()}
    )
    expect(page.locator("#import-drop")).to_contain_text("Sending")
    page.go_back()
    expect(page.locator("#import-drop")).to_have_count(0)
    held[0].continue_()
    page.unroute("**/api/files")
    page.get_by_role("link", name="Go on with it").click()
    expect(page.locator(".finding")).to_contain_text("Read 24 prices")
    idle(page)
    send(page, ("p.csv", LONG.replace("1800", "1801")))
    page.get_by_role("button", name="No: keep both").click()
    expect(page.locator(".finding")).to_contain_text("Read 48 prices")
    idle(page)
    page.route("**/api/import/save", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Save the dataset").click()
    expect(page.locator(".import-progress")).to_contain_text("not answering")
    page.problems.clear()
    assert saved(page, site).nobs == 48


SAVED_FILES = [  # the answers, then the prices, markets and goods that are saved
    ("as-saved/javarijstprijskort.xls", {}, 1088, 3, 0),
    ("as-saved/poynder-germany.xls", {"year_label": "first"}, 1757, 1, 0),
    ("as-saved/barquin3.xls", {"subtable": "1"}, 956, 16, 0),
    ("as-saved/angouleme.xls", {}, 453, 1, 9),
    ("as-saved/wfp_food_prices_ken.csv", {}, 1052, 9, 55),
    ("europe-grains/Grain_prices_series_Ljungqvist_and_Seim.xlsx", {}, 8221, 32, 4),
]


@pytest.mark.slow
def test_files_as_people_saved_them(site, page):
    visit(page, f"{site.url}/import")
    for path, answers, prices, markets, goods in SAVED_FILES:
        send(page, shared_file(path))
        for setting, value in answers.items():
            answer(page, setting, value)
        panel = saved(page, site)
        assert (panel.nobs, len(panel.markets), len(panel.goods)) == (prices, markets, goods), path
        visit(page, f"{site.url}/import")
        idle(page)
