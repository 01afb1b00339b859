"""The sources of the unit-root tests."""

from engine.core.references import Reference

SURVEY = Reference(
    ("Greasley, D.", "Oxley, L."),
    2010,
    "Cliometrics and time series econometrics: some theory and applications",
    "Journal of Economic Surveys 24, 970-1042",
    "10.1111/j.1467-6419.2010.00650.x",
)
SINGLE = (
    Reference(
        ("Dickey, D. A.", "Fuller, W. A."),
        1979,
        "Distribution of the estimators for autoregressive time series with a unit root",
        "Journal of the American Statistical Association 74, 427-431",
    ),
    Reference(
        ("Elliott, G.", "Rothenberg, T. J.", "Stock, J. H."),
        1996,
        "Efficient tests for an autoregressive unit root",
        "Econometrica 64, 813-836",
    ),
    Reference(
        ("Phillips, P. C. B.", "Perron, P."),
        1988,
        "Testing for a unit root in time series regression",
        "Biometrika 75, 335-346",
    ),
    Reference(
        ("Kwiatkowski, D.", "Phillips, P. C. B.", "Schmidt, P.", "Shin, Y."),
        1992,
        "Testing the null hypothesis of stationarity against the alternative of a unit root: how sure are we "
        "that economic time series have a unit root?",
        "Journal of Econometrics 54, 159-178",
    ),
    Reference(
        ("Ng, S.", "Perron, P."),
        2001,
        "Lag length selection and the construction of unit root tests with good size and power",
        "Econometrica 69, 1519-1554",
    ),
)
POOLED = (
    Reference(
        ("Levin, A.", "Lin, C.-F.", "Chu, C.-S. J."),
        2002,
        "Unit root tests in panel data: asymptotic and finite-sample properties",
        "Journal of Econometrics 108, 1-24",
    ),
    Reference(
        ("Im, K. S.", "Pesaran, M. H.", "Shin, Y."),
        2003,
        "Testing for unit roots in heterogeneous panels",
        "Journal of Econometrics 115, 53-74",
    ),
    Reference(
        ("Breitung, J.",),
        2000,
        "The local power of some unit root tests for panel data",
        "Advances in Econometrics 15",
    ),
    Reference(
        ("Maddala, G. S.", "Wu, S."),
        1999,
        "A comparative study of unit root tests with panel data and a new simple test",
        "Oxford Bulletin of Economics and Statistics 61, 631-652",
    ),
    Reference(
        ("Hadri, K.",),
        2000,
        "Testing for stationarity in heterogeneous panel data",
        "Econometrics Journal 3, 148-161",
    ),
)
