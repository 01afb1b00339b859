"""How closely a method's numbers repeat on another processor, or with other versions of the libraries."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Precision:
    """Two numbers agree if they differ by no more than the sum of these allowances."""

    reason: str
    relative: float = 1e-6  # of the number itself
    of_column: float = 0.0  # of the typical size of its column, for numbers that pass through zero
    of_interval: float = 0.0  # of the number's interval: `x_low` to `x_high`, or else `low` to `high`
    diagnostics: tuple[str, ...] = ()  # columns that describe the run and not the markets; not compared
    alike: tuple[str, ...] = ()  # columns in one unit; `of_column` is then of the largest of them in the row
    simulated: bool = False  # beyond these, it may differ by its simulation error, found from other seeds


EXACT = Precision("six digits")
OPTIMISED = Precision("three digits: a numerical search stops near its optimum, not on it", 1e-3, 1e-3)
FLAT = Precision("two digits: the likelihood is nearly flat around its optimum", 1e-2, 1e-2, 0.05)
SAMPLED = Precision(
    "simulation error: rounding sends a sampler down another path",
    relative=1e-3,
    of_column=1e-2,
    of_interval=0.05,
    diagnostics=("r_hat", "ess"),
    simulated=True,
)
SIMULATED = Precision("three digits", 1e-3, 1e-3, diagnostics=SAMPLED.diagnostics, simulated=True)
