import re
from dataclasses import replace

import numpy as np
import pytest

import oneprice
from benchmarks.answer_accuracy import REAL, verdict
from benchmarks.histories import NO_CHANGE, NO_TRADE, History
from engine.datasets import load_dataset
from engine.errors import InputError
from engine.methods.answer import ANSWER, ANSWER_CHECKS
from engine.models.findings import find
from engine.panel import Geography
from tests.support import integrated_logs, make_panel, with_about, with_gaps

VERDICTS = {
    "gaps": {"narrowed", "widened", "no clear change"},
    "pull": {"neighbours", "shared level", "none found"},
    "speed": {"estimated"},
    "speed_change": {"faster", "slower", "no clear change"},
}


def findings(kinds, samples):
    for number, kind in enumerate(kinds):
        for sample in range(samples):
            rng = np.random.default_rng([number, sample])
            yield find(kind.varied(rng).draw(rng))


def answered(panel):
    return ANSWER.run(panel, grade=False).table.set_index("question")


def test_pull_from_neighbours_is_seldom_claimed_without_trade():
    claims = [verdict(found, "pull") == "neighbours" for found in findings(NO_TRADE.values(), 5)]
    assert np.mean(claims) <= 0.1


def test_changing_records_are_seldom_taken_for_changing_markets():
    found = list(findings(NO_CHANGE.values(), 5))
    assert np.mean([verdict(one, "speed_change") in ("faster", "slower") for one in found]) <= 0.12
    samples = [kind for name, kind in NO_CHANGE.items() if name.startswith("markets")]
    assert np.mean([verdict(one, "gaps") in ("narrowed", "widened") for one in findings(samples, 10)]) <= 0.1


@pytest.mark.parametrize("name", REAL)
def test_what_is_real_is_found(name):
    history, question, expected = REAL[name]
    found = [verdict(find(history.draw(np.random.default_rng(seed))), question) for seed in range(4)]
    assert found.count(expected) >= 3


def test_simulated_englands_change_is_dated_within_three_years():
    result = ANSWER.run(load_dataset("england-simulated"), grade=False)
    assert result.table.verdict.tolist()[1:] == ["neighbours", "estimated", "faster"]
    assert abs(int(result.summary["change_dates"][1][:4]) - 1800) <= 3


def test_spains_gaps_narrowed_but_closed_no_faster(spain):
    result = ANSWER.run(spain)
    assert result.table.verdict.tolist() == ["narrowed", "shared level", "estimated", "no clear change"]
    assert result.summary["paragraph"].startswith("Gaps narrowed, but did not clearly close any faster")
    assert result.table.strength.tolist() == ["firm", "fragile", "firm", "firm"]
    assert "León" in result.table.rests_on[1] and "frequency" in result.table.rests_on[1]
    assert ANSWER.run(spain, frequency="annual", grade=False).table.verdict[1] == "cannot tell"


def test_the_german_lands_turn_on_hamburgs_step_which_data_health_lists(europe):
    lands = {"only": ["Germany and Switzerland"], "start": "1815", "end": "1913"}
    result = ANSWER.run(europe, **lands)
    assert "the step in Hamburg's series in 1875" in result.table.rests_on[0]
    spliced = ANSWER.run(europe, without="step:Hamburg:1875", **lands).table.iloc[0]
    checked = result.tables["checks"].query("check == 'step:Hamburg:1875'").iloc[0]
    assert (spliced.verdict, spliced.strength, spliced.estimate) == ("narrowed", "", checked.estimate)
    jumps = oneprice.run("health", europe, **lands).table.query("check == 'jump' and market == 'Hamburg'")
    assert jumps["end"].tolist() == ["1875"]


TRADING = History(pull=0.1, inflation=0.7, markets=10, periods=300).draw(np.random.default_rng(0))


