from dataclasses import asdict

import pytest

from components.sharing.replication.comparison import closing_lines, difference
from engine.core.analysis import analyses
from engine.core.precision import EXACT, OPTIMISED, SAMPLED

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
