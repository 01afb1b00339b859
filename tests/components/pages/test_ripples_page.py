import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

from components.frame.blocks import Caution, Chart, Finding, Link, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.ripples.spreading import _lead
from components.server.results import compute, preliminary_path
from engine.core import progress
from engine.files import write_atomically
from engine.methods.ripples import RIPPLES, ripple_from
from tests.engine.methods.ripples.support import small_panel
from tests.support import make_panel

PLACES = {"M0": (60.0, 24.0), "M1": (60.0, 25.0), "M2": (61.0, 24.0), "M3": (61.0, 25.0)}


@pytest.fixture
def view_of(monkeypatch, home):
    def opened(panel, query="draws=100"):
        monkeypatch.setattr("components.frame.view.ready_dataset", lambda _: panel)
        return open_view(Address.parse(f"/ripples?{query}"))

    return opened


def sections(view):
    outlines = [outline(view, index) for index in range(len(view.page.sections))]
    assert FAULT not in words(outlines) and not re.search(r"\b(nan|inf|None|unknown)\b", words(outlines))
    return outlines


def blocks(outlines, kind):
    return [block for section in outlines for block in flatten(section.blocks) if isinstance(block, kind)]


def words(outlines):
    return " ".join(block.text for block in blocks(outlines, Finding | Text | Caution))


def test_before_a_fit_there_is_one_button_and_nothing_is_cached(view_of):
    outlines = sections(view_of(small_panel()))
    assert [len(section.awaited) for section in outlines] == [1, 0, 0, 0, 0]
    assert not any(section.complete for section in outlines)
    assert "4 markets with 4 pairs of neighbours over 36 months" in words(outlines)


@pytest.mark.parametrize("geography", [{}, {"places": PLACES, "kinds": {"M0": "town", "M1": "rural"}}])
def test_every_chart_of_an_unconverged_fit_says_so(view_of, geography):
    view = view_of(small_panel(**geography), "draws=100&a=M1&date=1800-05&compare=1802")
    fit = compute(view.request(RIPPLES))
    outlines = sections(view)
    assert all(section.complete and "NOT CONVERGED" in section.source for section in outlines)
    charts = blocks(outlines, Chart)
    assert len(charts) == (11 if geography else 9)
    for chart in charts:
        Figure(chart.figure)
    peaks = ripple_from(fit, "M1", ["1800-05", "1802-01"]).table.query("market != 'M1'")
    lead = outlines[0].blocks[0].text
    assert peaks.market[peaks.peak.idxmax()] in lead and f"{peaks.high[peaks.peak.idxmax()]:.2f}" in lead
    assert blocks(outlines, Link)[0].changes == {"until_converged": True}


@pytest.mark.parametrize(("low", "claim"), [(0.1, "was felt most in B"), (-0.1, "do not settle")])
def test_a_response_that_may_be_nothing_is_no_finding(low, claim):
    peaks = pd.DataFrame({"market": ["B"], "date": "1801", "peak": 0.2, "low": low, "high": 0.4})
    assert claim in _lead("A", peaks, "B", {"1801": "1801"}, "12 months")


def test_a_preliminary_fit_fills_the_page_and_is_marked(view_of):
    view = view_of(small_panel(places=PLACES))
    request = view.request(RIPPLES)

    def publish(_share, _message, rough):
        if rough:
            write_atomically(preliminary_path(request.key), rough.to_bytes())

    with progress.listening(publish):
        request.run()
    outlines = sections(view)
    assert all("PRELIMINARY" in section.source and not section.complete for section in outlines)
    assert len(blocks(outlines, Chart)) == 11


def test_without_geography_the_reason_is_given_once(view_of):
    assert words(sections(view_of(make_panel(small_panel().logs[:, :2])))).count("which markets adjoin") == 1


def test_a_market_that_is_left_out_cannot_be_the_origin(view_of):
    panel = small_panel()
    view = view_of(replace(panel, prices=np.where(np.arange(4) == 3, np.nan, panel.prices)), "a=M3")
    assert view.settings.a == "M0" and "left out of the model" in view.notices[0]


@pytest.mark.parametrize("dataset", ["england-simulated", "europe-wheat"])
def test_each_offer_for_a_large_dataset_leads_to_a_button(dataset, request):
    if dataset == "europe-wheat":
        request.getfixturevalue("europe")
    view = open_view(Address.parse(f"/ripples?data={dataset}"))
    links = blocks(sections(view), Link)
    assert links
    for link in links:
        smaller = open_view(view.address.changed(link.changes))
        assert not smaller.notices and outline(smaller, 0).awaited
