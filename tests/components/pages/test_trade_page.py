import numpy as np
import pytest

from components.frame.blocks import Caution, Chart, File, Finding, Table, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.page import pages
from components.frame.view import View
from components.link import Address
from components.pages.trade.link import TradeSettings
from components.server.results import compute
from engine.methods.trade import PARITY_BOUNDS, REGIME_SHARES, TRADE_ESTIMATORS, TRANSMISSION
from engine.methods.trade.network.model import Network
from tests.support import integrated_logs, make_panel

NAMES = ["Farm", "<b>Mill", "Port"]
QUICK = {"starts": 4, "draws": 19}


def view_of(panel, **values):
    return View(pages()["/trade"], Address("/trade", {}), panel, TradeSettings.parse(values).resolved(panel))


def blocks(view, section, kind):
    found = list(flatten(outline(view, section).blocks))
    assert Caution(FAULT) not in found
    return [block for block in found if isinstance(block, kind)]


@pytest.fixture(scope="module")
def network():
    """Mill supplies Port four times in five, at a cost of about 4."""
    model = Network.from_paper()
    prices = 10 * model.simulate(model.noise(700, np.random.default_rng(0))).prices
    return make_panel(
        np.log(prices), markets=NAMES, places={name: (50 + i, i**2) for i, name in enumerate(NAMES)}
    )


def test_opens_on_the_gap_without_starting_a_fit(network, home):
    view = view_of(network)
    assert blocks(view, 0, Finding)
    assert blocks(view, 0, Chart)
    assert [outline(view, section).awaited[0].analysis for section in (1, 3)] == [REGIME_SHARES, TRANSMISSION]


@pytest.mark.parametrize(("a", "b"), [("Farm", "Port"), ("Port", "Farm")])
def test_the_band_sentence_names_the_dearer_market(a, b):
    rng, gap = np.random.default_rng(0), np.full(600, 5.0)
    for t in range(1, 600):
        gap[t] = 0.3 * gap[t - 1] + 0.7 * np.clip(gap[t - 1], 3, 8) + rng.normal()
    panel = make_panel(np.log(np.column_stack([np.full(600, 50), 50 + gap])), markets=["Farm", "Port"])
    assert "while Port was between" in blocks(view_of(panel, a=a, b=b), 0, Finding)[0].text


def test_the_pair_fit_says_which_way_goods_went(network):
    view = view_of(network, a="Port", b="Farm", **QUICK)
    compute(view.request(REGIME_SHARES))
    table = blocks(view, 1, Table)[0].table.set_index("Goods moved")
    assert table.loc["Port → Farm", "Share of time"][:2] in ("0%", "1%")
    assert table.loc["Port → Farm", "Cost when they did"] == "not identified"


def test_nearly_unbroken_trade_is_not_reported_as_none(network):
    view = view_of(network, a="Port", b="<b>Mill", **QUICK)
    compute(view.request(REGIME_SHARES))
    finding = blocks(view, 1, Finding)[0].text
    assert "no clear sign" in finding and "Nor do they rule it out" in finding
    assert all("<b>" not in str(chart.figure) for chart in blocks(view, 1, Chart))


def test_the_users_own_cost_gives_the_parity_bounds(network):
    assert (
        blocks(view_of(network), 2, File)[0]
        .content()
        .decode("utf-8-sig")
        .startswith("market_a,market_b,year,cost")
    )
    view = view_of(network, a="<b>Mill", b="Port", cost=4.1, **QUICK)
    table = compute(view.request(PARITY_BOUNDS)).table.set_index("regime")
    assert table.probability["at_bound"] > 0.6 and table.probability["beyond"] < 0.15
    assert (
        f"exceeded your cost {table.probability['beyond']:.0%} of the time"
        in blocks(view, 2, Finding)[0].text
    )
    assert "<b>" not in str(blocks(view, 2, Chart)[0].figure)


def test_two_more_estimators_are_offered_as_a_check(network):
    view = view_of(network, a="Port", b="Farm", all_estimators=True, **QUICK)
    compute(view.request(REGIME_SHARES))
    compute(view.request(TRADE_ESTIMATORS))
    assert "by efficient method of moments" in blocks(view, 1, Text)[-1].text


def test_the_what_if_reuses_the_stored_fit(network):
    compute(view_of(network, **QUICK).request(TRANSMISSION))
    view = view_of(network, cost_change=100, congestion=50, routes="Port", a="Port", **QUICK)
    assert outline(view, 4).complete
    scenario = blocks(view, 4, Finding)[0].text
    assert "to and from Port 100% higher but rising with volume" in scenario
    assert "less would have been shipped" in scenario
    charts = {chart.title: chart for tab in (3, 4) for chart in blocks(view, tab, Chart)}
    assert {"Price transmission", "Plain correlation", "Trade flows after the change"} <= set(charts)
    # `meta` is data for the shared map, which draws names as text.
    assert all("<b>Mill" not in str(chart.figure["layout"] | {"meta": None}) for chart in charts.values())


def test_two_short_series_get_a_reason_in_every_section():
    view = view_of(make_panel(integrated_logs(20, 2, np.random.default_rng(0))))
    reasons = [blocks(view, section, Caution)[0].text for section in (0, 1)]
    assert ["too few prices" in reason for reason in reasons[:2]] == [True, True]
    assert not any(section.when(view) for section in view.page.sections[3:])  # a network needs three


@pytest.mark.parametrize("dataset", ["finland", "spain", "europe"])
def test_library_datasets_open_with_an_answer_and_an_offer(dataset, request):
    view = view_of(request.getfixturevalue(dataset))
    assert blocks(view, 0, Finding)
    assert all(blocks(view, section, Finding | Text | Caution) for section in (1, 2, 3, 4))
