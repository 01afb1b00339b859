"""The sources of the tests of a long-run relation."""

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
ST_AUBYN = Reference(
    ("St. Aubyn, M.",),
    1999,
    "Convergence across industrialized countries (1890-1989): new results using time series methods",
    "Empirical Economics 24, 23-44",
)
