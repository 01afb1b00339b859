"""A few samples of each hard kind of history. benchmarks/hard_verdicts.py counts many."""

import numpy as np
import pytest

from benchmarks.realistic import KINDS, SIZES
from engine.methods.answer import ANSWER
from engine.models.findings import find
from engine.models.trials import LASTING_WEATHER, grades, is_firm
from engine.panel.resampling import resample


def drawn(kind, seed=0, size="Spain"):
    return KINDS[kind].draw(np.random.default_rng([seed, 21]), SIZES[size])


@pytest.mark.parametrize(
    "kind", ["plain trade", "premiums wander", "saw-tooth", "straight fills, with trade"]
)
def test_the_passing_half_life_is_recovered(kind):
    samples = [(find(one.panel).speed, one.half_life()) for one in (drawn(kind, seed) for seed in range(6))]
    assert sum(speed.low <= truth <= speed.high for speed, truth in samples) >= 5
    assert np.median([speed.half_life / truth for speed, truth in samples]) == pytest.approx(1, abs=0.2)


def test_the_curve_halves_at_the_half_life_above_a_part_that_never_closes():
    result = ANSWER.run(drawn("premiums wander").panel, grade=False)
    curve = result.tables["curve"]
    assert np.interp(result.table.estimate[2], curve.periods, curve.passing) == pytest.approx(0.5, abs=0.005)
    assert 0.4 < curve.lasting[0] < 0.85 and curve.left[0] == pytest.approx(1)
    assert (curve.low <= curve.left).all() and (curve.left <= curve.high).all()
    assert (curve.observed - curve.left).abs().max() < 0.06
    assert set(result.table.strength) | set(result.table.rests_on) == {""}


def test_thinning_leaves_the_half_life():
    panel = drawn("plain trade").panel
    assert find(resample(panel, "quarterly")).speed.half_life == pytest.approx(
        find(panel).speed.half_life, rel=0.3
    )


@pytest.mark.parametrize(("size", "right"), [("Spain", 2), ("Europe", 0)])
def test_faster_trade_among_wandering_premiums_is_not_called_slower(size, right):
    said = [
        find(drawn("premiums wander, speed triples", seed, size).panel).change.verdict for seed in range(3)
    ]
    assert "slower" not in said and said.count("faster") >= right


def test_a_war_is_a_dated_episode_and_no_lasting_change():
    history = drawn("war")
    result = ANSWER.run(history.panel, grade=False)
    assert result.table.verdict[[0, 3]].tolist() == ["no clear change"] * 2
    episode = result.tables["episodes"].set_index("question").loc["gaps"]
    start, end = (history.panel.dates.index(date) for date in (episode.start, episode.end))
    assert abs(start - history.war.start) <= 24 and abs(end - history.war.stop) <= 24 and episode.low > 1
    assert "For a time" in result.table.sentence[0]


def test_trade_is_firm_and_lasting_weather_is_not():
    assert is_firm(find(drawn("plain trade").panel), "pull")
    found = find(drawn("lasting weather").panel)
    assert found.pulls.verdict == "neighbours"
    assert grades(found, [])["pull"].overturned_by == (LASTING_WEATHER,)


def test_a_recoinage_is_found_where_it_is_and_straight_fills_are_left_out():
    steps = find(drawn("recoinage", 1).panel).record.steps
    assert [abs(step.size) for step in steps] == pytest.approx([0.4] * 3, abs=0.1)
    panel = drawn("straight fills").panel
    assert find(panel).record.filled.sum() / panel.nobs == pytest.approx(0.26, abs=0.03)
    plain = find(drawn("plain trade").panel)
    assert not (plain.record.steps or plain.record.filled.any() or plain.blocks)


def test_blocks_that_never_trade_are_named():
    panel = drawn("two blocks").panel
    result = ANSWER.run(panel, grade=False)
    longitudes = panel.geography.coordinates(panel.markets)[:, 1]
    assert result.tables["markets"].groupby(longitudes > np.median(longitudes)).block.nunique().tolist() == [
        1,
        1,
    ]
    assert "fall into 2 blocks" in " ".join(result.notes)
