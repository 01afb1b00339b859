"""Panel convergence: how fast each market returns to its region's price, and whether it does at all."""

from engine.core.analysis import Analysis
from engine.core.references import Reference
from engine.methods.panel_convergence.estimates import (
    convergence_estimates,
    estimate_seconds,
    panel_half_life,
)
from engine.methods.panel_convergence.fragmentation import convergence, convergence_seconds
from engine.methods.panel_convergence.pairwise import pairwise_convergence, pairwise_seconds
from engine.methods.panel_convergence.windows_and_regions import (
    ConvergenceSettings,
    FragmentationSettings,
    PairwiseSettings,
)

__all__ = ["CONVERGENCE", "ESTIMATES", "PAIRWISE", "panel_half_life"]

BERNHOFEN = Reference(
    ("Bernhofen, D. M.", "Eberhardt, M.", "Li, J.", "Morgan, S. L."),
    2025,
    "Assessing market integration in the early modern period",
    "Working paper, 5 February 2025",
)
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

_GAPS = (
    "Only rows with every term observed are used, and nothing is interpolated. With gaps, the average level "
    "is the period effect of a two-way fit of log prices, and the average change is that of the markets "
    "priced in both periods. Markets with a fixed price are left out."
)
_MODEL = (
    "In each window, the change in each market's log price relative to its region's average is regressed on "
    "a constant (or seasonal constants), the lagged relative price, its own lagged changes, and the lagged "
    "level and the current and lagged changes of the region's average log price. The coefficients β on the "
    "lagged relative price are averaged by robust regression (Huber, then biweight), and the half-life is "
    f"ln 0.5 / ln(1 + β). {_GAPS}"
)

ESTIMATES = Analysis(
    name="convergence-estimates",
    title="Panel convergence, without critical values",
    settings=ConvergenceSettings,
    function=convergence_estimates,
    method=_MODEL,
    references=(BERNHOFEN, PESARAN, HAMILTON),
    seconds=estimate_seconds,
)
CONVERGENCE = Analysis(
    name="convergence",
    title="Panel convergence and fragmentation tests",
    settings=FragmentationSettings,
    function=convergence,
    method=f"{_MODEL} The linear fragmentation test (CIPS) is the plain mean of the t-ratios of β. The "
    "non-linear test cubes the lagged relative price, net of its constants and the average level. Critical "
    "values are simulated from random walks with a common shock, for each window's own markets, length and "
    "gaps.",
    references=(BERNHOFEN, PESARAN, CERRATO, HAMILTON),
    seconds=convergence_seconds,
)
PAIRWISE = Analysis(
    name="convergence-pairs",
    title="Panel convergence of pairs",
    settings=PairwiseSettings,
    function=pairwise_convergence,
    method="In each window, the change in the log price gap of each pair within a region is regressed on a "
    "constant (or seasonal constants), the lagged gap, its own lagged changes, and the lagged level and the "
    "current and lagged changes of the region's average log price. The coefficients β on the lagged gap are "
    f"averaged by robust regression, and the half-life is ln 0.5 / ln(1 + β). {_GAPS}",
    references=(BERNHOFEN, HAMILTON),
    seconds=pairwise_seconds,
)
