from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import settle, visit

PAIRS = "/pairs?data=england-simulated&end=1779"
# The screen position of a cell of the matrix, and the pair that it stands for.
CELL = """(plot) => {
    plot.scrollIntoView({block: "center", behavior: "instant"});
    const {xaxis, yaxis, meta} = plot._fullLayout, box = plot.getBoundingClientRect(), x = 3, y = 30;
    const pair = {a: meta.cells.y[1][y], b: meta.cells.x[1][x]};
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y), pair];
}"""
MIDDLE_OF_A_LINK = """(path) => {
    const [x1, y1, x2, y2] = path.getAttribute("d").match(/[\\d.]+/g).map(Number);
    const {left, top} = path.closest(".map-surface").getBoundingClientRect();
    return [left + (x1 + x2) / 2, top + (y1 + y2) / 2];
}"""


def chosen(page, pair):
    expect(page.locator(".detail")).to_contain_text(f"{pair['a']} and {pair['b']}")
    settle(page)
    return {name: parse_qs(urlsplit(page.url).query)[name][0] for name in "ab"}


def test_a_click_on_a_link_selects_the_pair(site, page):
    visit(page, site.url + PAIRS)
    x, y = page.locator(".map-links path").first.evaluate(MIDDLE_OF_A_LINK)
    page.mouse.move(x, y)
    pair = dict(zip("ab", page.locator(".map-tip b").inner_text().split(" – "), strict=True))
    page.mouse.click(x, y)
    assert chosen(page, pair) == pair


def test_a_click_on_a_cell_selects_the_pair(site, page):
    visit(page, f"{site.url}{PAIRS}&tab=distance")
    x, y, pair = page.locator(".beside .js-plotly-plot").first.evaluate(CELL)
    page.mouse.move(x, y)  # in one jump: Plotly clicks what it last labelled, even on the way
    expect(page.locator(".hovertext").first).to_be_visible()
    page.mouse.click(x, y)
    assert chosen(page, pair) == pair
