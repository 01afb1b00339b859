"""What the Regions, Borders, Events and Dearth pages say, where it is true and where it is not."""

import numpy as np
import plotly.graph_objects as go
import pytest

from components.frame import view as views
from components.frame.blocks import Caution, Chart, File, Finding, Link, Text
from components.frame.outline import FAULT, flatten, outline
from components.link import Address
from components.pages.answer_lines import more_findings
from engine.core.attachments import save_attachment
from tests.support import make_panel, with_about, with_gaps

SIDE = np.arange(24) // 12
PLACES = {f"M{i}": (48 + 7 * i % 5, 0.4 * i) for i in range(24)}
REGIONS = {f"M{i}": ("West", "<b>East</b>")[side] for i, side in enumerate(SIDE)}
MONTHS = np.arange(360)[:, None]
DATES = np.tile([1812, 1816, np.inf], 8)
TYPED = ",".join(f"M{i}:{date:.0f}" for i, date in enumerate(DATES) if date < np.inf)


def history(regional=0.0, local=1.0, added=0.0):
    rng = np.random.default_rng(0)
    logs = 3 + regional * rng.normal(0, 0.05, (360, 2))[:, SIDE] + local * rng.normal(0, 0.04, (360, 24))
    logs += rng.normal(0, 0.02, (360, 1)) + added
    return make_panel(with_gaps(logs, 0.05, rng), places=PLACES, regions=REGIONS)


@pytest.fixture
def opened(monkeypatch, home):
    def open_link(link, panel):
        monkeypatch.setattr(views, "ready_dataset", lambda name: panel)
        view = views.open_view(link if isinstance(link, Address) else Address.parse(link))
        assert not view.notices
        return view

    return open_link


def blocks(view, index=0):
    found = list(flatten(outline(view, index).blocks))
    assert Caution(FAULT) not in found
    return found


def said(view, index=0, kind=Finding):
    return " ".join(block.text for block in blocks(view, index) if isinstance(block, kind))


def test_regions_are_named_and_can_be_used_on_other_pages(opened):
    panel = history(regional=1)
    view = opened("/regions?a=M3&resamples=10", panel)
    assert "24 markets fall into 2 regions with clear edges" in said(view) and "M3 is in Region" in said(view)
    assert "no clear change" in said(view, 1)
    link = next(block for block in blocks(view) if isinstance(block, Link))
    borders = opened(view.address.changed(link.changes).on_page("/borders"), panel)
    assert {name[:8] for name in borders.panel.geography.regions.values()} == {"Region 1", "Region 2"}
    assert "no separate evidence" in said(borders, kind=Caution)


def test_without_regions_the_page_says_so_and_goes_on_with_the_listed_ones(opened):
    view = opened("/regions", history())
    assert said(view).startswith("No regions were found") and "listed with the data" in said(view, 1, Text)


@pytest.mark.parametrize(("early", "late", "word"), [(1, 0.1, "more"), (0.1, 1, "less")])
def test_merging_and_parting_are_told_apart(opened, early, late, word):
    panel = history(regional=np.where(MONTHS < 180, early, late), local=0.5)
    assert f"came to move {word} alike" in said(opened("/regions?split=given", panel), 1)


def test_a_border_is_claimed_only_where_there_is_one(opened):
    assert "made no clear difference" in said(opened("/borders?window=all", history(local=1 + SIDE)))
    view = opened("/borders?window=15", history(regional=1))
    assert "across a regional border" in said(view) and "no clear link between distance" in said(view)
    assert "like adding" not in said(view, kind=Text), "distance did nothing, so it cannot measure a border"
    unlike = opened("/borders?window=all", with_about(history(regional=1), same_unit=False))
    assert "gap between price changes" in said(unlike)


def test_the_templates_are_accepted_as_they_come(opened):
    panel = history(regional=1)
    view = opened("/borders?window=all", panel)
    files = {b.filename[:-4]: save_attachment(b.content()) for b in blocks(view, 2) if isinstance(b, File)}
    again = opened(view.address.changed(files), panel)
    assert "across a border" in said(again) and "“same river” cannot be measured" in said(again, kind=Text)


def test_an_event_is_credited_only_with_a_change_that_followed_it(opened):
    link, after = f"/events?connected={TYPED}", 1800 + MONTHS // 12 >= DATES
    assert "no clear change" in said(opened(link, history(local=np.exp(-MONTHS / 400))))
    assert "% lower" in said(opened(link, history(local=1 - 0.4 * after)))
    drifting = opened(link, history(local=np.exp(-MONTHS / 250 * np.isfinite(DATES))))
    assert "no clear change" in said(drifting) and "drifting already" in said(drifting, 1)
    chart = next(block for block in outline(drifting, 0).downloads if isinstance(block, Chart))
    assert chart.figure["data"][-1]["y"] == pytest.approx(
        chart.table.query("years_since >= 0").effect_percent
    )
    at_once = opened("/events?connected=West:1812,<b>East</b>:1812", history())
    assert "There is no comparison" in said(at_once, kind=Caution) and not said(at_once)


def test_the_answer_adds_only_what_there_is_to_say(opened):
    def lines(link, panel):
        return " ".join(block.text for block in more_findings(opened(link, panel)))

    assert lines("/answer", history()).startswith("Nothing stands out")
    panel = history(regional=1, added=0.6 * (MONTHS // 12 == 20) + 0.05 * np.sin(MONTHS * np.pi / 6))
    carried = Address.parse(f"/events?connected={TYPED}").on_page("/answer")
    for words in (
        "2 regions",
        "across a regional border",
        "After connection",
        "January 1820",
        "October to April",
    ):
        assert words in lines(carried, panel)


def test_dearth_volatility_and_seasons_are_denied_or_found(opened):
    calm = opened("/dearth", history())
    assert "no dearth" in said(calm) and "no clear trend" in said(calm, 1) and "No regular" in said(calm, 2)
    season = np.linspace(0.1, 0.02, 360)[:, None] * np.sin(MONTHS * np.pi / 6)
    panel = history(local=np.exp(-MONTHS / 400), added=season + 0.6 * (MONTHS // 12 == 20) * SIDE)
    view = opened("/dearth?reach=timing&dearth=9&a=M1", panel)
    assert "reached 12 of 24" in said(view) and "steadier" in said(view, 1) and "flattened" in said(view, 2)
    for chart in (block for block in blocks(view) if isinstance(block, Chart)):
        go.Figure(chart.figure)
