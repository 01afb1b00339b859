"""How far a half-life, or its change between two periods, depends on the choice of method."""

from engine.core.analysis import Analysis
from engine.core.references import Reference
from engine.methods.panel_convergence import BERNHOFEN
from engine.methods.robustness.grid import robustness, robustness_seconds
from engine.methods.robustness.summary import summary, summary_seconds
from engine.methods.robustness.two_periods import two_period_seconds, two_periods
from engine.methods.robustness.variations import (
    RobustnessSettings,
    SummarySettings,
    TwoPeriodIntervalSettings,
    TwoPeriodSettings,
)
from engine.models.pair_model.references import BRUNT_CANNON, PAIR_MODEL, PESARAN_SHIN

POPE = Reference(
    ("Pope, A. L.",),
    1990,
    "Biases of estimators in multivariate non-Gaussian autoregressions",
    "Journal of Time Series Analysis 11(3), 249-258",
)
CARLSTEIN = Reference(
    ("Carlstein, E.",),
    1986,
    "The use of subseries values for estimating the variance of a general statistic from a stationary "
    "sequence",
    "Annals of Statistics 14(3), 1171-1179",
)
_GRID = (
    f"{PAIR_MODEL} This is repeated at each frequency that the data allow, with each period's last or mean "
    "price, several lags, and with and without seasonal dummies. Beside the profile stand the half-life from "
    "the loadings alone; the profile after correcting the coefficients for small-sample bias (Pope 1990); "
    "the half-life outside a band of inaction; and the mean-group panel estimate (Bernhofen et al. 2025)."
)
_BOOTSTRAP = (
    "The 95% intervals come from resampling non-overlapping blocks of the regression's rows (Carlstein "
    "1986), the same blocks for every pair, so that the dependence between pairs is kept."
)
_TWO_PERIODS = f"{_GRID} Each is estimated in two periods, on the pairs that have an estimate in both."
_REFERENCES = (BRUNT_CANNON, PESARAN_SHIN, POPE, BERNHOFEN)

ROBUSTNESS = Analysis(
    "robustness",
    "The half-life under every method",
    RobustnessSettings,
    robustness,
    _GRID,
    _REFERENCES,
    robustness_seconds,
)
TWO_PERIODS = Analysis(
    "robustness-change",
    "The change in half-life under every method",
    TwoPeriodSettings,
    two_periods,
    _TWO_PERIODS,
    _REFERENCES,
    two_period_seconds,
)
TWO_PERIOD_INTERVALS = Analysis(
    "robustness-intervals",
    "Bootstrap intervals for the change in half-life",
    TwoPeriodIntervalSettings,
    two_periods,
    f"{_TWO_PERIODS} {_BOOTSTRAP} The threshold and panel estimates have no interval.",
    (*_REFERENCES, CARLSTEIN),
    two_period_seconds,
)
SUMMARY = Analysis(
    "integration-summary",
    "Integration in comparable units",
    SummarySettings,
    summary,
    f"{PAIR_MODEL} Coefficients are corrected for small-sample bias (Pope 1990), which would otherwise make "
    f"the shorter series look better integrated, and the median over pairs is reported. {_BOOTSTRAP}",
    (BRUNT_CANNON, PESARAN_SHIN, POPE, CARLSTEIN),
    summary_seconds,
)
