"""Is a verdict firm, or does one thing overturn it? The rule, for any estimate and any list of checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.wording import listed

FACTOR = 1.5
MOST_NAMED = 4


@dataclass(frozen=True)
class Claim:
    """A verdict, with its estimate and 95% interval. `null` is the estimate's value if there is nothing to
    find: 1 for a ratio, 0 for an effect, and None for a size such as a half-life."""

    verdict: str
    estimate: float
    low: float
    high: float
    null: float | None = 1.0

    @property
    def side(self) -> int:
        """Of the null, on which the whole interval lies; 0 if it is on neither."""
        return 0 if self.null is None else int(self.low > self.null) - int(self.high < self.null)

    def distance(self, value: float) -> float:
        """From the null; in logs for a ratio."""
        if self.null == 0 or math.isnan(value):
            return value
        return math.log(value) if value > 0 else -math.inf


@dataclass(frozen=True)
class Grade:
    """Both are blank for a verdict that claims nothing."""

    strength: str = ""
    overturned_by: tuple[str, ...] = ()

    @property
    def rests_on(self) -> str:
        return "; ".join(self.overturned_by)

    @property
    def words(self) -> str:
        """A sentence."""
        if not self.overturned_by:
            return "This is firm: it survives every check." if self.strength else ""
        return f"This is fragile: it turns on {listed(self.overturned_by, MOST_NAMED)}."


def overturns(base: Claim, checked: Claim) -> bool:
    """Whether a check tells another story, and does not merely tell the same one less precisely.

    An estimate that moves by more than a factor of 1.5 does, unless the check is too vague to tell: its own
    interval is then much the wider, and holds the first estimate.
    """
    if math.isnan(checked.estimate):
        return checked.low > base.estimate or checked.high < base.estimate
    before, after = base.distance(base.estimate), base.distance(checked.estimate)
    widths = [base.distance(claim.high) - base.distance(claim.low) for claim in (base, checked)]
    if widths[1] > FACTOR * widths[0] and checked.low <= base.estimate <= checked.high:
        return False
    if base.null is None:
        return abs(after - before) > math.log(FACTOR)
    if not base.side:
        # Nothing was found. A check that only tips the interval over the null has changed nothing.
        return bool(checked.side) and abs(after - before) > min(widths) / 4
    if checked.side != base.side:
        return not after / before > 1 / FACTOR
    # The verdict stands. Its size must move by more than the check's own doubt, and much of the way to
    # nothing or as far again: a ratio of 0.2 and one of 0.3 tell the same story.
    moved = not 1 / FACTOR <= after / before <= FACTOR and not checked.low <= base.estimate <= checked.high
    return moved and (base.null == 0 or abs(after - before) > math.log(FACTOR))


def grade(base: Claim, checked: Mapping[str, Claim]) -> Grade:
    """`checked` holds the same finding under each check, by the name of what the check changes."""
    return graded(base, [name for name, claim in checked.items() if overturns(base, claim)])


def graded(base: Claim, overturned_by: list[str]) -> Grade:
    if base.verdict == "cannot tell":
        return Grade()
    return Grade("fragile" if overturned_by else "firm", tuple(overturned_by))
