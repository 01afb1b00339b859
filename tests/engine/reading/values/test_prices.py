import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.reading.notation.price_text import parse_price
from tests.engine.reading.support import question, reading, series, set_aside


def column(*cells, separator="\t"):
    return f"year{separator}price|" + "|".join(f"{1800 + n}{separator}{cell}" for n, cell in enumerate(cells))


def values(*cells, separator="\t", **options):
    return list(series(column(*cells, separator=separator), **options).values())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("45s 6d", 45.5), ("45s. 6d.", 45.5), ("45s6d", 45.5), ("45s 6", 45.5), ("£2 5s 6d", 45.5),
        ("£2 6d", 40.5), ("£2.5.6", 45.5), ("2l 5s 6d", 45.5), ("45/6", 45.5), ("45/-", 45), ("45s", 45),
        ("18d", 1.5), ("4s 1½d", 4.125), ("-/6", 0.5), ("£12 5s", 245), ("12½", 12.5), ("12 1/2", 12.5),
        ("¾", 0.75), ("12·5", 12.5), ("12.5*", 12.5), ("12.5†", 12.5), ("12²", 12), ("12.5 (a)", 12.5),
        ("12[3]", 12), ("12a", 12), ("[12]", 12), ("(12)", 12), ("12?", 12), ("1.25e1", 12.5),
        ("１２.５", 12.5), ("12,5", 12.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\xa0234,5", 1234.5),
        ("1'234.50", 1234.5), ("1,234,567", 1234567), ("1,23,456", 123456), ("0,123", 0.123), ("−3", -3),
    ("$12.50", 12.5), ("12,-", 12), ],
)  # fmt: skip
def test_written_prices(text, value):
    assert parse_price(text).value == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "abc",
        "c. 12",
        "12-14",
        "1.1.709",
        "45/13",
        "45s 14d",
        "£2 25s",
        "12 5",
        "1,2,3",
        "1e999",
        "inf",
        "#DIV/0!",
        "1²3",
        "1_000",
        "12 fl 3 kr",
    ],
)
def test_what_is_not_a_price(text):
    assert parse_price(text) is None


@given(st.integers(0, 99), st.integers(0, 19), st.integers(0, 11))
def test_money_is_read_in_shillings(pounds, shillings, pence):
    expected = 20 * pounds + shillings + pence / 12
    for text in (
        f"£{pounds} {shillings}s {pence}d",
        f"£{pounds}/{shillings}/{pence}",
        f"{20 * pounds + shillings}s {pence}d",
        f"{20 * pounds + shillings}/{pence}",
    ):
        assert parse_price(text).value == pytest.approx(expected), text


@given(
    # Repeated nines may be a code for no price, and are asked about.
    st.lists(st.integers(1, 10**10).filter(lambda cents: str(cents).strip("90")), min_size=1, max_size=6),
    st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
)
def test_numbers_are_read_back_whatever_their_marks(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert values(*cells) == [amount / 100 for amount in cents]


@given(st.lists(st.floats(1e-9, 1e15), min_size=1, max_size=6))
def test_full_precision_is_kept(numbers):
    panel = reading(column(*map(repr, numbers), separator=","), decimal="point").panel
    assert panel.prices[:, 0].tolist() == numbers


@given(st.text("0123456789.,/ £sd½-*()e", max_size=12) | st.text(max_size=8))
def test_any_text_is_a_finite_number_or_none(text):
    amount = parse_price(text)
    assert amount is None or math.isfinite(amount.value)


def test_a_doubtful_mark_is_settled_by_other_cells():
    assert values("1,234", "987.5") == [1234, 987.5]
    assert values("1,234", "1,5") == [1.234, 1.5]
    assert values("1.234", "987,5") == [1234, 987.5]
    assert values("1.234", "12.125", "12", separator=",") == [1.234, 12.125, 12]


@pytest.mark.parametrize("cells", [("1,234", "987"), ("1.234", "987"), ("1,234", "1.5", "2,5")])
def test_a_doubtful_mark_is_otherwise_asked_about(cells):
    asked = question(column(*cells))
    assert set(asked.answers.values()) == {"1234", "1.234"}
    assert f"row 2, column B “{cells[0]}”" in str(asked)
    for answer, meaning in asked.answers.items():
        assert values(*cells, decimal=answer)[0] == float(meaning)


def test_gaps_are_silent_and_everything_else_is_reported():
    found = reading(
        column("5", "", "-", "..", "n/a", "NA", "0", "-2", "dear", "inf", "999", "6"), missing="999"
    )
    assert found.panel.nobs == 2
    assert {cell: reason[:4] for cell, reason in set_aside(found).items()} == {
        "B8": "zero",
        "B9": "zero",
        "B10": "not ",
        "B11": "not ",
    }


def test_whole_pounds_among_shillings_are_converted():
    assert values("£1 19s 6d", "£2", "41/-") == [39.5, 40, 41]
    assert values("12 l. 5 s.", "13 l.", "11l 10s 6d") == [245, 260, 230.5]
    assert values("£1.50", "£2") == [1.5, 2]


def test_units_in_cells_are_never_mixed():
    assert reading(column("12 fl", "13 fl")).panel.about.unit == "fl"
    assert list(question(column("$12", "$14", "€13")).answers) == ["$", "€", "convert"]
    assert set_aside(reading(column("1", "2", "3", "4 or so", "5"))) == {"B5": "not a price"}


def test_a_ditto_mark_repeats_the_price_above_but_not_a_gap():
    found = reading(column("5", "do.", "〃", "", "do.", "6"))
    assert found.panel.to_long().price.tolist() == [5, 5, 5, 6]
    assert list(set_aside(found)) == ["B6"]


def test_a_sum_with_an_unreadable_part_is_not_used():
    found = reading("year,s,d|1800,45,6|1801,4x5,6|1802,0,0|1803,44,")
    assert found.panel.to_long().price.tolist() == [45.5, 44]
    assert set(set_aside(found)) == {"B3", "B4"}


def test_the_lowest_or_highest_price_can_be_chosen():
    assert series("year,min,max|1800,4,6|1801,5,", price_range="max") == {"1800": 6}
    assert series("year,min,max,price|1800,4,7,5") == {"1800": 5}


@pytest.mark.parametrize(("last", "price"), [("7", 7), ("1,234", 1.234), ("1.234,5", 1234.5), ("-", None)])
def test_decimal_commas_whatever_stands_among_them(last, price):
    found = series(f"year;Ayr|1800;1,5|1801;12,25|1802;{last}")
    assert (found["1800"], found["1801"], found.get("1802")) == (1.5, 12.25, price)
