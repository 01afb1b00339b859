import re

import numpy as np
import pytest
from scipy.signal import lfilter

from components.frame.blocks import Caution, Chart, Finding, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.page import pages
from components.frame.view import View
from components.link import Address
from components.pages.leadership.link import LeadershipSettings
from tests.support import make_panel, with_about

SECTIONS = range(5)


def view_of(panel, **values):
    settings = LeadershipSettings.parse(values).resolved(panel)
    return View(pages()["/leadership"], Address("/leadership", {}), panel, settings)


def blocks(view, section, kind):
    found = list(flatten(outline(view, section).blocks))
    assert Caution(FAULT) not in found
    return [block for block in found if isinstance(block, kind)]


def port_and_farm(drift=0.0, **geography):
    """The farm closes 30% of its gap with the port each month."""
    shocks = np.random.default_rng(0).normal(0, 0.05, (2, 500))
    port = shocks[0].cumsum()
    farm = lfilter([1], [1, -0.7], 0.3 * (port - shocks[0]) + shocks[1]) + np.linspace(drift, 0, 500)
    return make_panel(3 + np.column_stack([farm, port]), markets=["Farm", "<b>Port"], **geography)


def test_two_markets_without_coordinates_get_every_answer(home):
    view = view_of(port_and_farm(), a="<b>Port")
    findings = [blocks(view, section, Finding)[0].text for section in SECTIONS]
    assert findings[0].startswith("By one test (Toda-Yamamoto), <b>Port led Farm")
    assert findings[1] == "The gap between Farm and <b>Port kept returning to a usual level."
    assert "<b>Port sent the most" in findings[4]
    figures = [chart.figure for section in SECTIONS for chart in blocks(view, section, Chart)]
    assert "<b>Port" not in str(
        [[t.get(key) for key in ("x", "y", "text")] for f in figures for t in f["data"]]
    )


def test_the_arrow_runs_from_the_leader(home):
    panel = port_and_farm(places={"Farm": (50, 1), "<b>Port": (51, 2)})
    arrows = blocks(view_of(panel), 0, Chart)[0].table
    assert arrows[["source", "target"]].dropna().values.tolist() == [["<b>Port", "Farm"]]


@pytest.mark.parametrize(("a", "sign"), [("Farm", 1), ("<b>Port", -1)])
def test_the_trend_names_the_dearer_market_whichever_is_first(a, sign, home):
    view = view_of(port_and_farm(drift=0.5), a=a)
    said = blocks(view, 1, Text)[0].text
    assert "catching up" in said and "began with Farm" in said
    assert blocks(view, 1, Chart)[0].table.trend[0] == pytest.approx(50 * sign, abs=8)


def test_unrelated_markets_get_no_leader(home):
    logs = np.random.default_rng(1).normal(0, 0.05, (90, 4)).cumsum(axis=0)
    view = view_of(make_panel(logs))
    assert "no leader can be named" in blocks(view, 0, Finding)[0].text
    assert all(blocks(view, section, Finding) for section in SECTIONS)


def test_too_few_prices_get_a_reason_in_every_section(home):
    view = view_of(make_panel(np.random.default_rng(0).normal(3, 0.1, (12, 3))))
    for section in SECTIONS:
        assert re.search("needs [34]0 periods", blocks(view, section, Finding | Caution)[0].text)


def test_a_series_dated_a_period_early_is_queried(home):
    rng = np.random.default_rng(0)
    walk = rng.normal(0, 0.1, 201).cumsum()
    logs = np.column_stack([walk[1:], walk[:-1]]) + rng.normal(0, 0.02, (200, 2))
    view = view_of(make_panel(logs))
    assert "Check the dates before naming a leader" in blocks(view, 0, Finding)[0].text
    assert any("dated in M0" in caution.text for caution in blocks(view, 0, Caution))


def test_spain_opens_whole_without_a_job(spain, home):
    view = view_of(spain)
    for section in SECTIONS:
        assert outline(view, section).complete
        assert blocks(view, section, Chart)


def test_in_unlike_units_a_trend_is_not_called_narrowing(home):
    view = view_of(with_about(port_and_farm(drift=0.5), same_unit=False))
    assert "cannot be classed" in blocks(view, 1, Finding)[0].text
    assert not any("dearer" in block.text for block in blocks(view, 1, Text))


def test_toda_phillips_names_the_leader_too(home):
    assert blocks(view_of(port_and_farm(), form="toda_phillips"), 0, Finding)[0].text.startswith(
        "By one test (Toda-Phillips), <b>Port led"
    )


@pytest.mark.parametrize(
    ("last_shock", "last_noise", "said"),
    [(0.1, 1, "Yes. Lasting"), (1, 0.05, "better records could explain"), (1, 1, "not shown to have shrunk")],
)
def test_shrinking_shocks_are_told_from_better_records(last_shock, last_noise, said, home):
    port, lasting, passing = np.random.default_rng(0).normal(0, 0.03, (3, 600))
    gap = np.cumsum(lasting * np.geomspace(1, last_shock, 600)) + 3 * passing * np.geomspace(
        1, last_noise, 600
    ) * (1 if last_noise < 1 else 0.2)
    view = view_of(make_panel(np.column_stack([port.cumsum() + gap, port.cumsum()])))
    assert said in blocks(view, 2, Finding)[0].text


def test_a_badly_recorded_wandering_gap_is_not_simply_called_converged(home):
    port, lasting, passing = np.random.default_rng(0).normal(0, 0.03, (3, 120))
    view = view_of(
        make_panel(np.column_stack([(port + lasting).cumsum() + 2 * passing, port.cumsum()])), lags=0
    )
    said = blocks(view, 1, Text)[0].text
    assert "kept returning" in said and "badly recorded" in said


def test_two_sources_of_one_market_get_arrows(home):
    north, south, town = np.random.default_rng(0).normal(0, 0.03, (3, 500))
    logs = np.column_stack([north, south, north + south + town]).cumsum(axis=0)
    graph = blocks(view_of(make_panel(logs, markets=["North", "South", "Town"])), 4, Chart)[-1]
    assert "North → Town and South → Town" in graph.subtitle


def test_a_leader_is_firm_unless_another_leads_in_another_series_of_the_good(home):
    white = with_about(port_and_farm(), commodity="Maize (white)")
    assert blocks(view_of(white), 0, Finding)[1].text.startswith("That is firm")
    yellow = make_panel(white.logs[:, ::-1], markets=white.markets)
    both = white.with_goods({"Maize (white)": white, "Maize, yellow": yellow})
    assert blocks(view_of(both), 0, Finding)[1].text == "That is fragile: it turns on the series."
