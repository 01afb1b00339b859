"""Numbers as they read in a sentence."""

import math
from collections.abc import Sequence

from engine.panel import Panel


def number(value: float, digits: int = 2) -> str:
    """`digits` significant figures, never in exponent form, and never rounding whole units away."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "unbounded"
    rounded = float(f"{value:.{digits}g}")  # 0.996 has the magnitude of 1.0
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded)))) if value else 0
    return f"{value:,.{min(decimals, 6)}f}".replace("-", "−")


def percent(share: float, digits: int = 2) -> str:
    return f"{number(100 * share, digits)}%"


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def time_unit(panel: Panel) -> str:
    """The unit of half-lives: the dataset's own periods, such as "months"."""
    return panel.own_calendar.period_name + "s"


def duration(own_periods: float, panel: Panel) -> str:
    return f"{number(own_periods)} {time_unit(panel)}"


def listed(names: Sequence[str], most: int = 5, joiner: str = "and") -> str:
    """ "A, B and C", or "A, B and 7 others"."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"]
    return f" {joiner} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def rough_time(seconds: float) -> str:
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} seconds"
    minutes = round(seconds / 60)
    return f"about {count(minutes, 'minute') if minutes < 120 else count(round(minutes / 60), 'hour')}"
