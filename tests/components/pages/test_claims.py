"""Sentences must not claim more than the prices show."""

import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.histories import History
from components.frame import view as views
from components.frame.blocks import Caution, Chart, Finding, Text
from components.frame.outline import FAULT, flatten, outline
from components.link import Address
from components.pages.compare import link as compare
from components.sharing.downloads import download
from engine.models.adjustment.cross_check import NO_PULL
from engine.models.pair_model.fits import all_pairs, fit_pairs
from engine.models.pair_model.summaries import may_never_close, never_closing_warning
from engine.panel import About
from tests.support import integrated_logs, make_panel, with_about

NEIGHBOURS = 3  # the section of Prices
ONE_PAIR, PARTS = 2, 5  # those of Pairs


def walks(periods, markets, seed=0):
    return np.random.default_rng(seed).normal(0, 0.04, (periods, markets)).cumsum(axis=0)


def connected(periods=240, markets=4, persistence=0.6):
    return integrated_logs(periods, markets, np.random.default_rng(0), persistence)


@pytest.fixture
def section(monkeypatch, home):
    def show(link, panel, index=0, other=None):
        panels = {"other": replace(other, about=About(id="other"))} if other else {}
        for module in (views, compare):
            monkeypatch.setattr(module, "ready_dataset", lambda name: panels.get(name, panel))
        view = views.open_view(Address.parse(link))
        shown = outline(view, index)
        assert not view.notices and Caution(FAULT) not in shown.blocks
        return shown

    return show


def said(shown, kind=Finding):
    return " ".join(block.text for block in flatten(shown.blocks) if isinstance(block, kind))


@pytest.mark.parametrize("link", ["/over-time", "/convergence", "/robustness?lags_tried=0"])
def test_unconnected_markets_get_a_warning_and_connected_ones_do_not(section, link):
    index = 2 if link == "/over-time" else 0  # its least squares
    assert "cannot rule out gaps that never close" in said(
        section(link, make_panel(walks(240, 4)), index), Caution
    )
    assert "never close" not in said(section(link, make_panel(connected()), index), Caution)


SPEED_PAGES = ["/pairs", "/over-time", "/convergence", "/robustness?lags_tried=0&pairs=all", "/compare"]


def invented(**kind):
    return History(**{"markets": 10, "periods": 480} | kind).draw(np.random.default_rng(1))


@pytest.mark.parametrize("link", SPEED_PAGES)
def test_isolated_towns_are_not_passed_off_as_trading(section, link):
    assert "no pull between" in said(section(link, invented()), Caution).lower()
    assert NO_PULL not in said(section(link, invented(pull=0.2, inflation=0.7)), Caution)


@pytest.mark.parametrize("link", ["/answer", "/pairs", "/convergence", "/robustness?lags_tried=0&pairs=all"])
def test_noisy_random_walks_are_not_said_to_close(section, link):
    finding = said(section(link, invented(root=(1, 1), noise=(1, 1))))
    assert "may never have closed" in finding


def test_the_fragmentation_test_is_not_believed_where_noise_explains_it(section):
    panel = invented(root=(1, 1), noise=(1, 1))
    finding = said(section("/convergence?window=all&replications=200", panel, 1))
    assert "shows that some recorded gaps closed" in finding and "cannot show that gaps closed" in finding


@pytest.mark.parametrize("kind", [{"noise": (1.5, 0)}, {"turnover": "replace"}], ids=str)
@pytest.mark.parametrize(
    ("link", "index"),
    [("/answer", 4), ("/compare", 0)],
)
def test_better_clerks_and_other_markets_are_no_change_of_speed(section, link, index, kind):
    finding = said(section(link, invented(inflation=0.7, **kind), index))
    assert re.search("no clear change (of|in)[^.]* speed", finding)


@pytest.mark.parametrize("kind", [{"noise": (1.5, 0)}, {"turnover": "replace"}], ids=str)
def test_over_time_finds_no_change_of_speed_in_them_either(section, kind):
    assert "speed showed no clear change" in said(
        section("/over-time", invented(inflation=0.7, **kind)), Text
    )


