import numpy as np
import pytest

from benchmarks.histories import History
from engine.errors import InputError
from engine.methods.answer import ANSWER
from engine.methods.closing import CLOSING_SPEED, CLOSING_TWO_PERIODS, CLOSING_WINDOWS
from engine.methods.pairs import ROLLING

QUICKENING = History(root=(0.9, 0.81), noise=(1, 0.3), inflation=0.7).draw(np.random.default_rng(0))


def test_the_evidence_pages_figures_are_the_answers():
    answer = ANSWER.run(QUICKENING).table.set_index("question")
    assert CLOSING_SPEED.run(QUICKENING).table.half_life[0] == answer.estimate.speed
    assert CLOSING_WINDOWS.run(QUICKENING).summary["sentence"] == answer.sentence.speed_change


@pytest.mark.parametrize("pairs", ["all", "neighbours"])
def test_a_halved_half_life_shows_although_the_clerks_improved(pairs):
    (change,) = CLOSING_TWO_PERIODS.run(QUICKENING, pairs=pairs).table.itertuples()
    assert change.verdict == "faster" and change.low < 0.5 < change.high


def test_windows_stay_level_when_slow_markets_give_way_to_fast_ones():
    panel = History(turnover="replace", root=(0.9, 0.9), markets=30).draw(np.random.default_rng(0))
    plain, robust = (
        analysis.run(panel, window=25, step=25).table.half_life for analysis in (ROLLING, CLOSING_WINDOWS)
    )
    assert plain[1] / plain[0] < 0.65 and robust[1] / robust[0] == pytest.approx(1, abs=0.25)


def test_half_lives_are_in_the_datasets_own_periods_at_any_frequency():
    panel = History(root=(0.95, 0.95), periods=1200, gaps=0).draw(np.random.default_rng(0))
    for sampling in ("last", "mean"):
        found = CLOSING_SPEED.run(panel, frequency="quarterly", sampling=sampling).table.half_life[0]
        assert found == pytest.approx(13.5, rel=0.15)


def test_overlapping_periods_and_a_pair_of_one_are_refused():
    with pytest.raises(InputError, match="must end before"):
        CLOSING_TWO_PERIODS.run(QUICKENING, before_end="1740", after_start="1720")
    with pytest.raises(InputError, match="two different markets"):
        CLOSING_SPEED.run(QUICKENING, pair="M0")
