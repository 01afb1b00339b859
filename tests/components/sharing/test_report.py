import numpy as np

from components.frame.view import open_view
from components.link import Address
from components.server.results import Request
from components.sharing.report import as_html
from components.sharing.report_contents import gather
from engine.datasets import save_upload
from tests.support import integrated_logs, make_panel


def test_a_report_works_out_a_slow_answer_for_the_views_markets_and_names_other_unfinished_work(
    home, monkeypatch
):
    monkeypatch.setattr(Request, "seconds", 30)
    panel = make_panel(integrated_logs(60, 5, np.random.default_rng(0)), "annual", "1700")
    view = open_view(Address("/prices", {"data": save_upload(panel, {}, {}, "owner"), "exclude": "M0"}))
    report = gather([view], "", "", "")
    answer, explore, prices = report.chapters
    assert [chapter.view.page.name for chapter in report.chapters] == ["Answer", "Explore", "Prices"]
    assert answer.view.panel.markets == explore.view.panel.markets == ("M1", "M2", "M3", "M4")
    assert all(section.complete for section in (*answer.sections, *explore.sections))
    assert prices.sections[-1].awaited and "not finished when this report was made" in as_html(report)
    assert [c.view.page.name for c in gather([view], "", "", "", on_paper=True).chapters] == [
        "Answer",
        "Prices",
    ]


def test_instructions_go_and_what_is_said_of_the_prices_stays():
    from components.sharing.report_contents import _told

    assert (
        _told("Darker is dearer. Click a market. Type of price matters.")
        == "Darker is dearer. Type of price matters."
    )
    assert _told("That is the seasons: tick “Allow for seasons” to look past them.") == "That is the seasons."
    assert (
        _told("It lags, unless you allow for seasons under More settings.")
        == "It lags, unless you allow for seasons."
    )
