"""The sources of panel convergence, and its methods text."""

from engine.core.references import Reference

PESARAN = Reference(
    ("Pesaran, M. H.",),
    2007,
    "A simple panel unit root test in the presence of cross-section dependence",
    "Journal of Applied Econometrics 22(2), 265-312",
)
CERRATO = Reference(
    ("Cerrato, M.", "de Peretti, C.", "Larsson, R.", "Sarantis, N."),
    2011,
    "A nonlinear panel unit root test under cross section dependence",
    "Unpublished manuscript",
)
HAMILTON = Reference(
    ("Hamilton, L. C.",), 1992, "How robust is robust regression?", "Stata Technical Bulletin 1(2)"
)

GAPS = (
    "Only rows with every term observed are used, and nothing is interpolated. With holes, the average level "
    "is the period effect of a two-way fit of log prices, and the average change is that of the markets "
    "priced in both periods. Markets with a fixed price are left out."
)
MODEL = (
    "In each window, the change in each market's log price relative to its region's average is regressed on "
    "a constant (or seasonal constants), the lagged relative price, its own lagged changes, and the lagged "
    "level and the current and lagged changes of the region's average log price. The coefficients β on the "
    "lagged relative price are averaged by robust regression (Huber, then biweight), and the half-life is "
    f"ln 0.5 / ln(1 + β). {GAPS}"
)
