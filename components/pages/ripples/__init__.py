"""Ripples: how a price shock in one market spread to the others."""

from components.frame.page import Page, Section
from components.pages.ripples import fitted, spreading
from components.pages.ripples.link import RipplePageSettings

PAGE = Page(
    "/ripples",
    "Ripples",
    "How did a price shock in one market spread to the others?",
    "geography",
    40,
    RipplePageSettings,
    (
        Section("", spreading.ripple, "The ripple"),
        Section("Who followed whom, and how fast?", fitted.adjustment, "Who followed whom"),
        Section("What moved all markets at once?", fitted.common_trend, "Common trend"),
        Section("What lay behind the recorded prices?", fitted.latent_prices, "Underlying prices"),
        Section("Can this fit be trusted?", fitted.trust, "Trust"),
    ),
    rare=("horizon", "draws", "best_covered", "min_coverage"),
)
