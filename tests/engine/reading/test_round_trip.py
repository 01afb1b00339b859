"""Random panels in random layouts: the right panel or a question, never another panel."""

from collections import Counter

import pytest

from benchmarks.round_trip.files import random_file
from benchmarks.round_trip.outcomes import ANSWERED, UNASKED, WRONG, outcome


@pytest.mark.parametrize(
    "seeds",
    [
        [*range(120), 548, 599, 688, 50163, 50637, 50980],
        pytest.param(range(20_000, 21_000), marks=pytest.mark.slow),
    ],
)
def test_what_was_written_is_read(seeds):
    found = {saved.description: outcome(saved) for saved in map(random_file, seeds)}
    assert [description for description, result in found.items() if result == WRONG] == []
    counts = Counter(found.values())
    assert counts[UNASKED] > 0.7 * len(found)
    assert counts[UNASKED] + counts[ANSWERED] > 0.97 * len(found)
