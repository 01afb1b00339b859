"""Pages work some numbers out for themselves. In unlike units, no sentence may rest on a market's unit."""

from dataclasses import replace

import numpy as np
import pytest

from components.frame.blocks import Caution, Finding, Text
from components.frame.outline import FAULT, flatten, outline
from components.frame.page import pages
from components.frame.view import open_view
from components.link import Address
from engine.datasets import save_upload
from tests.engine.test_invariance import dataset
from tests.support import with_about


def sentences(path, factor, same_unit=False):
    panel = with_about(dataset(), same_unit=same_unit)
    panel = replace(panel, prices=panel.prices * np.where(np.array(panel.markets) == "Borne", factor, 1))
    view = open_view(Address(path, {"data": save_upload(panel, {}, {}, "ann"), "a": "Borne"}))
    sections = (outline(view, index) for index in range(len(view.page.sections)))
    blocks = (block for section in sections for block in flatten(section.blocks))
    return [block.text for block in blocks if isinstance(block, Finding | Text | Caution)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path, page in pages().items() if page.sections and not page.dataset]
)
def test_one_markets_unit_changes_no_sentence(path):
    said = sentences(path, 1)
    assert FAULT not in said and sentences(path, 1 / 3) == said


def test_the_check_notices_a_sentence_that_rests_on_levels():
    assert sentences("/prices", 1, same_unit=True) != sentences("/prices", 1 / 3, same_unit=True)
