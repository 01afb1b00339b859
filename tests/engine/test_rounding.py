"""Errors in the sixteenth digit of the prices decide no status, verdict or statistic."""

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.methods import find_analysis
from tests.engine.test_invariance import EFFORT
from tests.support import integrated_logs, make_panel

TIME = np.arange(72)
OTHERS = integrated_logs(len(TIME), 3, np.random.default_rng(0))
WALK = OTHERS[:, 0]
AWKWARD = {
    "a copy": OTHERS[:, 1] + 0.1,
    "a copy but for a few prices": OTHERS[:, 1] + 0.1 * (TIME % 17 == 3),
    "a late copy": np.roll(OTHERS[:, 1], 1),
    "constant": 3 + 0 * WALK,
    "alternating": 3 + TIME % 2 / 10,
    "a pure season": 3 + np.sin(TIME * np.pi / 6),
    "a parabola": 3 + (TIME / 50) ** 2,
    "stepwise": WALK[TIME // 3],
    "still at last": np.where(TIME > 14, 3, WALK),
}
LEADERSHIP = ("granger", "toda-phillips", "cointegration", "st-aubyn", "ravallion", "pedroni", "shocks")
TRADE = ("threshold", "regimes", "parity-bounds")


def outcome(name, awkward, error):
    analysis = find_analysis(name)
    fields = analysis.settings.model_fields
    wanted = {"a": "M0", "b": "M1", "group": "M0,M1,M2", "lags": 1, "cycle": False, "cost": 1}
    wanted |= {
        key: next(m.ge for m in fields[key].metadata if hasattr(m, "ge")) for key in EFFORT if key in fields
    }
    panel = make_panel(np.column_stack([AWKWARD[awkward], OTHERS[:, 1:]]) + error)
    try:
        return analysis.run(panel, **{key: value for key, value in wanted.items() if key in fields}).tables
    except InputError as refusal:
        return {"refusal": pd.DataFrame([str(refusal)])}


@pytest.mark.parametrize("awkward", AWKWARD)
@pytest.mark.parametrize("name", [*LEADERSHIP, *TRADE, "structural"])
def test_rounding_errors_decide_nothing(name, awkward):
    exact = outcome(name, awkward, 0)
    for error in np.random.default_rng(1).normal(0, 1e-15, (2, *OTHERS.shape)):
        rounded = outcome(name, awkward, error)
        assert list(rounded) == list(exact)
        for title, table in exact.items():
            pd.testing.assert_frame_equal(rounded[title], table, rtol=1e-3, atol=1e-5, obj=title)
