"""Trade: how often markets really traded, at what cost, and what other costs would have changed."""

from components.frame.page import Page, Section
from components.pages.trade.network import network
from components.pages.trade.pair import band, shares
from components.pages.trade.shared import TradeSettings

PAGE = Page(
    "/trade",
    "Trade",
    "How often did markets really trade, and at what cost?",
    "causes",
    30,
    TradeSettings,
    (
        Section("", band),
        Section("How often did goods move, and which way?", shares),
        Section("How much of a local shock reached other markets?", network),
    ),
    rare=("moments", "starts", "draws"),
)
