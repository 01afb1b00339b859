"""What is known about a dataset's prices, and what has been done to them."""

from dataclasses import dataclass
from typing import Literal

EVERY_MARKET = "*"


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
    # The rest is not stored with a dataset.
    library: bool = False
    edits: tuple[Edit, ...] = ()  # those that changed these prices
    applied: tuple[tuple[str, str], ...] = ()  # the settings that made them, so that none acts twice
    opened_as: str = ""  # the fingerprint before any edit or change of good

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
        return [mark for mark, holds in stated.items() if holds]

    def withheld(self, what: str) -> str:
        """The sentence that stands in place of `what`, a result that needs one unit."""
        converted = {edit.market for edit in self.edits if edit.kind == "conversion"}
        left = {unit: market for market, unit in reversed(self.units) if market not in converted}
        examples = "; ".join(f"{market}: {unit}" for unit, market in list(left.items())[:2])
        return (
            f"{what[:1].upper()}{what[1:]} cannot be given, because these {self.columns}' prices are in "
            f"different units{f' ({examples})' if len(left) > 1 else ''}. Convert them to one unit under "
            "Data health, or with --conversions."
        )

    @property
    def changes(self) -> tuple[str, ...]:
        """Every edit, in sentences for a methods section."""
        openings = {"correction": "Prices were corrected", "conversion": "Prices were converted to one unit"}
        return tuple(
            f"{opening}: {listed}."
            for kind, opening in openings.items()
            if (listed := "; ".join(str(edit) for edit in self.edits if edit.kind == kind))
        )