@pytest.mark.parametrize(
    ("panel", "limit"),
    [
        (replace(TRADING, geography=Geography()), "Without coordinates"),
        (TRADING.select(["M0", "M1"]), "Two markets cannot tell"),
        (make_panel(TRADING.logs, "annual", "1500"), "Yearly prices cannot"),
        (with_about(TRADING, same_unit=False), "different units"),
    ],
)
def test_it_says_what_these_prices_cannot_tell(panel, limit):
    assert limit in " ".join(ANSWER.run(panel, grade=False).summary["limits"])


def test_unlike_units_withhold_only_the_gaps():
    known, unlike = answered(TRADING), answered(with_about(TRADING, same_unit=False))
    assert unlike.verdict.gaps == "cannot tell" and np.isnan(unlike.estimate.gaps)
    assert unlike[1:].equals(known[1:])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(48))
def test_any_panel_gets_four_verdicts_in_clean_words(seed):
    rng = np.random.default_rng(seed)
    periods, markets = rng.choice([1, 2, 3, 5, 17, 40, 200]), rng.choice([2, 3, 6])
    logs = integrated_logs(periods, markets, rng, rng.choice([-0.6, 0, 0.8, 1, 1.02]))
    spoiled = [logs, logs.round(1), 0 * logs, logs[:, [0] * markets], logs[np.arange(periods) // 6 * 6]]
    logs = with_gaps(spoiled[rng.integers(5)], rng.choice([0, 0.2, 0.7]), rng)
    logs[0, :] = 3
    places = {f"M{m}": tuple(rng.uniform(45, 50, 2)) for m in range(rng.integers(markets + 1))}
    result = ANSWER.run(
        make_panel(logs, rng.choice(["annual", "monthly", "weekly"]), places=places), grade=seed % 4 == 0
    )
    for row in result.table.itertuples():
        assert row.verdict in VERDICTS[row.question] | {"cannot tell"}
        assert row.verdict == "cannot tell" or not (row.low > row.estimate or row.estimate > row.high)
    assert not re.search(r"\b(nan|inf|None|unknown)\b", " ".join([*result.table.sentence, *result.notes]))


def test_one_market_is_refused():
    with pytest.raises(InputError, match="at least two"):
        ANSWER.run(TRADING.select(["M0"]))


def test_the_checks_name_the_market_that_a_verdict_rests_on():
    logs = integrated_logs(400, 3, np.random.default_rng(0))
    logs[:, 2] += np.linspace(0.5, 0, 400)
    result = ANSWER_CHECKS.run(make_panel(logs))
    assert "The verdict on the size of gaps turns on M2." in result.summary["sentence"]
    row = result.table.query("question == 'gaps' and left_out == 'M2'").iloc[0]
    assert row.estimate == ANSWER.run(make_panel(logs), exclude=["M2"], grade=False).table.estimate[0]


def test_a_check_that_these_prices_lack_is_refused_by_name():
    with pytest.raises(InputError, match=r"no check “steps”.*shorter"):
        ANSWER.run(TRADING, without="steps")


def test_the_checks_leave_out_regions_and_doubted_prices():
    prices = TRADING.prices.copy()
    prices[np.flatnonzero(TRADING.observed[:, 0])[100], 0] *= 10
    regions = {market: "AB"[n % 2] for n, market in enumerate(TRADING.markets)}
    panel = replace(TRADING, prices=prices, geography=replace(TRADING.geography, regions=regions))
    left_out = ANSWER_CHECKS.run(panel).table.drop_duplicates("left_out").groupby("kind").prices
    assert left_out.size()[["market", "nothing", "prices", "region"]].tolist() == [10, 1, 1, 2]
    assert left_out.sum()["prices"] == -1


@pytest.mark.parametrize("name", ["pairs", "rolling", "convergence-estimates"])
def test_a_least_squares_result_warns_of_isolation_and_noise(name):
    def warnings(**kind):
        return " ".join(
            oneprice.run(name, History(markets=10, **kind).draw(np.random.default_rng(1))).warnings
        )

    assert "isolated towns" in warnings() and "Recording error" not in warnings()
    noisy = warnings(pull=0.1, inflation=0.7, noise=(1, 1))
    assert "Recording error of about" in noisy and "isolated towns" not in noisy
