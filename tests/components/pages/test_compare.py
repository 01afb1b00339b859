"""What the Compare page says and exports, what it keeps of bad input, and where released addresses lead."""

import io
from dataclasses import replace

import docx
import numpy as np
import pytest

from benchmarks.grouped_markets import Grouped
from components.frame.blocks import Caution, Chart, Finding, Live, Table, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.sharing.downloads import download
from engine.datasets import save_upload
from engine.panel import About
from tests.support import integrated_logs, make_panel

OVERVIEW, CHECKS, DATASETS = range(3)


def upload(title, frequency, periods, persistence):
    panel = make_panel(integrated_logs(periods, 4, np.random.default_rng(0), persistence), frequency)
    return save_upload(replace(panel, about=About(title=title)), {}, {}, "owner")


def blocks(view, index, kind):
    shown = outline(view, index).blocks
    assert Caution(FAULT) not in shown
    return [block for block in flatten(shown) if isinstance(block, kind)]


def said(view, index, kind=Finding):
    return " ".join(block.text for block in blocks(view, index, kind))


def test_the_finding_picture_table_and_word_file_agree(home):
    history = Grouped((3, 3), ((200, 0), (200, 1)), shocks=(1, 0.4), premiums=(1, 0.4))
    panel, settings, _ = history.draw(np.random.default_rng(0))
    view = open_view(Address("/compare", {"data": save_upload(panel, {}, {}, "owner"), **settings}))
    chart, table = blocks(view, OVERVIEW, Chart)[0], blocks(view, OVERVIEW, Table)[0]
    first = table.table.query("measure == 'gap' and group_b == 'G0'")
    assert "gaps were narrower within G0" in said(view, OVERVIEW)
    assert "the gap fell more within G0 than" in said(view, OVERVIEW, Text)
    assert chart.figure["data"][0]["y"] == pytest.approx(first.estimate)
    word = docx.Document(io.BytesIO(download(outline(view, OVERVIEW), "1", "docx")[1])).tables[0]
    figures, _, counts = ([cell.text for cell in row.cells] for row in word.rows[2:5])
    assert figures == ["G0", *(f"{gap:.1f}" for gap in first.estimate), f"{first.ratio.iloc[1]:.2f}*"]
    assert counts[1] == f"[3; {first.observations.iloc[0]}]"
    lines = blocks(view, CHECKS, Table)[0].journal.lines
    assert lines[0].entries[0].text + "*" == figures[3] and "Without M0" in [line.label for line in lines]


@pytest.mark.parametrize(
    ("name", "typed", "reason"),
    [
        ("grouping", "A:M0,M1;B:M1,M2", "M1 is in both"),
        ("grouping", "A:M0,M9", "no market or region “M9”"),
        ("periods", "1800..1805,1805..1809", "overlap"),
    ],
)
def test_what_cannot_be_used_stays_as_typed_beside_its_reason(home, name, typed, reason):
    view = open_view(Address("/compare", {"data": upload("One", "monthly", 120, 0.8), name: typed}))
    shown = blocks(view, OVERVIEW, Live)[0].data["groups" if name == "grouping" else name]
    assert shown["text"] == typed == view.pinned.parameters[name] and reason in shown["problem"]


def test_marked_events_are_offered_as_periods(home):
    link = {
        "data": upload("One", "monthly", 120, 0.8),
        "events": "1803-09..1804-08:Famine,1807:Canal",
        "grade": "no",
    }
    offers = dict(blocks(open_view(Address("/compare", link)), OVERVIEW, Live)[0].data["periods"]["offers"])
    assert offers["Marked events"] == "rest,1803-09..1804-08:Famine"
    assert offers["Before and after Canal"] == "..1806:Before,1807..:After"


@pytest.mark.parametrize(
    ("query", "periods", "tab"),
    [
        ("start=1802&end=1804&other=DATA&other_start=1806&other_end=1808", "1802..1804,1806..1808", ""),
        ("other_start=1806", "rest,1806..", ""),
        ("end=1806&other_start=1805", None, "datasets"),
        ("other=england-simulated", None, "datasets"),
    ],
)
def test_a_released_address_opens_on_the_same_two_sides(home, query, periods, tab):
    data = upload("One", "monthly", 120, 0.8)
    view = open_view(Address.parse(f"/compare?data={data}&{query.replace('DATA', data)}"))
    assert not view.notices and view.tab.name == tab and periods in (None, view.settings.periods)
    assert not periods or (view.settings.grouping, view.settings.end) == ("all", "1809-12")
    assert open_view(Address.parse(str(view.pinned.changed({"tab": None})))).tab.name == ""


def test_two_datasets_meet_at_the_coarser_frequency_and_a_download_names_both(home):
    quick, slow = upload("Quick", "weekly", 2600, 0.9), upload("Slow", "monthly", 600, 0.9)
    view = open_view(Address("/compare", {"data": quick, "other": slow, "tab": "datasets"}))
    finding = said(view, DATASETS)
    assert finding.index("Quick") < finding.index("Slow") and "more than chance" in finding
    text = download(outline(view, DATASETS), "0", "csv")[1].decode()
    assert all(words in text for words in ("from monthly prices", "# Dataset: Quick", "# Dataset: Slow"))


def test_a_half_life_too_short_for_the_common_frequency_is_not_ranked(home):
    link = {"data": upload("Quick", "monthly", 900, 0.5), "other": upload("Yearly", "annual", 200, 0.7)}
    assert "cannot be ranked. For Quick" in said(open_view(Address("/compare", link)), DATASETS)
