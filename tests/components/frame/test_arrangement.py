import pandas as pd

from components.frame.arrangement import Cautions, arranged
from components.frame.blocks import Beside, Caution, Chart, Controls, Finding, Text

CHART = Chart("chart", {}, pd.DataFrame())


def shown(blocks, said=(), **options):
    return [
        [item.text for item in block.items]
        if isinstance(block := placed.block, Cautions)
        else getattr(block, "text", type(block).__name__)
        for placed in arranged(blocks, set(said), **options)
    ]


def test_cautions_ahead_of_the_picture_stand_together_with_the_gravest_first():
    blocks = [
        Finding("f"),
        Caution("minor", "minor"),
        Caution("usual"),
        Controls(),
        Caution("grave", "grave"),
    ]
    blocks += [CHART, Caution("after"), Text("t"), Caution("last")]
    assert shown(blocks) == ["f", ["grave", "usual", "minor"], "Controls", "Chart", ["after"], "t", ["last"]]


def test_no_caution_is_shown_twice():
    blocks = [Caution("old"), Caution("new"), CHART, Caution("new", "grave")]
    assert shown(blocks, said=["old"]) == [["new"], "Chart"]


def test_only_on_opening_does_explanation_wait_for_the_picture():
    blocks = [Text("lead-in"), Finding("f"), Text("t"), Controls(), Beside(CHART), Text("end")]
    assert shown(blocks, opening=True) == ["lead-in", "f", "Controls", "Beside", "t", "end"]
    assert shown(blocks) == ["lead-in", "f", "t", "Controls", "Beside", "end"]
    assert shown(blocks[:4], opening=True) == shown(blocks[:4])
