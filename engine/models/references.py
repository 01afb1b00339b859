"""Sources and methods text that several families share."""

from engine.core.references import Reference

BAI_PERRON = Reference(
    ("Bai, J.", "Perron, P."),
    2003,
    "Computation and analysis of multiple structural change models",
    "Journal of Applied Econometrics 18, 1-22",
)
TASTAN = Reference(
    ("Tastan, H.",),
    2003,
    "Simulation-based estimation of spatial price equilibrium models and market integration",
    "PhD dissertation, North Carolina State University",
)

GAP_INDEX = (
    "The absolute log price gap of each pair of markets with ten or more shared dates is fitted, by Poisson "
    "pseudo-likelihood, as a pair effect times a date effect. The date effects, scaled to the mean pair, are "
    "the like-for-like gap; missing prices are never filled in, and doubted ones are left out. Its mean in "
    "the last quarter of the dates is "
    "compared with that in the first. The 95% interval is the wider of one from its autocorrelated movement "
    "through time and a linearised jackknife over markets, extended to the ratio net of recording error."
)
ROBUST_SPEED = (
    "Doubted, filled-in and carried-forward prices and seasonal cycles are set aside. The mean squared "
    "change "
    "of a gap over k periods (its variogram), pooled over pairs, is fitted by generalised least squares as "
    "recording error, a passing part with one root or a log-normal spread of them, and a premium that may "
    "wander with a half-life of six years or more. The half-life is the lag at which the passing part's "
    "autocorrelation falls to a half. Its 95% interval is a profile over all these shapes, scaled by errors "
    "clustered in runs of dates."
)
PULL = (
    "Each market's price change is regressed on its own lagged price and the other markets' lagged mean, and "
    "its change relative to the common level on its own and its neighbours' lagged deviations from that "
    "level. Lagged prices are instrumented with earlier ones, and errors are clustered by runs of dates. "
    "Neighbours are those listed with the data or sharing a border, or else the nearest three."
)
SPEED_CHANGE = (
    "Two periods are compared on the markets recorded in both, with the same weights and lags, and leaving "
    "aside "
    "any episode: a spell, found by two least-squares breaks, that differs from both what came before and "
    "what came after. A change is claimed if the two halves differ at the 5% level, or if the likeliest "
    "date for "
    "a change passes a stricter threshold that allows for the search."
)
