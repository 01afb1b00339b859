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
        Section("", spreading.ripple, "Where was it felt?", methods=("Ripple model (Bayesian)",)),
        Section("Who followed whom?", fitted.adjustment, tab="following"),
        Section("What moved them all?", fitted.common_trend, tab="trend"),
        Section("What lay behind the record?", fitted.latent_prices, tab="latent"),
        Section("Can the fit be trusted?", fitted.trust, tab="trust"),
    ),
    rare=("horizon", "draws", "best_covered", "min_coverage"),
)
