import numpy as np
import pytest
from scipy.signal import lfilter

from components.frame.blocks import Caution, Chart, Finding
from components.frame.outline import FAULT, flatten, outline
from components.frame.page import pages
from components.frame.view import View
from components.link import Address
from components.pages.leadership.shared import LeadershipSettings
from tests.support import make_panel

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
    assert findings[0].startswith("<b>Port led Farm")
    assert findings[1] == "Farm and <b>Port had converged."
    assert "<b>Port sent the most" in findings[4]
    figures = [chart.figure for section in SECTIONS for chart in blocks(view, section, Chart)]
    assert "<b>Port" not in str(
        [[t.get(key) for key in ("x", "y", "text")] for f in figures for t in f["data"]]
    )


def test_the_arrow_runs_from_the_leader(home):
    panel = port_and_farm(places={"Farm": (50, 1), "<b>Port": (51, 2)})
    arrows = blocks(view_of(panel), 0, Chart)[0].table
    assert arrows[["source", "target"]].values.tolist() == [["<b>Port", "Farm"]]


@pytest.mark.parametrize(("a", "sign"), [("Farm", 1), ("<b>Port", -1)])
def test_the_trend_names_the_dearer_market_whichever_is_first(a, sign, home):
    view = view_of(port_and_farm(drift=0.5), a=a)
    assert "were catching up" in blocks(view, 2, Finding)[0].text
    assert "began with Farm" in blocks(view, 2, Finding)[0].text
    assert blocks(view, 2, Chart)[0].table.trend[0] == pytest.approx(50 * sign, abs=8)


def test_unrelated_markets_get_no_leader(home):
    logs = np.random.default_rng(1).normal(0, 0.05, (90, 4)).cumsum(axis=0)
    view = view_of(make_panel(logs))
    assert "no leader can be named" in blocks(view, 0, Finding)[0].text
    assert all(blocks(view, section, Finding) for section in SECTIONS)


def test_too_few_prices_get_a_reason_in_every_section(home):
    view = view_of(make_panel(np.random.default_rng(0).normal(3, 0.1, (12, 3))))
    for section in SECTIONS:
        assert "needs 30 periods" in blocks(view, section, Finding | Caution)[0].text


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
