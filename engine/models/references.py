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
    "the like-for-like gap; missing prices are never filled in. Its mean in the last quarter of the dates is "
    "compared with that in the first. The 95% interval is the wider of one from its autocorrelated movement "
    "through time and a linearised jackknife over markets, extended to the ratio net of recording error."
)
ROBUST_SPEED = (
    "Prices that were carried forward, lone spikes and seasonal cycles are set aside. The root of the gaps' "
    "autoregression is pooled over pairs, with the gap of two periods earlier as the instrument, which "
    "removes the bias from recording error and from averaged prices. Gaps are measured from their mean, or "
    "their trend if premiums drifted, in stretches of about twenty half-lives, and the resulting "
    "short-sample bias is removed. The 95% interval "
    "holds every root that the moment condition does not reject, with errors clustered by runs of dates."
)
PULL = (
    "Each market's price change is regressed on its own lagged price and the other markets' lagged mean, and "
    "its change relative to the common level on its own and its neighbours' lagged deviations from that "
    "level. Lagged prices are instrumented with earlier ones, and errors are clustered by runs of dates. "
    "Neighbours are those listed with the data or sharing a border, or else the nearest three."
)
SPEED_CHANGE = (
    "Two periods are compared on the markets recorded in both, with the same weights and equally long "
    "stretches. A change is claimed if the two halves differ at the 5% level, or if the likeliest date for "
    "a change passes a stricter threshold that allows for the search."
)
