import json

import numpy as np
import pytest

from engine.numerics.breakpoints import best_breaks
from tests.support import ROOT

STRUCCHANGE = json.loads((ROOT / "tests/reference/breakpoints/reference.json").read_text())


@pytest.mark.parametrize(("case", "terms"), [("level", 1), ("trend", 2)])
def test_breaks_equal_strucchange(case, terms):
    expected = STRUCCHANGE[case]
    y = np.array(expected["y"])
    breaks, squares = zip(
        *best_breaks(y, np.vander(np.arange(len(y)) / 10, terms), expected["h"], 3), strict=True
    )
    assert list(breaks[1:]) == expected["breaks"]
    assert squares[1:] == pytest.approx(expected["rss"])


def test_no_more_breaks_than_fit():
    assert [len(breaks) for breaks, _ in best_breaks(np.arange(25.0), np.ones((25, 1)), 10, 5)] == [0, 1]
