import pytest

from components.frame.glossary import explained
from engine.core.wording import listed, number


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.996, "1.0"), (1.44, "1.4"), (-0.0123, "−0.012"), (1234.5, "1,234"), (9.96, "10"), (0, "0")],
)
def test_numbers_keep_two_figures(value, text):
    assert number(value) == text


def test_long_lists_are_cut():
    assert [listed("ABCDEFG"[:n], 3) for n in (1, 3, 7)] == ["A", "A, B and C", "A, B and 5 others"]


def test_a_term_is_explained_once_and_the_text_is_unchanged():
    text = "Half-lives and Moran's I, then the half-life again; flags are no lags."
    parts = explained(text, set())
    assert "".join(getattr(part, "children", part) for part in parts) == text
    assert [part.children for part in parts if not isinstance(part, str)] == [
        "Half-lives",
        "Moran's I",
        "lags",
    ]
