"""One small file for each kind of misreading that real files showed."""

import json

import pytest

from engine.reading import Question, read
from tests.engine.reading.support import long
from tests.support import SHARED_DATA, require

FOLDER = SHARED_DATA.parent / "cases" / "reading"
CASES = json.loads((FOLDER / "expected.json").read_text()) if (FOLDER / "expected.json").exists() else [None]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case and case["file"])
def test_the_right_prices_or_the_right_question(case):
    require(case is not None, "the shared reading cases")
    options = dict(setting.split("=") for setting in case["settings"])
    areas = options.pop("--boundaries", None)
    prices, boundaries = (name and (name, (FOLDER / name).read_bytes()) for name in (case["file"], areas))
    if case["rows"]:
        found = long(read([prices], options, boundaries=boundaries).panel)
        assert found == {(date, market): price for date, market, price in case["rows"]}
    else:
        with pytest.raises(Question) as asked:
            read([prices], options)
        assert all(word in str(asked.value) for word in case["mentions"])
