"""The sources of the trade models."""

from engine.core.references import Reference

OBSTFELD_TAYLOR = Reference(
    ("Obstfeld, M.", "Taylor, A. M."),
    1997,
    "Nonlinear aspects of goods-market arbitrage and adjustment: Heckscher's commodity points revisited",
    "Journal of the Japanese and International Economies 11, 441-479",
)
HANSEN = Reference(
    ("Hansen, B. E.",),
    1996,
    "Inference when a nuisance parameter is not identified under the null hypothesis",
    "Econometrica 64, 413-430",
)
GALLANT_TAUCHEN = Reference(
    ("Gallant, A. R.", "Tauchen, G."), 1996, "Which moments to match?", "Econometric Theory 12, 657-681"
)
BAULCH = Reference(
    ("Baulch, B.",),
    1997,
    "Transfer costs, spatial arbitrage, and testing for food market integration",
    "American Journal of Agricultural Economics 79, 477-487",
)
