"""Trade: how often markets really traded, at what cost, and what other costs would have changed."""

from components.frame.page import Page, Section
from components.pages.trade.band import band
from components.pages.trade.costs import known_costs
from components.pages.trade.link import TradeSettings
from components.pages.trade.network import network
from components.pages.trade.pair import shares

PAGE = Page(
    "/trade",
    "Trade",
    "How often did markets really trade, and at what cost?",
    "causes",
    30,
    TradeSettings,
    (
        Section("", band, "The gap"),
        Section("How often did goods move, and which way?", shares, "How often"),
        Section("At a known cost of transport, was profit left untaken?", known_costs, "Your own costs"),
        Section("How much of a local shock reached other markets?", network, "Three to five markets"),
    ),
    rare=("moments", "starts", "draws"),
)
