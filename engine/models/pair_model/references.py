"""The sources of the pair model, and the words that describe it."""

from engine.core.references import Reference

BRUNT_CANNON = Reference(
    ("Brunt, L.", "Cannon, E."),
    2013,
    "Integration in the English wheat market 1770-1820",
    "Norwegian School of Economics, Discussion Paper SAM 12/2013",
)
PESARAN_SHIN = Reference(
    ("Pesaran, M. H.", "Shin, Y."),
    1996,
    "Cointegration and speed of convergence to equilibrium",
    "Journal of Econometrics 71, 117-143",
)
GENERALISED_RESPONSES = Reference(
    ("Pesaran, M. H.", "Shin, Y."),
    1998,
    "Generalized impulse response analysis in linear multivariate models",
    "Economics Letters 58, 17-29",
)
KILIAN = Reference(
    ("Kilian, L.",),
    1998,
    "Small-sample confidence intervals for impulse response functions",
    "Review of Economics and Statistics 80, 218-230",
)

PAIR_MODEL = (
    "For a pair of markets, each change in log price is regressed on a constant, the previous period's price "
    "gap, any lagged changes of both prices and any seasonal dummies (Brunt and Cannon 2013, eq. 6). Only "
    "periods in which all of these exist are used: nothing is interpolated, and no lag reaches across a "
    "missing price. The half-life is the time at which the persistence profile (Pesaran and Shin 1996) first "
    "falls to one half, by linear interpolation."
)
