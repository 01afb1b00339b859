from dataclasses import replace

import numpy as np

from components.frame.blocks import Finding
from components.frame.outline import outline
from components.frame.view import open_view
from components.link import Address
from components.sharing.downloads import download
from engine.datasets import save_upload
from engine.panel import About
from tests.support import integrated_logs, make_panel


def upload(title, frequency, periods, persistence):
    panel = make_panel(integrated_logs(periods, 4, np.random.default_rng(0), persistence), frequency)
    return save_upload(replace(panel, about=About(title=title)), {}, {}, "owner")


def said(view, kind):
    return " ".join(block.text for block in outline(view, 0).blocks if isinstance(block, kind))


def test_two_datasets_meet_at_the_coarser_frequency(home):
    quick, slow = upload("Quick", "weekly", 2600, 0.9), upload("Slow", "monthly", 600, 0.9)
    view = open_view(Address("/compare", {"data": quick, "other": slow, "frequency": "weekly"}))
    assert view.settings.frequency == "monthly" and "both sides share" in view.notices[0]
    finding = said(view, Finding)
    assert finding.index("Quick") < finding.index("Slow") and "more than chance" in finding
    assert open_view(view.pinned).pinned == view.pinned


def test_a_half_life_too_short_for_the_common_frequency_is_not_ranked(home):
    link = {"data": upload("Quick", "monthly", 900, 0.5), "other": upload("Yearly", "annual", 200, 0.7)}
    view = open_view(Address("/compare", link))
    assert "cannot be ranked. For Quick, the prices cannot show that a gap lasted" in said(view, Finding)


def test_one_dataset_is_split_in_half_by_default(home):
    view = open_view(Address("/compare", {"data": upload("One", "monthly", 480, 0.8)}))
    assert "1800–1819" in said(view, Finding) and "1820–1839" in said(view, Finding)


def test_a_download_names_both_datasets(home):
    link = {"data": upload("One", "monthly", 200, 0.8), "other": upload("Two", "monthly", 200, 0.7)}
    text = download(outline(open_view(Address("/compare", link)), 0), "0", "csv")[1].decode()
    assert "# Dataset: One" in text and "# Dataset: Two" in text
