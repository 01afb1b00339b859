import numpy as np
import pandas as pd
import pytest

from components.frame.blocks import Caution, Chart, Finding, Link, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.over_time.causes import explanation
from engine.methods.comparison import COMPARISON
from engine.methods.pairs import SHOCK_WINDOWS
from tests.support import make_panel, with_gaps


def history(shared=(), seed=0):
    """Six markets over 50 years, with shocks of 4% whose correlation is 0.2, or 0.7 in the `shared` rows."""
    rng = np.random.default_rng(seed)
    correlation = np.where(np.isin(np.arange(600), shared), 0.7, 0.2)[:, None]
    common, own = 0.04 * np.sqrt(correlation) * rng.normal(size=(600, 1)), rng.normal(0, 0.04, (600, 6))
    own *= np.sqrt(1 - correlation)
    for row in range(1, 600):
        own[row] += 0.85 * own[row - 1]
    return make_panel(with_gaps(3 + common.cumsum(axis=0) + own, 0.05, rng))


@pytest.fixture
def shown(monkeypatch, home):
    def show(panel, query=""):
        monkeypatch.setattr("components.frame.view.ready_dataset", lambda _: panel)
        blocks = list(flatten(outline(open_view(Address.parse(f"/over-time?{query}")), 0).blocks))
        assert Caution(FAULT) not in blocks
        return lambda kind: [block for block in blocks if isinstance(block, kind)]

    return show


def test_windows_recover_known_shocks_and_seldom_find_a_sharp_change_where_there_is_none():
    table = SHOCK_WINDOWS.run(history(range(240, 360))).table.set_index("year")
    assert table.shock_size.median() == pytest.approx(4, rel=0.1)
    assert [table.comovement[1800], table.comovement[1820]] == pytest.approx([0.2, 0.7], abs=0.12)
    found = [
        SHOCK_WINDOWS.run(history(seed=seed)).tables["sharpest"].beyond_chance.sum() for seed in range(15)
    ]
    assert sum(found) <= 3  # of 30


def test_a_passing_rise_in_correlation_is_said_at_once_and_the_rest_is_compares(shown):
    panel = history(range(240, 360))
    blocks = shown(panel)
    assert (
        "The correlation of shocks" in blocks(Finding)[0].text and "most sharply" in blocks(Finding)[0].text
    )
    (link,) = (link for link in blocks(Link) if link.path == "/compare")
    changes = COMPARISON.run(panel, **link.changes).tables["changes"].set_index("measure").sentence
    said = " ".join(text.text for text in blocks(Text))
    assert all(changes[measure][1:] in said for measure in ("shock_size", "comovement", "half_life"))


def test_a_chosen_pair_is_shown_alone(shown):
    panel = history()
    blocks = shown(panel, "a=M1&b=M4")
    assert blocks(Finding)[0].text.startswith("Between M1 and M4, ")
    alone = SHOCK_WINDOWS.run(panel.select(["M1", "M4"])).table
    np.testing.assert_allclose(blocks(Chart)[0].table.comovement[:-2], alone.comovement)


def test_a_cause_is_named_only_if_its_own_test_bears_it_out():
    changes = pd.Series(
        {"permanent_gap": -1, "shock_size": 0, "shock_correlation": 0, "speed": -9, "observed": -10}
    )
    verdicts = pd.Series({"gap": "narrowed", "half_life": "faster", "shock_size": "", "comovement": ""})
    assert "came from gaps that closed faster" in explanation(changes, verdicts)
    assert "does not bear it out" in explanation(changes, verdicts.replace("faster", "no clear change"))
    assert "no clear change" in explanation(changes, verdicts.replace("narrowed", "no clear change"))
    offsetting = pd.Series(
        {"permanent_gap": 0, "shock_size": 9, "shock_correlation": 0, "speed": -9, "observed": 0}
    )
    steady = verdicts.replace({"narrowed": "no clear change", "": "larger"})
    assert explanation(offsetting, steady).endswith("larger shocks worked against gaps that closed faster.")
