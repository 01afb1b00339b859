"""Groups of markets by periods: the table at the heart of most articles on market integration.

choices    the settings
periods    named periods, from text
layout     the records, cells and rows that the settings ask for
measuring  every cell in every period
checking   the same under each of the Answer's checks
tables     the result
sentences  what each change and contrast allows one to say
"""

from engine.core.analysis import Analysis
from engine.methods.comparison.choices import ComparisonSettings
from engine.methods.comparison.tables import comparison, comparison_seconds

__all__ = ["COMPARISON", "ComparisonSettings"]

COMPARISON = Analysis(
    name="comparison",
    title="Groups and periods compared",
    settings=ComparisonSettings,
    function=comparison,
    method="Each cell holds the pairs of markets within a group, or between two. Its gap is the mean of an "
    "index fitted over all dates by Poisson pseudo-likelihood, as a pair's own level times a date's, so that "
    "every period describes the same pairs. The size and the correlation of shocks are fitted likewise, from "
    "price changes less what the last gap foretold. The half-life is that of passing gaps, from their mean "
    "squared changes at each lag, on the markets recorded in every period. In spells of five years or less "
    "it is the "
    "base's, times a ratio of closing rates estimated by instrumental variables on forward orthogonal "
    "deviations, "
    "which neither shortness nor bigger shocks bias. Intervals treat all the pairs in a run of dates as "
    "one observation, "
    "allow for persistence and, for changes of the gap, for premiums that wander. Each change is estimated "
    "again under a set of checks, and is firm if none overturns it. Missing prices are not filled.",
    references=(),
    seconds=comparison_seconds,
)