def test_noise_is_not_credited_to_speed_and_more_lags_are_not_advised(section):
    panel = invented(inflation=0.7, noise=(1.5, 0))
    assert "came from gaps that closed" not in said(section("/over-time", panel, 1))
    advice = said(section("/pairs", invented(noise=(1, 1), periods=2000), ONE_PAIR), Caution)
    assert "allows for recording error" in advice and "more lags" not in advice


@pytest.mark.parametrize(
    ("link", "index"),
    [("/answer", 0), ("/pairs?measure=abs_gap", 0), ("/pairs", PARTS), ("/over-time", 0), ("/over-time", 1)],
)
def test_unlike_units_withhold_the_size_of_gaps(section, link, index):
    text = said(section(link, with_about(invented(), same_unit=False), index), Finding | Text | Caution)
    assert "different units" in text and "% apart" not in text and "unknown" not in text


@pytest.mark.parametrize("markets", [2, 3, 8])
def test_the_warning_catches_most_random_walks_and_quotes_their_half_life(markets):
    panel, windows = make_panel(walks(120 * 300, markets), "daily"), 120 * (np.arange(300)[:, None] + [0, 1])
    medians = np.median(fit_pairs(panel, all_pairs(markets), windows=windows).half_life, axis=1)
    assert may_never_close(panel, medians, 119, len(all_pairs(markets))).mean() > 0.9
    assert np.median(medians) == pytest.approx(19, rel=0.2)
    assert "about 19 days" in never_closing_warning(panel, 119, "Here")


@pytest.mark.parametrize(("link", "index"), [("/over-time", 2), ("/convergence?window=10", 0)])
def test_harvest_years_are_named_alike_on_every_page(section, link, index):
    link += "&year_start=10" if "?" in link else "?year_start=10"
    shown = section(link, make_panel(connected(), start="1800-10"), index)
    assert "1800/01–1809/10" in said(shown, Finding | Text)


def test_convergence_names_the_last_window_even_if_it_has_no_half_life(section):
    logs = connected(240)
    logs[120:] = 3 + walks(120, 4) / 10 + np.outer(1.04 ** np.arange(120), [-0.02, -0.01, 0.01, 0.02])
    assert "In 1810–1819 it did not close" in said(
        section("/convergence?window=10&step=10", make_panel(logs)), Text
    )


def test_a_region_of_one_market_is_named_and_not_counted_as_failed_windows(section):
    text = said(section("/convergence?region_1=M0", make_panel(connected())), Text)
    assert "no half-life for Region 1" in text and "windows have no" not in text


def test_downloads_from_later_convergence_sections_give_their_unit(section):
    assert (
        b"Half-lives are in months"
        in download(section("/convergence", make_panel(connected()), 2), "0", "csv")[1]
    )


@pytest.mark.parametrize(("frequency", "yearly"), [("quarterly", False), ("annual", True)])
def test_compare_says_recorded_by_the_year_only_when_one_side_was(section, frequency, yearly):
    other = make_panel(connected(200), frequency)
    shown = section("/compare?other=other&frequency=annual", make_panel(connected(480)), 2, other=other)
    assert ("recorded by the year" in said(shown, Caution)) == yearly


def test_space_says_when_neighbours_were_alike_no_more_often_than_by_chance(section):
    places = {f"M{n}": (50.0 + n // 4, n % 4 + n / 50) for n in range(20)}
    noise = np.random.default_rng(0).normal(3, 0.05, (200, 20))
    assert "not clearly more alike" in said(section("/space", make_panel(noise, places=places), NEIGHBOURS))
    assert "not clearly more alike" not in said(
        section("/space", make_panel(noise + np.arange(20) / 20, places=places), NEIGHBOURS)
    )


def test_a_permanent_gap_is_not_drawn_from_a_few_dates(section):
    logs = connected()
    logs[2:, 3] = np.nan
    shown = section("/pairs?measure=abs_gap", make_panel(logs))
    table = next(block for block in flatten(shown.blocks) if isinstance(block, Chart)).table
    assert table.abs_gap.isna().tolist() == (table.market_b == "M3").tolist()
