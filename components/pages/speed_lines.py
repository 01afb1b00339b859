"""The Answer's estimators as the pages on speed show them, beside the papers' least squares."""

from collections.abc import Iterator, Sequence
from typing import Any

from components.frame.blocks import Block, Caution, Link, Text
from components.frame.view import View
from engine.core.result import Result
from engine.methods.closing import CLOSING_SPEED
from engine.models.adjustment.cross_check import NO_PULL

WHY_THEY_DIFFER = (
    "Least squares takes a clerk's error for a gap that closed at once, and is too fast in short samples. "
    "Averaged prices and drifting premiums make it too slow. Quote the half-life that allows for these."
)


def isolation(speed: Result) -> Iterator[Block]:
    """What a half-life from `closing-speed` owes to the other markets."""
    if speed.summary.get("pull") == "none found":
        yield Caution(NO_PULL, "grave")
    elif speed.summary.get("isolation"):
        yield Text(speed.summary["isolation"])


def on_least_squares(result: Result) -> list[Block]:
    """Why the two figures differ, with the result's own warnings, which weaken only the papers' one."""
    return [Text(WHY_THEY_DIFFER), *map(Caution, result.warnings)]


def as_in_the_answer(view: View[Any]) -> Iterator[Block]:
    if view.settings.pairs == "neighbours":
        sentence = view.run(CLOSING_SPEED, pairs="all").summary["sentence"]
        yield Text(f"The Answer uses all pairs, not just neighbours. {sentence}")


def allowing_for_error(change: Result) -> str:
    sentence = change.summary["sentence"]
    return f"Allowing for recording error, {sentence[0].lower()}{sentence[1:]}"


def into_compare(view: View[Any], only: Sequence[str] = ()) -> Link:
    """Compare, on this page's two periods and its pairs, or on `only` some of its markets."""
    settings = view.settings
    periods = f"{settings.before_start}..{settings.before_end},{settings.after_start}..{settings.after_end}"
    changes: dict[str, Any] = {"grouping": "all", "periods": periods, "pairs": settings.pairs}
    if only:
        changes |= {"only": tuple(only)} | ({"pairs": "all", "neighbours": None} if len(only) == 2 else {})
    return Link("Test the change between two periods in Compare", changes, "/compare")
