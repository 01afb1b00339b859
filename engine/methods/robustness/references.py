"""The sources of the robustness checks, and their methods text."""

from engine.core.references import Reference
from engine.models.mean_group.whole_panel import BERNHOFEN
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
GRID = (
    f"{PAIR_MODEL} This is repeated at each frequency that the data allow, with each period's last or mean "
    "price, several lags, and with and without seasonal dummies. Beside the profile stand the half-life from "
    "the loadings alone; the profile after correcting the coefficients for small-sample bias (Pope 1990); "
    "the half-life outside a band of inaction; and the mean-group panel estimate (Bernhofen et al. 2025)."
)
BOOTSTRAP = (
    "The 95% intervals come from resampling non-overlapping blocks of the regression's rows (Carlstein "
    "1986), the same blocks for every pair, so that the dependence between pairs is kept."
)
IN_TWO_PERIODS = f"{GRID} Each is estimated in two periods, on the pairs that have an estimate in both."
REFERENCES = (BRUNT_CANNON, PESARAN_SHIN, POPE, BERNHOFEN)
