"""The sources of the direct measures of persistence."""

from engine.core.references import Reference

COCHRANE = Reference(
    ("Cochrane, J. H.",),
    1988,
    "How big is the random walk in GNP?",
    "Journal of Political Economy 96, 893-920",
)
SHAPE = (
    Reference(
        ("Beveridge, S.", "Nelson, C. R."),
        1981,
        "A new approach to decomposition of economic time series into permanent and transitory components "
        "with particular attention to measurement of the 'business cycle'",
        "Journal of Monetary Economics 7, 151-174",
    ),
    Reference(
        ("Robinson, P. M.",),
        1995,
        "Gaussian semiparametric estimation of long range dependence",
        "Annals of Statistics 23, 1630-1661",
    ),
    Reference(
        ("Geweke, J.", "Porter-Hudak, S."),
        1983,
        "The estimation and application of long memory time series models",
        "Journal of Time Series Analysis 4, 221-238",
    ),
    Reference(
        ("Beran, J.",),
        1995,
        "Maximum likelihood estimation of the differencing parameter for invertible short and long memory "
        "autoregressive integrated moving average models",
        "Journal of the Royal Statistical Society B 57, 659-672",
    ),
)
STRUCTURAL = (
    Reference(
        ("Harvey, A. C.",),
        1989,
        "Forecasting, Structural Time Series Models and the Kalman Filter",
        "Cambridge University Press",
    ),
    Reference(
        ("Harvey, A. C.", "Koopman, S. J."),
        1992,
        "Diagnostic checking of unobserved-components time series models",
        "Journal of Business and Economic Statistics 10, 377-389",
    ),
)
