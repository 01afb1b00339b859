"""Explore: one screen of linked pictures, drawn in the browser by assets/explore/.

The page itself carries only the addresses of its parts, so the browser fetches just those that changed.
"""

from collections.abc import Iterator

from components.figures.explore.whole_record import refuse_if_too_large
from components.frame.blocks import Block, Live
from components.frame.page import Page, Section
from components.frame.view import View
from components.pages.explore import parts, routes
from components.pages.explore.choices import ExploreSettings
from components.pages.explore.saved import FILES, fragment
from engine.methods.explore import LINKS
from engine.methods.ties import MARKET_TIES, SHOCK_SPREAD

__all__ = ["PAGE", "preview"]


def screen(view: View[ExploreSettings]) -> Iterator[Block]:
    refuse_if_too_large(parts.whole_record(view))
    view.run(LINKS)
    yield Live(
        "explore", {**parts.setting(view), "parts": routes.addresses(view)}, lambda: fragment(view), FILES
    )
    # A link or a report that shows one of these layers also holds its tables.
    if view.settings.layer == "ties":
        view.attempt(MARKET_TIES)
    elif view.settings.layer == "shock" and view.settings.a:
        view.attempt(SHOCK_SPREAD)


def preview(dataset_id: str) -> Live:
    """A small map that plays by itself and leads to Explore. The dataset must be ready."""
    return Live("explorePreview", {"dataset": dataset_id})


PAGE = Page(
    "/explore",
    "Explore",
    "Explore the markets",
    "explore",
    10,
    ExploreSettings,
    (Section("", screen, methods=("Maps",)),),
    rare=("pairs", "window", "step", "min_obs"),
    inline_seconds=12,
    register=routes.register,
)
