from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.driving import PATIENCE_MS, settle, visit

# The screen position of a point on the page's nth chart, and the pair that it stands for.
LOCATE = """([index, kind]) => {
    const plot = document.querySelectorAll(".js-plotly-plot")[index];
    plot.scrollIntoView({block: "center", behavior: "instant"});
    const {xaxis, yaxis, meta} = plot._fullLayout, box = plot.getBoundingClientRect();
    let x = 3, y = 30, pair;
    if (kind === "link") {
        const links = plot._fullData.find((trace) => trace.customdata?.[0]?.b);
        [x, y, pair] = [links.x[5], links.y[5], links.customdata[5]];
    } else {
        pair = {a: meta.cells.y[1][y], b: meta.cells.x[1][x]};
    }
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y), pair];
}"""


@pytest.mark.parametrize(("chart", "kind"), [(0, "link"), (2, "cell")])
def test_a_click_selects_the_pair(site, page, chart, kind):
    visit(page, f"{site.url}/pairs?data=england-simulated")
    x, y, pair = page.evaluate(LOCATE, [chart, kind])
    page.mouse.move(x, y)  # in one jump: Plotly clicks what it last labelled, even on the way
    expect(page.locator(".hovertext").first).to_be_visible()
    page.mouse.click(x, y)
    detail = page.get_by_role("heading", name=f"{pair['a']} and {pair['b']}").nth(chart // 2)
    expect(detail).to_be_in_viewport(timeout=PATIENCE_MS)
    settle(page)
    query = parse_qs(urlsplit(page.url).query)
    assert {"a": query["a"][0], "b": query["b"][0]} == pair
