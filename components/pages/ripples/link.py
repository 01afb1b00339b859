"""The link of the Ripples page, and the fit that it names."""

from collections.abc import Callable, Iterator
from functools import wraps

from components.frame.blocks import Block, Finding, Link
from components.frame.view import NotReady, View
from engine.core.result import Result
from engine.core.settings import Market, setting
from engine.errors import InputError
from engine.methods.ripples import RIPPLES
from engine.methods.ripples.shock import ShockSettings
from engine.panel import Panel


class RipplePageSettings(ShockSettings):
    b: Market = setting(
        None,
        "Draw another market's path",
        "The market whose response is drawn. Leave it empty for the largest.",
    )
    after: int = setting(3, "Periods after the shock", "Where the maps stand.", ge=0, le=104)


RippleView = View[RipplePageSettings]


def spoken(panel: Panel, date: str) -> str:
    return panel.calendar.spoken(panel.calendar.span(date)[0])


def from_the_fit(
    blocks: Callable[[RippleView, Result], Iterator[Block]],
) -> Callable[[RippleView], Iterator[Block]]:
    """A later tab. Until there is a fit it offers one, or leads to the opening tab, which has the reason."""

    @wraps(blocks)
    def section(view: RippleView) -> Iterator[Block]:
        try:
            fit = view.attempt(RIPPLES)
        except InputError:
            fit = None
        if fit:
            yield from blocks(view, fit)
        elif view.section in view.tab.indices:  # a report says so once
            yield Finding("This needs the ripple model, which has not been fitted to these prices yet.")
            if not view.awaited:
                yield Link("See what can be fitted", {"tab": None})
        if view.section not in view.tab.indices:
            view.awaited.clear()
        if not fit or fit.preliminary:
            raise NotReady  # so that this state is not cached

    return section
