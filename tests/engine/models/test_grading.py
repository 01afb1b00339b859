import math

import pytest

from engine.models.grading import Claim, grade, overturns

NARROWED = Claim("narrowed", 0.6, 0.45, 0.8)
STEADY = Claim("no clear change", 0.9, 0.7, 1.15)
HALF_LIFE = Claim("estimated", 6, 5, 7.5, null=None)


@pytest.mark.parametrize(
    ("base", "checked", "expected"),
    [
        (NARROWED, Claim("no clear change", 0.62, 0.36, 1.05), False),  # only less precise
        (NARROWED, Claim("no clear change", 0.9, 0.7, 1.15), True),
        (NARROWED, Claim("narrowed", 0.38, 0.3, 0.5), True),  # moved by over 1.5
        (NARROWED, Claim("cannot tell", math.nan, math.nan, math.nan), False),
        (STEADY, Claim("narrowed", 0.6, 0.5, 0.75), True),
        (STEADY, Claim("narrowed", 0.87, 0.77, 0.99), False),
        (HALF_LIFE, Claim("estimated", 8.5, 7, 10, null=None), False),
        (HALF_LIFE, Claim("estimated", 10, 8, 12, null=None), True),
        (HALF_LIFE, Claim("estimated", 10, 3, 30, null=None), False),
        (HALF_LIFE, Claim("cannot tell", math.nan, 20, math.inf, null=None), True),
    ],
)
def test_a_check_overturns_by_moving_the_estimate_and_not_by_losing_precision(base, checked, expected):
    assert overturns(base, checked) is expected


def test_a_grade_names_what_overturns_and_is_blank_without_a_verdict():
    checked = {"León": STEADY, "Burgos": NARROWED}
    assert (grade(NARROWED, checked).strength, grade(NARROWED, checked).rests_on) == ("fragile", "León")
    assert grade(NARROWED, {"Burgos": NARROWED}).strength == "firm"
    assert grade(Claim("cannot tell", math.nan, math.nan, math.nan), checked).strength == ""
