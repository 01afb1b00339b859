import re

import pytest

from components.frame.blocks import Caution, Chart, Finding, Link, Table
from components.frame.outline import FAULT, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.stories import STORIES
from components.pages.story_england import ENGLAND
from engine.methods.comparison.choices import MEASURES


def case(story):
    dataset = story["dataset"]
    return pytest.param(story, id=dataset, marks=[pytest.mark.slow] * (dataset == "europe-wheat"))


@pytest.mark.parametrize("story", [case(story) for story in STORIES])
def test_every_step_has_a_chart_and_its_link_and_the_last_a_table(story, finland, spain, europe):
    view = open_view(Address(story["path"]))
    for index in range(len(story["step"])):
        blocks = outline(view, index).blocks
        shown = [block for block in blocks if isinstance(block, Chart | Table)]
        assert Caution(FAULT) not in blocks and any(isinstance(block, Finding) for block in blocks)
        assert len(shown) == ("tab=pull" not in story["step"][index]["link"])
        if index == len(story["step"]) - 1:
            assert shown[0].journal and set(shown[0].table.measure) == set(MEASURES)
        (link,) = (block for block in blocks if isinstance(block, Link))
        target = open_view(Address(link.path, link.changes))
        assert target.notices == () and target.dataset.about.id == story["dataset"] and target.events


def test_stories_type_no_figure_but_years():
    typed = " ".join(step["text"] for story in STORIES for step in story["step"])
    assert all(re.fullmatch(r"1[3-9]\d\d", digits) for digits in re.findall(r"\d+(?:\.\d+)?", typed))


def test_the_english_story_sets_our_figures_under_the_papers():
    view = open_view(Address(ENGLAND["path"]))
    steps = [outline(view, index).blocks for index in range(len(ENGLAND["step"]))]
    assert all(Caution(FAULT) not in blocks for blocks in steps)
    tables = [block.table for blocks in steps for block in blocks if isinstance(block, Table)]
    assert len(tables) == 4
    medians = tables[1].set_index(["Figure", "From"]).loc["All pairs, median"]
    assert list(medians.loc["Printed"]) == [7.7, 10.4, 20.7]
    assert list(medians.loc["Simulated"]) == pytest.approx([7.7, 8.8, 18], abs=0.1)
