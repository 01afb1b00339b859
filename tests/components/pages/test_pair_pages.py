import re
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

from components.frame.blocks import Caution, Chart, Controls, Finding, Table, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from engine.datasets import load_dataset
from engine.methods.answer import ANSWER
from engine.methods.pairs import PAIRS
from tests.support import integrated_logs, make_panel, with_gaps

PATHS = ("/pairs", "/over-time")


def blocks_of(path, **parameters):
    view = open_view(Address.parse(f"{path}?{urlencode(parameters)}"))
    outlines = [outline(view, index) for index in range(len(view.page.sections))]
    blocks = [block for section in outlines for block in flatten(section.blocks)]
    assert not view.notices
    assert not any(section.awaited for section in outlines)
    assert Caution(FAULT) not in blocks
    assert not re.search(r"\b(nan|inf|None|unknown)\b", words(blocks))
    return blocks


def words(blocks, kinds=(Finding, Text, Caution)):
    return " ".join(block.text for block in blocks if isinstance(block, kinds))


def charts(blocks):
    return {block.title: block for block in blocks if isinstance(block, Chart)}


@pytest.fixture
def use(monkeypatch):
    return lambda panel: monkeypatch.setattr("components.frame.view.ready_dataset", lambda _: panel)


def logs(markets, periods=240):
    rng = np.random.default_rng(0)
    return with_gaps(integrated_logs(periods, markets, rng), 0.03, rng)


def test_over_time_opens_without_a_job_and_says_that_spains_correlation_doubled(spain):
    blocks = blocks_of("/over-time", data=spain.about.id)
    assert re.search(
        r"correlation of shocks rose most sharply from 0\.[12]\d in \S+ to 0\.4\d in 18[45]", blocks[0].text
    )


@pytest.mark.parametrize("dataset", ["finland", "spain", "europe"])
def test_library_datasets_open_without_a_job_and_on_the_answers_words(request, dataset):
    panel = request.getfixturevalue(dataset)
    blocks, answer = blocks_of("/pairs", data=panel.about.id), ANSWER.run(panel).table.set_index("question")
    assert blocks[0].text.split(" The papers'")[0] in answer.sentence["speed"]
    assert len(charts(blocks)) >= 9


def test_the_neighbours_median_is_given():
    median = PAIRS.run(load_dataset("england-simulated"), pairs="neighbours").table.half_life.median()
    blocks = blocks_of("/pairs", data="england-simulated")
    assert f"neighbours closed within {median:.1f} weeks" in words(blocks)


def test_over_time_names_the_planted_change_and_its_cause():
    blocks = blocks_of("/over-time", data="england-simulated")
    assert "gaps closed faster" in blocks[0].text and re.search(
        "faster from about (1799|180[0-2])", words(blocks)
    )
    assert "fall in gaps came from gaps that closed faster" in words(blocks)
    half_life = charts(blocks)["Half-life between neighbours, in windows of 5 years"]
    assert set(half_life.table.lags) == {0, 1, 2, 3}


def test_harvest_years_can_be_listed():
    settings = {"window": 1, "skip_harvest": "true", "overlay": "false", "list_pairs": "true"}
    listing = [
        b for b in blocks_of("/over-time", data="england-simulated", **settings) if isinstance(b, Table)
    ][-1]
    assert listing.table.year.nunique() == 50 and listing.table.nobs.max() <= 41


@pytest.mark.parametrize("path", PATHS)
def test_two_markets_without_coordinates_give_valid_figures(use, path):
    use(make_panel(logs(2), markets=["<b>A</b>", "B %{x}"], start="1500"))
    blocks = blocks_of(path, **({"shocks": "cholesky"} if path == "/pairs" else {}))
    assert re.search("(closed|halved) within", words(blocks)) and len(charts(blocks)) >= 6
    for chart in charts(blocks).values():
        drawn = Figure(chart.figure).to_dict()
        drawn["layout"].pop("meta", None)
        assert "<b>A" not in str(drawn)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (logs(3, 12), "too few shared prices on consecutive dates (needs 30)"),
        (np.column_stack([logs(1), np.ones(240)]), "one price is constant"),
        (np.repeat(logs(1), 2, axis=1), "duplicates"),
        (logs(2) + np.outer(1.03 ** np.arange(240), [0.1, 0]), "not close"),
    ],
)
def test_hopeless_data_gets_its_reason(use, path, values, reason):
    use(make_panel(values))
    assert reason in words(blocks_of(path), (Finding, Text))


@pytest.mark.parametrize("measure", ["half_life", "half_life_loadings", "shock_correlation", "abs_gap"])
def test_the_matrix_holds_each_pairs_value_and_marks_gaps_that_do_not_close(use, measure):
    values = logs(5)
    values[:, 4] += 0.1 * 1.03 ** np.arange(240)
    use(make_panel(values, places={f"M{i}": (50 + i, 5 + i % 2) for i in range(4)}))
    blocks = blocks_of("/pairs", measure=measure)
    assert "In 4 pairs the gap did not close" in words(blocks)
    matrix = next(chart for title, chart in charts(blocks).items() if "pair by pair" in title)
    cells, *crosses = matrix.figure["data"]
    assert cells["y"] == ["M3", "M2", "M1", "M0", "M4"]
    drawn = pd.DataFrame(cells["z"], cells["y"], cells["x"])
    for row in matrix.table[np.isfinite(matrix.table[measure])].itertuples():
        assert drawn.at[row.market_a, row.market_b] == pytest.approx(getattr(row, measure), 1e-6)
    assert [len(trace["x"]) for trace in crosses] == ([8] if measure.startswith("half_life") else [])


@pytest.mark.parametrize("path", PATHS)
def test_a_rule_with_no_neighbours_leaves_the_way_out_on_screen(use, path):
    use(make_panel(logs(2), places={"M0": (50, 5), "M1": (55, 5)}))
    blocks = blocks_of(path, pairs="neighbours", neighbours="distance")
    assert "No two markets are neighbours" in words(blocks)
    assert any(isinstance(block, Controls) and "pairs" in block.names for block in blocks)
