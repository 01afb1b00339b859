"""Trade: how often markets really traded, at what cost, and what other costs would have changed."""

from components.frame.page import Page, Section
from components.pages.trade.band import band
from components.pages.trade.costs import known_costs
from components.pages.trade.link import TradeSettings
from components.pages.trade.network import has_network, network, what_if
from components.pages.trade.pair import shares

PAGE = Page(
    "/trade",
    "Trade",
    "How often did markets really trade, and at what cost?",
    "causes",
    30,
    TradeSettings,
    (
        Section("", band, "When did trade pay?", methods=("Threshold model",)),
        Section(
            "How often did goods move?", shares, tab="often", methods=("Regime switching, simulated moments",)
        ),
        Section("Was profit left untaken?", known_costs, tab="costs", methods=("Parity bounds model",)),
        Section(
            "How far did shocks pass?",
            network,
            tab="network",
            methods=("Spatial equilibrium",),
            when=has_network,
        ),
        Section(
            "What if costs had differed?",
            what_if,
            tab="what-if",
            methods=("Counterfactual transport costs",),
            when=has_network,
        ),
    ),
    rare=("moments", "starts", "draws"),
)
