import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from components.sharing.replication.comparison import check, closing_lines, difference
from engine.core.precision import EXACT, OPTIMISED, SAMPLED, SIMULATED
from engine.core.result import Result
from engine.methods import analyses

TABLE = "year,market,mean,low,high,ess\n1650,A,0.5,0.4,0.6,410.5\n1651,NA,inf,,,380.5\n"


@pytest.mark.parametrize(
    ("computed", "agrees_for"),
    [
        ("ess,high,low,mean,market,year,new\n380.5,,,inf,NA,1651,x\n410.5,0.6,0.4,0.5,A,1650,y\n", "EOS"),
        (TABLE.replace("0.5,0.4", "0.50000001,0.4"), "EOS"),
        (TABLE.replace("0.5,0.4", "0.5003,0.4"), "OS"),
        (TABLE.replace("0.5,0.4", "0.505,0.4").replace("410.5", "455.5"), "S"),
        (TABLE.replace("0.5,0.4", "0.52,0.4"), ""),
        (TABLE.replace("1650", "1649"), ""),
        (TABLE.replace("inf", "9.5"), ""),
        (TABLE.replace("0.5,0.4", ",0.4"), ""),
        (TABLE.replace("NA", ""), ""),
        (TABLE.replace("mean", "median"), ""),
        (TABLE + "1652,C,0.5,0.4,0.6,1.5\n", ""),
    ],
)
def test_tables_are_compared_by_name_at_the_precision_of_their_method(computed, agrees_for):
    precisions = {"E": EXACT, "O": OPTIMISED, "S": SAMPLED}
    agreeing = [name for name, rule in precisions.items() if not difference(TABLE, computed, asdict(rule))]
    assert "".join(agreeing) == agrees_for


@pytest.mark.parametrize(
    ("release", "different", "told"), [("1", True, True), ("1", False, False), ("2", True, False)]
)
def test_a_difference_from_another_release_points_to_the_corrections(release, different, told):
    lines = closing_lines({"oneprice": release}, {"oneprice": "2"}, different)
    assert lines[:2] == [f"Made with: oneprice {release}", "Run with:  oneprice 2"]
    assert ("corrections.md" in lines[-1]) == told


@pytest.mark.slow
def test_every_analysis_repeats_on_an_old_processor(tmp_path):
    from benchmarks.repeatability import compare

    assert [row for row in compare(list(analyses()), tmp_path) if row[-1]] == []


@pytest.mark.parametrize(
    ("shocks", "same"), [("4.0257,0.00365", True), ("4.0278,0.09", False), ("4.2,0.0042", False)]
)
def test_a_structural_shock_that_is_next_to_nothing_is_judged_beside_the_others(shocks, same):
    head, precision = "irregular_shock,level_shock\n", asdict(analyses()["structural"].precision)
    assert (difference(head + "4.0278,0.00421", head + shocks, precision) == "") == same


@pytest.mark.parametrize(
    ("row", "same"),
    [("0.08,0.0464,0.1132,0.5", True), ("0.08,0.04,0.1122,0.5", False), ("0.08,0.0474,0.1122,0.52", False)],
)
def test_a_structural_trend_is_judged_by_its_own_interval(row, same):
    head, precision = "trend,trend_low,trend_high,cycle\n", asdict(analyses()["structural"].precision)
    assert (difference(head + "0.08,0.0474,0.1122,0.5", head + row, precision) == "") == same


def simulation(truth):
    """An analysis whose 200 figures each have a simulation error of a hundredth of their size."""

    def compute(seed=0):
        noise = np.random.default_rng(seed).normal(0, 0.01, 200)
        return Result({"shares": pd.DataFrame({"row": range(200), "share": truth * (1 + noise)})}, 200)

    return compute


@pytest.mark.parametrize(("moved", "start"), [(1.0, "same"), (1.2, "DIFFERENT")])
def test_simulated_figures_are_compared_within_their_own_error_which_is_stated(moved, start):
    truth = np.geomspace(0.01, 1, 200)
    entry = {"precision": asdict(SIMULATED), "settings": {"seed": "0"}, "tables": ["shares"]}
    for other_processor in range(100, 110):
        published = simulation(truth * np.where(np.arange(200) == 150, moved, 1))(other_processor).to_csv()
        ((_, _, line),) = check("1-x", entry, {"1-x-0.csv": published}, simulation(truth))
        row, error = re.search(r"row (\d+).*simulation error (?:is|of) ([\d.e-]+)", line).groups()
        assert line.startswith(start) and 0.2 < float(error) / (0.01 * truth[max(int(row) - 1, 100)]) < 3
