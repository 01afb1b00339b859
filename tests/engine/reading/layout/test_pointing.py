import pytest

from tests.engine.reading.support import prices, refusal

EXPECTED = {("1800", "Ayr"): 5, ("1800", "Ely"): 6, ("1801", "Ayr"): 7, ("1801", "Ely"): 8}


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ("x,y,Ayr,Ely|1,2,3,4|1750,1800,5,6|1751,1801,7,8", "C3,B3,C1"),
        ("box,who,1800,1801|12,Ayr,5,7|14,Ely,6,8", "c2,c1,b2"),
        ("5,90,Ayr,1800|6,80,Ely,1800|7,70,Ayr,1801|8,60,Ely,1801", "A1,D1,C1"),
        (",Ayr,Ely,Ayr,Ely|,1800,1800,1801,1801|rye,5,6,7,8", "B3,B2,B1"),
    ],
)
def test_three_cells_give_the_layout(content, cells):
    assert prices(content, cells=cells) == EXPECTED


def test_cells_that_fit_no_layout():
    assert "beside or above" in refusal("year,Ayr|1800,1|1801,2", cells="B2,B3")
    assert "first price, its date" in refusal("year,Ayr|1800,1", cells="B2")
    assert "no cell Z2" in refusal("year,Ayr|1800,1", cells="Z2,A2")
