"""The sources of the tests with breaks."""

from engine.core.references import Reference

BREAKS = (
    Reference(
        ("Perron, P.",),
        1989,
        "The Great Crash, the oil price shock, and the unit root hypothesis",
        "Econometrica 57, 1361-1401",
    ),
    Reference(
        ("Zivot, E.", "Andrews, D. W. K."),
        1992,
        "Further evidence on the Great Crash, the oil-price shock, and the unit-root hypothesis",
        "Journal of Business and Economic Statistics 10, 251-270",
    ),
    Reference(
        ("Lumsdaine, R. L.", "Papell, D. H."),
        1997,
        "Multiple trend breaks and the unit-root hypothesis",
        "Review of Economics and Statistics 79, 212-218",
    ),
    Reference(
        ("Lee, J.", "Strazicich, M. C."),
        2003,
        "Minimum Lagrange multiplier unit root test with two structural breaks",
        "Review of Economics and Statistics 85, 1082-1089",
    ),
    Reference(
        ("Lee, J.", "Strazicich, M. C."),
        2013,
        "Minimum LM unit root test with one structural break",
        "Economics Bulletin 33, 2483-2492",
    ),
)
CHANGING_PERSISTENCE = Reference(
    ("Leybourne, S.", "Kim, T.-H.", "Taylor, A. M. R."),
    2007,
    "Detecting multiple changes in persistence",
    "Studies in Nonlinear Dynamics and Econometrics 11(3)",
)
EXPLOSIVE = (
    Reference(
        ("Phillips, P. C. B.", "Yu, J."),
        2011,
        "Dating the timeline of financial bubbles during the subprime crisis",
        "Quantitative Economics 2, 455-491",
    ),
    Reference(
        ("Phillips, P. C. B.", "Shi, S.", "Yu, J."),
        2015,
        "Testing for multiple bubbles: historical episodes of exuberance and collapse in the S&P 500",
        "International Economic Review 56, 1043-1078",
    ),
    Reference(
        ("Harvey, D. I.", "Leybourne, S. J.", "Sollis, R.", "Taylor, A. M. R."),
        2016,
        "Tests for explosive financial bubbles in the presence of non-stationary volatility",
        "Journal of Empirical Finance 38, 548-574",
    ),
)
