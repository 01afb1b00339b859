import numpy as np

from components.frame.blocks import Chart, Finding, Table
from components.frame.outline import flatten, outline
from components.frame.view import open_view
from components.link import Address
from engine.core.wording import number


def blocks(link, index):
    found = flatten(outline(open_view(Address.parse(link)), index).blocks)
    return {type(block): block for block in reversed(list(found))}


def test_the_sentence_names_the_widest_group_of_bars_in_its_chart():
    shown = blocks("/robustness?data=england-simulated&lags_tried=0", 0)
    figure = shown[Chart].figure
    assert figure["layout"]["yaxis"]["ticktext"][:2] == ["<b>Frequency</b>", "weekly"]
    bars = figure["data"][-1]["x"][:4]
    low, high = number(bars.min()), number(bars.max())
    said = f"how often prices are read: the middle figure runs from {low} (weekly) to {high} weeks (annual)"
    assert said in shown[Finding].text


def test_figure_5_its_sentence_and_its_table_hold_the_same_medians():
    shown = blocks("/robustness?data=england-simulated&tab=frequency", 1)
    dots = [trace["x"][0] for trace in shown[Chart].figure["data"] if trace["mode"] == "markers"]
    (medians,) = (line for line in shown[Table].journal.lines if line.label == "Median")
    np.testing.assert_allclose([float(entry.text) for entry in medians.entries], dots, atol=0.051)
    assert f"all pairs is {number(dots[0])} weeks on weekly prices" in shown[Finding].text
