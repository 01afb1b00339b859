"""What to explain, and with which covariates."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from engine.core.settings import Attachment, CommaSeparated, Text, setting
from engine.errors import InputError, SettingError
from engine.methods.drivers.covariates import MAX_COVARIATES, Combine
from engine.methods.drivers.sources import offered
from engine.models.pair_model.pair_choice import NeighboursFirst, Pairs, PairsSettings
from engine.models.pair_model.windows import years_spanned
from engine.panel import Panel

Measure = Literal["shock_size", "half_life", "shock_correlation", "shock_ratio", "abs_gap", "gap_sd"]
MEASURES: dict[Measure, str] = {
    "shock_size": "the size of shocks",
    "half_life": "the half-life of a price gap",
    "shock_correlation": "the correlation of shocks",
    "shock_ratio": "the ratio of the larger shock to the smaller",
    "abs_gap": "the average price gap",
    "gap_sd": "the variability of the price gap",
}
COMBINATIONS: dict[Combine, str] = {
    "mean": "the average of the two",
    "sum": "the sum of the two",
    "min": "the lower (1 only if both have it)",
    "max": "the higher (1 if either has it)",
    "difference": "the difference between them",
}
PAPER_LAGS = (0, 1, 2, 3)


class DriversSettings(NeighboursFirst, PairsSettings):
    covariates: Attachment = setting(
        None,
        "Table of possible causes",
        "A table of market, year and your columns, or market_a, market_b, year and yours.",
    )
    variables: Annotated[tuple[Text, ...], CommaSeparated] = setting(
        (),
        "Possible causes",
        "All of the file's columns, the routes or the outside series, unless you choose some.",
        max_length=MAX_COVARIATES,
    )
    measure: Measure = setting("shock_size", "Explain", "What is measured for each pair.", labels=MEASURES)
    log: bool = setting(
        True, "In logs", "Effects are then percentages. A correlation and an average gap are never in logs."
    )
    combine: Combine = setting(
        "mean", "A pair's value is", "How two markets' covariates make the pair's.", labels=COMBINATIONS
    )
    carry_forward: bool = setting(
        False,
        "A value holds until the next",
        "For a file that lists only the years in which something changed.",
    )
    window: int | None = setting(
        None,
        "Years in each period",
        "Each pair is measured once a period. Periods do not overlap.",
        ge=1,
        le=2000,
    )

    @property
    def in_logs(self) -> bool:
        return self.log and self.measure not in ("shock_correlation", "abs_gap")

    @property
    def lag_orders(self) -> list[int]:
        return sorted({*PAPER_LAGS, self.lags})

    def resolved(self, panel: Panel) -> Self:
        checked = super().resolved(panel)
        if self.variables and (known := self._variables_offered(panel)):
            for name in self.variables:
                if name not in known:
                    raise SettingError(
                        "variables",
                        f"there is no column of numbers named “{name}”. Choose from: {', '.join(known)}.",
                    )
        prepared = checked.prepare(panel)
        span = years_spanned(prepared)
        if self.window and self.window > span:
            raise SettingError("window", f"{self.window} years is longer than the {span} that are in use.")
        return checked.replace(window=self.window or min(self._usual_window(prepared, span), span, 2000))

    def usual_pairs(self, panel: Panel) -> Pairs:
        return "all" if self._lists_pairs(panel) else super().usual_pairs(panel)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        return self._variables_offered(panel) if name == "variables" else super().choices(name, panel)

    def _usual_window(self, panel: Panel, span: int) -> int:
        """The fewest years in which a pair with typical gaps has enough rows, within a third of the span."""
        lost, observed = max(self.lag_orders) + 1, panel.observed
        continues = (observed[1:] & observed[:-1]).sum() / max(observed[:-1].sum(), 1)
        usable = max(continues ** (2 * (lost + 1)), 0.2)
        per_year = panel.calendar.periods_per_year
        shortest = math.ceil((self.min_obs + lost) / per_year)
        return max(shortest, min(math.ceil((self.min_obs / usable + lost) / per_year), span // 3))

    def _variables_offered(self, panel: Panel) -> list[str]:
        try:
            return list(offered(self.covariates, self.edited(panel)).sources)
        except InputError:  # said when the analysis runs, so that the page can still offer another upload
            return []

    def _lists_pairs(self, panel: Panel) -> bool:
        try:
            file = offered(self.covariates, self.edited(panel)).file
            return bool(file and file.by_pair)
        except InputError:
            return False
