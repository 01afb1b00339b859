import re

import numpy as np
import pytest

from components.frame import view as views
from components.frame.blocks import Caution, Chart, File, Finding, Table, Text
from components.frame.outline import FAULT, flatten, outline
from components.link import Address
from components.server.results import compute
from components.sharing.downloads import download
from engine.core.attachments import save_attachment
from tests.support import integrated_logs, make_panel, with_gaps

RNG = np.random.default_rng(0)
LOGS = with_gaps(integrated_logs(480, 6, RNG), 0.1, RNG)


def sections(link):
    view = views.open_view(Address.parse(link))
    assert not view.notices
    return [outline(view, index) for index in range(len(view.page.sections))]


def of_kind(section, kind):
    return [block for block in flatten(section.blocks) if isinstance(block, kind)]


@pytest.fixture
def showing(monkeypatch, home):
    return lambda panel: monkeypatch.setattr(views, "ready_dataset", lambda dataset_id: panel)


def test_estimates_show_at_once_and_critical_values_when_ready(home, monkeypatch):
    monkeypatch.setattr(views, "INLINE_SECONDS", 0.3)
    link = "/convergence?data=england-simulated&step=10&replications=300&pairs=neighbours"
    lead, tests, *_ = sections(link)
    assert any("in 1770/71–1789/90 half of a gap" in text.text for text in of_kind(lead, Text))
    assert of_kind(lead, Chart)[0].figure["layout"]["yaxis"]["type"] == "log"
    assert [len(chart.figure["data"]) for chart in of_kind(tests, Chart)] == [1, 1]
    compute(*tests.awaited)
    tests = sections(link)[1]
    assert "1800 fits best" in of_kind(tests, Finding)[0].text
    assert [len(chart.figure["data"]) for chart in of_kind(tests, Chart)] == [4, 4]


@pytest.mark.parametrize(
    ("logs", "query"),
    [
        (LOGS[:, :2], ""),
        (LOGS[:5], ""),
        (LOGS, "window=all"),
        (LOGS, "window=1&lags=3"),
        (LOGS, "region_1=M0&region_2=M1,M2&region=Region 1"),
        (LOGS, "region_1=M0,M1&window=all&a=M0"),
        (np.ones((100, 3)), "a=M1"),
        (np.where(np.arange(480)[:, None] < 300, LOGS, np.nan), "window=5&step=5"),
        (RNG.normal(size=(480, 4)).cumsum(axis=0) * 0.03, "window=5&step=3"),
        (np.diff(RNG.normal(0, 0.1, (481, 4)), axis=0), ""),
    ],
)
def test_every_section_gives_an_answer_or_a_reason(showing, logs, query):
    showing(make_panel(logs))
    for section in sections(f"/convergence?replications=200&{query}"):
        assert FAULT not in [caution.text for caution in of_kind(section, Caution)]
        (finding,) = of_kind(section, Finding)
        assert not {"nan", "unknown", "unbounded", "None"} & set(finding.text.replace(".", " ").split())


def test_region_names_stay_text_in_charts(showing):
    showing(make_panel(LOGS, regions={f"M{i}": "<b>Coast</b>" if i < 3 else "Inland" for i in range(6)}))
    for window in ("20", "all"):
        lead = sections(f"/convergence?regions=given&replications=200&window={window}")[0]
        assert "<b>Coast</b>" in of_kind(lead, Finding)[0].text
        drawn = str(of_kind(lead, Chart)[0].figure)
        assert "&lt;b&gt;Coast" in drawn
        assert "<b>Coast" not in drawn


def test_a_warning_stands_where_it_bears_but_goes_with_every_download(showing):
    showing(make_panel(integrated_logs(60, 6, np.random.default_rng(1), 0.9)))
    first, tests, *_ = sections("/convergence?window=all")
    warning = first.used[0][1].warnings[0]
    assert warning in [caution.text for caution in of_kind(first, Caution)]
    assert f"Warning: {warning}" in download(tests, "0", "csv")[1].decode()


def test_drivers_words_the_known_effect(home):
    section, regression, _ = sections("/drivers?data=england-simulated")
    sentence = of_kind(section, Finding)[0].text
    assert "“canal” went with a fall of 18%" in sentence  # exp(-0.2) = 0.82
    assert "no clear link with “newspapers”" in sentence
    assert "not proof of cause" in of_kind(section, Caution)[0].text
    assert list(of_kind(regression, Table)[0].table)[1:] == ["0 lags", "1 lag", "2 lags", "3 lags"]


@pytest.mark.parametrize(("markets", "expected"), [(6, "link|went with"), (2, "too few estimates")])
def test_a_filled_template_gives_an_answer_or_a_reason(showing, markets, expected):
    showing(make_panel(LOGS[:, :markets]))
    files = of_kind(sections("/drivers")[0], File)
    assert len(files) == 2
    for file in files:
        heading, *rows = file.content().decode().splitlines()
        filled = "\n".join([heading, *(row.removesuffix(",,,") + f"{RNG.random()},,," for row in rows)])
        section, *_ = sections(f"/drivers?covariates={save_attachment(filled.encode())}")
        assert re.search(expected, of_kind(section, Finding)[0].text)


def test_a_bad_file_leaves_the_upload_on_offer(showing):
    showing(make_panel(LOGS))
    attachment = save_attachment(b"what,when\nA,1800\n")
    section, *_ = sections(f"/drivers?covariates={attachment}")
    assert "no column “market”" in of_kind(section, Caution)[0].text
    assert len(of_kind(section, File)) == 2
