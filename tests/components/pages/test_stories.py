import re

import pytest

from components.frame.blocks import Caution, Chart, Link
from components.frame.outline import FAULT, outline
from components.frame.view import open_view
from components.link import Address
from components.pages.stories import STORIES


@pytest.mark.parametrize("story", STORIES, ids=lambda story: story["dataset"])
def test_every_step_has_a_chart_and_leads_to_its_view(story, finland, spain, europe):
    view = open_view(Address(story["path"]))
    for index in range(len(story["step"])):
        blocks = outline(view, index).blocks
        assert Caution(FAULT) not in blocks and sum(isinstance(block, Chart) for block in blocks) == 1
        (link,) = (block for block in blocks if isinstance(block, Link))
        target = open_view(Address(link.path, link.changes))
        assert target.notices == () and target.dataset.about.id == story["dataset"] and target.events


def test_stories_type_no_figure_but_years():
    typed = " ".join(step["text"] for story in STORIES for step in story["step"])
    assert all(re.fullmatch(r"1[3-9]\d\d", digits) for digits in re.findall(r"\d+(?:\.\d+)?", typed))
