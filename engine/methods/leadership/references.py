"""The sources of the cointegration, causality and shock analyses."""

from engine.core.references import Reference

ENGLE_GRANGER = Reference(
    ("Engle, R. F.", "Granger, C. W. J."),
    1987,
    "Co-integration and error correction: representation, estimation, and testing",
    "Econometrica 55, 251-276",
)
PHILLIPS_OULIARIS = Reference(
    ("Phillips, P. C. B.", "Ouliaris, S."),
    1990,
    "Asymptotic properties of residual based tests for cointegration",
    "Econometrica 58, 165-193",
)
JOHANSEN = Reference(
    ("Johansen, S.",),
    1991,
    "Estimation and hypothesis testing of cointegration vectors in Gaussian vector autoregressive models",
    "Econometrica 59, 1551-1580",
)
PEDRONI_1999 = Reference(
    ("Pedroni, P.",),
    1999,
    "Critical values for cointegration tests in heterogeneous panels with multiple regressors",
    "Oxford Bulletin of Economics and Statistics 61, 653-670",
)
GRANGER_1969 = Reference(
    ("Granger, C. W. J.",),
    1969,
    "Investigating causal relations by econometric models and cross-spectral methods",
    "Econometrica 37, 424-438",
)
TODA_YAMAMOTO = Reference(
    ("Toda, H. Y.", "Yamamoto, T."),
    1995,
    "Statistical inference in vector autoregressions with possibly integrated processes",
    "Journal of Econometrics 66, 225-250",
)
BENJAMINI_HOCHBERG = Reference(
    ("Benjamini, Y.", "Hochberg, Y."),
    1995,
    "Controlling the false discovery rate: a practical and powerful approach to multiple testing",
    "Journal of the Royal Statistical Society B 57, 289-300",
)
RAVALLION_1986 = Reference(
    ("Ravallion, M.",),
    1986,
    "Testing market integration",
    "American Journal of Agricultural Economics 68, 102-109",
)
DIEBOLD_YILMAZ = Reference(
    ("Diebold, F. X.", "Yilmaz, K."),
    2012,
    "Better to give than to receive: predictive directional measurement of volatility spillovers",
    "International Journal of Forecasting 28, 57-66",
)

GAPS = (
    "Each regression uses the periods in which all of its terms are recorded: nothing is interpolated, and "
    "no lag reaches across a missing price."
)
