import numpy as np
import pytest

from components.frame.blocks import Caution, Chart, Finding, Link
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import View
from components.link import Address
from components.pages.persistence import PAGE
from tests.engine.methods.unit_roots.cases import autoregression
from tests.support import make_panel, with_gaps

pytestmark = pytest.mark.usefixtures("few_draws")
VERDICT, EPOCHS, BREAKS, REGIMES, EXPLOSIVE, CYCLES, STRUCTURAL, MAP, POOLED = range(9)


def blocks(panel, section, **settings):
    view = View(PAGE, Address(PAGE.path), panel, PAGE.settings.parse(settings).resolved(panel))
    return list(flatten(outline(view, section).blocks))


def texts(found, kind):
    return " ".join(block.text for block in found if isinstance(block, kind))


def annual(*columns, **geography):
    return make_panel(3 + 0.05 * np.column_stack(columns), "annual", "1600", **geography)


def test_fading_shocks_lead_with_their_half_life():
    found = blocks(annual(autoregression(np.random.default_rng(0), 0.5, 400)), VERDICT)
    assert found[0].text.startswith(
        "Shocks to the price in M0 faded: half of a shock was gone after about 0.9"
    )
    assert sum(isinstance(block, Chart) for block in found) == 2


def test_a_series_that_overshoots_gets_no_half_life():
    assert "overshot" in blocks(annual(autoregression(np.random.default_rng(0), -0.9, 200)), VERDICT)[0].text


def test_badly_recorded_random_walks_are_seldom_said_to_have_faded():
    rng = np.random.default_rng(0)
    walks = autoregression(rng, 1, 100, 15) + 1.5 * rng.standard_normal((15, 100))
    said = [blocks(annual(y), VERDICT, lags=0)[0].text for y in walks]
    assert sum("recording errors" in text for text in said) >= 5
    assert sum("faded:" in text for text in said) <= 2


def test_a_short_series_says_that_the_tests_lack_power():
    found = blocks(annual(autoregression(np.random.default_rng(1), 0.9, 30)), VERDICT)
    assert "faded:" not in found[0].text
    assert "With 30 observations the tests lack power" in texts(found, Caution)


def test_a_missing_price_is_announced_and_filling_it_in_is_only_offered():
    y = autoregression(np.random.default_rng(0), 0.5, 100)
    y[40] = np.nan
    found = blocks(annual(y), VERDICT)
    assert "1641 to 1699: 59 of 99" in texts(found, Caution)
    assert "Use 100 periods instead" in texts(found, Link)
    assert "1 missing prices were filled in" in texts(blocks(annual(y), VERDICT, bridge=2), Caution)


def test_breaks_are_named_and_drawn():
    panel = annual(autoregression(np.random.default_rng(2), 0.3, 150) + 10 * (np.arange(150) >= 70))
    found = blocks(panel, BREAKS, break_date="1670", shift="level")
    assert found[0].text.startswith("Your break is 1670 (+6")
    (chart,) = (block for block in found if isinstance(block, Chart))
    assert [shape["x0"] for shape in chart.figure["layout"]["shapes"]] == ["1670"]
    assert "needs a date" in blocks(panel, BREAKS, drawn="perron")[0].text


def test_a_bubble_is_shaded():
    walk = autoregression(np.random.default_rng(2), 1, 200)
    walk[120:140] += 3 * 1.16 ** np.arange(20)
    found = blocks(annual(walk), EXPLOSIVE)
    assert "a rise from 17" in found[0].text
    assert found[2].figure["layout"]["shapes"][0]["x1"] == "1739"


def test_a_zigzag_is_not_called_a_cycle():
    y = autoregression(np.random.default_rng(5), 0.8, 200) + np.sin(np.arange(200) * 2 * np.pi / 2.3)
    assert blocks(annual(y), CYCLES)[0].text.startswith("Only a zigzag of about 2.3 years")


def test_shared_shocks_link_to_cips():
    rng = np.random.default_rng(3)
    found = blocks(annual(*(autoregression(rng, 1, 80) + autoregression(rng, 0.5, 80, 4))), POOLED)
    assert [block.path for block in found if isinstance(block, Link)] == ["/convergence"]


RNG = np.random.default_rng(4)
PLACES = {"M0": (50.0, 4.0), "M1": (51.0, 5.0), "M2": (50.2, 6.0)}
PANELS = {
    "two markets": annual(*autoregression(RNG, 0.6, 120, 2)),
    "placed, with holes": annual(*with_gaps(autoregression(RNG, 0.6, 120, 3), 0.02, RNG), places=PLACES),
    "five years": annual(*autoregression(RNG, 0.6, 5, 2)),
    "one market empty": annual(np.full(60, np.nan), np.ones(60)),
}


@pytest.mark.parametrize("series", ["prices", "gaps", "relative"])
@pytest.mark.parametrize("name", PANELS)
def test_every_section_gives_an_answer_or_a_reason(name, series):
    for section in range(len(PAGE.sections)):
        found = blocks(PANELS[name], section, series=series, a="M0", draws=99, cycle=False)
        assert FAULT not in texts(found, Caution)
        assert texts(found, Finding)
        assert not {"nan", "unknown", "None"} & set(texts(found, Finding).split())


@pytest.mark.parametrize("section", [VERDICT, EPOCHS, BREAKS, REGIMES, CYCLES, MAP])
def test_spain_is_answered_without_a_job(spain, section):
    found = blocks(spain, section, series="gaps", a="Burgos", b="Medina")
    assert texts(found, Finding)
    assert any(isinstance(block, Chart) for block in found)
