import re

from playwright.sync_api import expect

from engine.datasets import simulated
from tests.browser.driving import PATIENCE_MS, open_tab, settle, visit


def test_regions_chosen_in_the_page_live_in_the_link(site, page):
    visit(page, f"{site.url}/convergence?data={simulated.ID}&step=10")
    page.select_option("[name=regions]", "north-south")
    expect(page.get_by_text(re.compile("half-life of a gap ran"))).to_be_visible(timeout=PATIENCE_MS)
    assert "regions=north-south" in page.url
    page.reload()
    settle(page)
    expect(page.locator("[name=regions]")).to_have_value("north-south")


def test_uploaded_covariates_are_used(site, page):
    table = simulated.covariates().assign(barges=lambda t: 2 * t.canal)[["market", "year", "barges"]]
    visit(page, f"{site.url}/drivers?data={simulated.ID}")
    open_tab(page, "/drivers", "file")
    file = {"name": "barges.csv", "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    page.set_input_files("input[type=file]", file)
    expect(page.get_by_text("A rise of 1 in “barges” went with a fall of 9.")).to_be_visible(
        timeout=PATIENCE_MS
    )
    assert "covariates=f-" in page.url
