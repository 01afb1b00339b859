"""What is known about a dataset's prices, and what has been done to them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from engine.panel.outside import Outside

EVERY_MARKET = "*"
NO_UNIT = ("unit not stated", "units differ")
Run = tuple[str, int, str, str]  # from this period on, a market's prices are in this currency and measure


@dataclass(frozen=True)
class Edit:
    """One market's prices, from `start` to `end`, multiplied by `factor` or, if that is None, set aside."""

    market: str
    start: str = ""  # an empty date is open-ended
    end: str = ""
    factor: float | None = None
    reason: str = ""
    good: str = ""  # empty for whichever good is in use
    kind: Literal["correction", "conversion"] = "correction"

    @property
    def when(self) -> str:
        if self.start and self.end:
            return f"in {self.start}" if self.start == self.end else f"from {self.start} to {self.end}"
        return f"from {self.start}" if self.start else f"until {self.end}" if self.end else "throughout"

    def __str__(self) -> str:
        who = "every market" if self.market == EVERY_MARKET else self.market
        who += f" ({self.good})" if self.good else ""
        done = "set aside" if self.factor is None else f"multiplied by {self.factor:.10g}"
        return f"{who} {self.when}, {done}" + (f" ({self.reason})" if self.reason else "")


@dataclass(frozen=True)
class About:
    """What a reader must be told about a dataset."""

    id: str = ""
    title: str = "Untitled prices"
    unit: str = ""
    source: str = ""  # short: it stands under every chart
    citation: str = ""
    caveats: tuple[str, ...] = ()
    simulated: bool = False
    commodity: str = ""  # the good, if it is named
    same_unit: bool | None = None  # whether all markets quote one money and measure; None if nobody has said
    averaged: bool | None = None  # whether each price is an average over one of the dataset's own periods
    units: tuple[tuple[str, str], ...] = ()  # (market, unit), where the source gives them
    columns: Literal["markets", "goods"] = "markets"  # "goods" when one town's goods stand side by side
    quoted: tuple[Run, ...] = ()  # of prices that wait to be converted
    # The rest is not stored with a dataset.
    library: bool = False
    edits: tuple[Edit, ...] = field(default=(), repr=False, hash=False)  # those that changed these prices
    applied: tuple[tuple[str, str], ...] = ()  # the settings that made them, so that none acts twice
    opened_as: str = ""  # the fingerprint before any edit or change of good
    # From a study:
    drawn_from: tuple[str, ...] = ()  # the ids of its sources
    decided: tuple[str, ...] = ()  # what it did to the prices, in sentences; a long list is only counted
    rules: tuple[str, ...] = field(default=(), repr=False, hash=False)  # the rows of such lists
    settled: int = 0  # how many of the edits are its own
    held: tuple[tuple[str, str], ...] = ()  # settings that apply unless others are given
    outside: Outside = field(default_factory=Outside)

    @property
    def stated_unit(self) -> str:
        """The unit, for a sentence or an axis. It is empty where `unit` only says that there is none."""
        return "" if self.unit in NO_UNIT else self.unit

    @property
    def made_from(self) -> tuple[str, ...]:
        """The ids of every dataset that these prices rest on."""
        return tuple(filter(None, (self.id, *self.drawn_from)))

    @property
    def marks(self) -> list[str]:
        """The facts here that can change a result, for the fingerprint.

        Released links hold the library's fingerprints, and its catalogue says for good what is averaged.
        """
        stated = {
            "unlike units": self.same_unit is False,
            "averaged": self.averaged and not self.library,
            "goods": self.columns == "goods",
        }
        return [
            *(mark for mark, holds in stated.items() if holds),
            *filter(None, [self.outside.digest]),
            *self.decided,
        ]

    def withheld(self, what: str) -> str:
        """The sentence that stands in place of `what`, a result that needs one unit."""
        converted = {edit.market for edit in self.edits if edit.kind == "conversion"}
        left = {unit: market for market, unit in reversed(self.units) if market not in converted}
        examples = "; ".join(f"{market}: {unit}" for unit, market in list(left.items())[:2])
        if len(self.drawn_from) > 1:
            return (
                f"{what[:1].upper()}{what[1:]} cannot be given, because the joined prices are not known "
                f"to be "
                f"in one unit{f' ({examples})' if len(left) > 1 else ''}. Convert them, or vouch for their "
                "unit, in the study (--money, --measures or same_unit=yes)."
            )
        return (
            f"{what[:1].upper()}{what[1:]} cannot be given, because these {self.columns}' prices are in "
            f"different units{f' ({examples})' if len(left) > 1 else ''}. Convert them to one unit under "
            "Data health, or with --conversions."
        )

    @property
    def changes(self) -> tuple[str, ...]:
        """Every edit, in sentences for a methods section."""
        return (*self.decided, *edits_in_words(self.edits[self.settled :]))


def edits_in_words(edits: tuple[Edit, ...], most: float = math.inf) -> Iterator[str]:
    """A sentence for the corrections and one for the conversions. More than `most` are only counted."""
    openings = {"correction": "Prices were corrected", "conversion": "Prices were converted to one unit"}
    for kind, opening in openings.items():
        some = [edit for edit in edits if edit.kind == kind]
        if len(some) > most:
            yield f"{opening} by {len(some):,} {kind}s, which the study lists."
        elif some:
            yield f"{opening}: {'; '.join(map(str, some))}."
