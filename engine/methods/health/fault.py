"""What a check reports."""

from dataclasses import dataclass
from typing import Literal, get_args

Check = Literal["scale", "jump", "duplicate", "outlier", "interpolated", "unchanged"]
CHECKS: tuple[Check, ...] = get_args(Check)  # the most harmful first


@dataclass(frozen=True)
class Fault:
    check: Check
    column: int | None  # None if every market is affected
    first: int  # rows, both included
    last: int
    size: float  # a ratio of prices; for the last two checks and duplicates, a number of prices
    other: int | None = None  # the column that it duplicates
