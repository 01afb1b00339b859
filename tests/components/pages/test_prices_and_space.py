import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from components.frame.blocks import Caution, Chart, Finding, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.page import pages
from components.frame.view import View
from components.link import Address
from engine.panel import About
from tests.support import integrated_logs, make_panel, with_gaps

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def blocks(path, panel, **values):
    page = pages()[path]
    view = View(page, Address(path), panel, page.settings.parse(values).resolved(panel))
    return [block for index in range(len(page.sections)) for block in flatten(outline(view, index).blocks)]


def words(shown):
    return " ".join(block.text for block in shown if isinstance(block, Finding | Text | Caution))


def charts(shown):
    return {block.title: block for block in shown if isinstance(block, Chart)}


def awkward_panels():
    rng = np.random.default_rng(0)
    logs = integrated_logs(40, 6, rng)
    places = {f"M{i}": (50 + i, i * i / 5) for i in range(6)}
    apart = np.where(np.arange(40)[:, None] % 6 == np.arange(6), logs, np.nan)
    return {
        "two markets": make_panel(logs[:, :2]),
        "two placed markets": make_panel(logs[:, :2], places=places),
        "one market": make_panel(logs[:, :1], places=places),
        "one date": make_panel(logs[:1], places=places),
        "constant": make_panel(np.ones((40, 6)), places=places),
        "duplicated": make_panel(np.tile(logs[:, :1], 6), places=places),
        "never together": make_panel(apart, places=places),
        "empty": make_panel(logs * np.nan, places=places),
        "neighbours only": make_panel(logs, neighbours=(("M0", "M1"), ("M1", "M2"))),
        "no links": make_panel(logs, places=places, neighbours=(("X", "Y"),)),
        "ancient and patchy": make_panel(with_gaps(logs, 0.5, rng), "annual", "301", places=places),
    }


@pytest.mark.parametrize("name", awkward_panels())
@pytest.mark.parametrize("values", [{}, {"draw": "areas", "a": "M0"}])
def test_awkward_data_gets_an_answer_or_a_reason(name, values):
    extra = {"show": "premium", "sample": "constant"} if values else {}
    text = words(blocks("/prices", awkward_panels()[name], **values, **extra))
    assert text and FAULT not in text
    assert not re.search(r"\b(nan|None|inf)\b|unknown%", text)


def test_prices_says_what_the_numbers_show():
    logs = np.log(np.outer([10, 30, 20], [0.5, 1, 2]))
    panel = make_panel(logs, "annual", "1650", markets=["Low", "Middle", "High"])
    text = words(blocks("/prices", replace(panel, about=About(unit="florins"))))
    assert "peaked in 1651, 3.0 times its low in 1650" in text
    assert "High was the dearest, usually 100% above the average, and Low the cheapest, 50% below" in text
    assert "no coordinates" in text


def test_the_trend_in_dispersion_is_not_faked_by_a_market_that_enters():
    logs = np.tile([0.0, 0.2, 3.0], (30, 1))
    logs[:20, 2] = np.nan
    text = words(blocks("/prices", make_panel(logs, "annual", "1700")))
    assert "2 markets it averaged 10% from 1700 to 1709, and 10% from 1720 to 1729" in text


def test_finland_has_every_picture(finland):
    space = blocks("/prices", finland, date="1861-07")
    prices = charts(space)
    player = prices["Prices on the map"].figure["layout"]["meta"]["map"]["player"]
    assert player["keys"][player["frame"]] == "1861-07" and len(prices["Prices on the map"].table()) == 8191
    assert (prices["Missing and unchanged prices"].table().state != "no price").sum() == 8191
    assert "July 1861: of 74 markets tested" in words(space) and "Moran's I was 0.47" in words(space)
    assert {"Local clusters, July 1861", "Correlation against distance", "Neighbours"} <= set(charts(space))


def test_without_coordinates_the_correlations_remain():
    shown = blocks("/prices", make_panel(integrated_logs(60, 6, np.random.default_rng(1))))
    assert "no coordinates" in words(shown)
    assert {"Correlations between markets", "Every year against every other"} <= set(charts(shown))


def test_a_dear_market_that_enters_moves_neither_the_price_level_nor_the_premiums():
    logs = np.log(np.outer([10, 20, 15, 12, 12, 12], [1, 1, 8]))
    logs[:3, 2] = np.nan
    text = words(blocks("/prices", make_panel(logs, "annual", "1700", markets=["A", "B", "Dear"])))
    assert "peaked in 1701 (on 2 prices), 2.0 times its low in 1700" in text
    assert "Dear was the dearest, usually 300% above the average" in text


def test_in_unlike_units_no_sentence_depends_on_a_markets_measure():
    rng = np.random.default_rng(2)
    logs = with_gaps(integrated_logs(80, 6, rng), 0.1, rng)
    places = {f"M{i}": (50 + i, i * i / 5) for i in range(6)}
    shown, rescaled = (
        blocks(
            "/prices", replace(make_panel(logs + shift, places=places), about=About(same_unit=False)), a="M0"
        )
        for shift in (0, np.log([40, 1, 1, 0.1, 1, 1]))
    )
    assert words(shown) == words(rescaled) and "different units" in words(shown) and charts(shown)
    tables = (charts(page)["Prices through time"].table() for page in (shown, rescaled))
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    ("values", "named", "thin"),
    [({}, 0, 0), ({"lines": 15}, 15, 0), ({"only": 12}, 12, 0), ({"only": 40, "a": "M1"}, 1, 39)],
)
def test_the_price_chart_draws_any_number_of_chosen_markets(values, named, thin):
    panel = make_panel(integrated_logs(30, 50, np.random.default_rng(0)))
    values = {name: panel.markets[:n] if isinstance(n, int) else n for name, n in values.items()}
    chart = charts(blocks("/prices", panel, **values))["Prices through time"]
    lines = [trace["line"] for trace in chart.figure["data"] if trace.get("name") in panel.markets]
    assert len({(line["color"], line["dash"]) for line in lines}) == named
    assert sum("meta" in trace for trace in chart.figure["data"]) == thin
    assert len(chart.table().filter(like="price in").columns) == named + thin
