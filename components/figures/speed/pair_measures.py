"""How the pair model's measures are named on the Pairs and Over time pages."""

from dataclasses import dataclass
from typing import Literal

from engine.core.wording import duration, number, time_unit
from engine.panel import Panel


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str  # "time" stands for the dataset's own periods
    reading: str
    closer: Literal["low", "high"] | None = "low"  # the values that mean closely tied markets

    def title(self, panel: Panel) -> str:
        return f"{self.name} ({time_unit(panel) if self.unit == 'time' else self.unit})"

    def worded(self, value: float, panel: Panel) -> str:
        return duration(value, panel) if self.unit == "time" else number(value) + "%" * (self.unit == "%")


MEASURES = {
    "half_life": Measure("Half-life", "time", "By least squares. Shorter means that gaps closed sooner."),
    "half_life_loadings": Measure(
        "Half-life from the first step", "time", "From the loadings alone, so with lags it can mislead."
    ),
    "shock_size": Measure("Size of shocks", "%", "The usual unexpected move in a price.", None),
    "shock_correlation": Measure(
        "Correlation of shocks",
        "−1 to 1",
        "Higher means that the same news moved both prices at once.",
        "high",
    ),
    "shock_ratio": Measure("Ratio of shocks", "times", "1 means that the two prices were equally unsteady."),
    "abs_gap": Measure("Permanent gap", "%", "How much dearer one market was on average."),
    "gap_sd": Measure("Swings in the gap", "%", "The standard deviation of the gap around its average."),
}
PART_NAMES = {
    "permanent_gap": "Permanent gap",
    "size_of_shocks": "Size of shocks",
    "shared_shocks": "Shared shocks",
    "slow_arbitrage": "Slow closing",
}
LOG_PER_CENT = "Per cent is on a log scale, where twice the price is 69%."
SQUARED_GAP = "Mean squared gap (%²)"
PARTS_READING = (
    "Gaps are squared so that the parts add up. Shocks push prices apart, less so when both markets share "
    "them, and slow closing lets old shocks linger."
)
