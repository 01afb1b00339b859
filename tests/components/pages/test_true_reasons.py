"""A reason for no result is the true one, with the way out."""

import numpy as np
import pytest

import engine
from components.frame.blocks import Caution, Finding, Link
from components.frame.outline import outline
from components.frame.page import pages
from components.frame.view import View
from components.link import Address
from engine.panel.obstacles import obstacle
from tests.support import integrated_logs, make_panel, with_gaps


def tuesdays_and_fridays():
    logs = integrated_logs(1103, 3, np.random.default_rng(0), 0.95)
    logs[~np.isin(np.arange(len(logs)) % 7, (1, 4))] = np.nan
    return make_panel(logs, "daily", "1800-01-06")


def blocks(path, panel, section=0, **values):
    page = pages()[path]
    view = View(page, Address(path), panel, page.settings.parse(values).resolved(panel))
    return outline(view, section).blocks


@pytest.mark.parametrize("path", ["/pairs", "/convergence", "/leadership"])
def test_market_days_are_led_to_weekly_prices(path):
    reason, way_out, *_ = blocks(path, tuesdays_and_fridays())
    assert "315 days, but seldom for two days running" in reason.text
    assert way_out == Link("Use weekly prices", {"frequency": "weekly"})


def test_the_way_out_works_and_python_is_told_it_too():
    panel = tuesdays_and_fridays()
    assert "“weekly”" in " ".join(engine.run("pairs", panel).warnings)
    assert (engine.run("pairs", panel, frequency="weekly").table.status == "ok").all()


def test_constant_prices_are_said_to_be_constant_and_have_no_season():
    shown = blocks("/dearth", make_panel(np.ones((120, 3))), section=2)
    said = " ".join(block.text for block in shown if isinstance(block, Finding | Caution))
    assert "No market's price ever changes" in said and "January" not in said


def test_ordinary_holes_and_short_records_are_no_obstacle():
    rng = np.random.default_rng(0)
    assert obstacle(make_panel(with_gaps(integrated_logs(200, 4, rng), 0.4, rng))) is None
    assert obstacle(make_panel(integrated_logs(12, 4, rng))) is None
