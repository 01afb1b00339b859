"""Whatever the series, every row has a number or a reason."""

import numpy as np
import pytest

from engine.core.result import OK, Result
from engine.methods.breaks import BREAKS, EXPLOSIVE, PERSISTENCE_REGIMES
from engine.methods.persistence import (
    LONG_MEMORY,
    PERSISTENCE,
    PERSISTENCE_MAP,
    PERSISTENCE_OVER_TIME,
    STRUCTURAL,
)
from engine.methods.unit_roots import PANEL_UNIT_ROOTS, UNIT_ROOTS
from tests.support import make_panel, with_gaps

ANALYSES = (
    *(UNIT_ROOTS, PANEL_UNIT_ROOTS, PERSISTENCE, PERSISTENCE_MAP, PERSISTENCE_OVER_TIME, LONG_MEMORY),
    *(BREAKS, PERSISTENCE_REGIMES, EXPLOSIVE, STRUCTURAL),
)
pytestmark = pytest.mark.usefixtures("few_draws")
rng = np.random.default_rng(0)
WALK, TIME = rng.normal(0, 0.05, 72).cumsum(), np.arange(72)
AWKWARD = {
    "empty": WALK * np.nan,
    "one price": np.where(TIME == 5, 1, np.nan),
    "constant": WALK * 0,
    "a straight line": TIME / 100,
    "alternating": TIME % 2 / 10,
    "a pure season": np.sin(TIME * np.pi / 6),
    "a parabola": (TIME / 50) ** 2,
    "stepwise": WALK[TIME // 9],
    "still at first": np.where(TIME < 62, 0, WALK),
    "still at last": np.where(TIME > 7, 0, WALK),
    "still almost at once": np.where(TIME > 5, 0, WALK),
    "full of holes": with_gaps(WALK, 0.4, rng),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
def test_a_number_or_a_reason(analysis, name):
    panel = make_panel(np.column_stack([AWKWARD[name], WALK]))
    fields = analysis.settings.model_fields
    for wanted in [{}, {"lags": 3, "trend": "ct"}, {"seasonal": True}][: 3 if "lags" in fields else 1]:
        wanted |= {"a": "M0", "break_date": "1803", "draws": 99, "cycle": False}
        result = analysis.run(panel, **{key: value for key, value in wanted.items() if key in fields})
        for table in Result.from_bytes(result.to_bytes()).tables.values():
            if "status" in table:
                numbers = table.filter(["statistic", "p", "persistence", "d", "lasting_share", "trend"])
                assert np.isfinite(numbers[table.status == OK].to_numpy(float)).all()
                assert numbers[table.status != OK].isna().all(axis=None)
                assert (numbers.filter(["statistic"]).abs().fillna(0) < 1e5).all(axis=None)


@pytest.mark.parametrize("wanted", [{}, {"lags": 1}, {"lags": 2}, {"lags": 3, "trend": "ct"}], ids=str)
@pytest.mark.parametrize(
    "name", ["alternating", "a pure season", "a parabola", "still at last", "still almost at once"]
)
@pytest.mark.parametrize("analysis", [UNIT_ROOTS, PANEL_UNIT_ROOTS, BREAKS], ids=lambda each: each.name)
def test_rounding_errors_decide_nothing(analysis, name, wanted):
    wanted = wanted | {"a": "M0", "break_date": "1803", "draws": 99}
    settings = {key: value for key, value in wanted.items() if key in analysis.settings.model_fields}

    def tests_with(error):
        panel = make_panel(np.column_stack([AWKWARD[name] + error, WALK]))
        return analysis.run(panel, **settings).tables["tests"]

    exact = tests_with(0)
    for error in np.random.default_rng(1).normal(0, 1e-15, (4, len(TIME))):
        rounded = tests_with(error)
        assert list(rounded.status) == list(exact.status)
        np.testing.assert_allclose(rounded.statistic, exact.statistic, rtol=1e-3, atol=1e-6)


def test_rounding_errors_do_not_choose_the_lags_of_the_lasting_part():
    for error in np.random.default_rng(1).normal(0, 1e-15, (20, len(TIME))):
        panel = make_panel(np.column_stack([AWKWARD["still almost at once"] + error, WALK]))
        assert LONG_MEMORY.run(panel, a="M0").tables["multiplier"].lags.item() == 1
