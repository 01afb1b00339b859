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

__all__ = ["PAGE", "preview"]


def screen(view: View[ExploreSettings]) -> Iterator[Block]:
    refuse_if_too_large(parts.whole_record(view))
    view.run(LINKS)
    yield Live(
        "explore", {**parts.setting(view), "parts": routes.addresses(view)}, lambda: fragment(view), FILES
    )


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
    (Section("", screen),),
    rare=("pairs", "window", "step", "min_obs"),
    inline_seconds=12,
    register=routes.register,
)
