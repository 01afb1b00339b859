from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import settle, visit

# The screen position of a market on the first map.
LOCATE = """(market) => {
    const plot = document.querySelector(".js-plotly-plot");
    plot.scrollIntoView({block: "center", behavior: "instant"});
    const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
    const dots = plot._fullData.find((trace) => trace.customdata?.[0]?.a);
    const at = dots.customdata.findIndex((selects) => selects.a === market);
    const x = xaxis._offset + xaxis.l2p(dots.x[at]), y = yaxis._offset + yaxis.l2p(dots.y[at]);
    return [box.left + x, box.top + y];
}"""


def test_a_fit_started_by_the_button_gives_a_ripple_for_any_market_clicked(site, page):
    visit(page, f"{site.url}/ripples?data=england-simulated&start=1790-01&end=1790-08&draws=100")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("The fit has not converged.")).to_be_visible()
    settle(page)
    x, y = page.evaluate(LOCATE, "Norfolk")
    page.mouse.move(x, y)
    expect(page.locator(".hovertext").first).to_contain_text("Norfolk")  # Plotly clicks what it last labelled
    page.mouse.click(x, y)
    expect(page.get_by_text("1% rise in Norfolk was felt most")).to_be_visible()
    assert parse_qs(urlsplit(page.url).query)["a"] == ["Norfolk"]
    expect(page.get_by_role("button", name="Start")).to_have_count(0)
