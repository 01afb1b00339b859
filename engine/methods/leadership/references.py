"""The sources of the causality and shock analyses."""

from engine.core.references import Reference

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
TODA_PHILLIPS = Reference(
    ("Toda, H. Y.", "Phillips, P. C. B."),
    1991,
    "Vector autoregression and causality: a theoretical overview and simulation study",
    "Cowles Foundation working paper 977",
)
OXLEY_REALE = Reference(
    ("Oxley, L.", "Reale, M.", "Tunnicliffe-Wilson, G."),
    2009,
    "Constructing structural VAR models with conditional independence graphs",
    "Mathematics and Computers in Simulation 79, 2910-2916",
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
