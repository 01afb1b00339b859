"""Running a section: its blocks, with the warnings, tables and methods of the results that it used."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from components.frame.blocks import Beside, Block, Caution, Chart, File, Finding, Fold, Link, Row, Table
from components.frame.view import NotReady, View
from components.server.results import Request
from engine.core.result import Result
from engine.core.wording import count, listed
from engine.errors import InputError
from engine.panel import About
from engine.panel.obstacles import Obstacle, obstacle

log = logging.getLogger(__name__)
WHOLE = 10_000  # more blocks than any section has
FAULT = (
    "One Price met a fault of its own here, so this part cannot be shown. The server's log has the details."
)
NOTHING = "This question does not arise with these prices and settings. Choose another tab."


def flatten(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Fold | Row | Beside):
            yield from flatten(block.blocks)


def slug(text: str) -> str:
    """ASCII letters and digits only, so that users' text is safe in an id, a header or a file name."""
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))[:60].strip("-") or "untitled"


@dataclass(frozen=True)
class Outline:
    view: View[Any]
    index: int
    blocks: tuple[Block, ...]
    used: tuple[tuple[Request, Result], ...]
    awaited: tuple[Request, ...]
    complete: bool  # it ran to its end with final results, so it will come out the same next time
    cut_short: bool = False  # only its first blocks were asked for

    @property
    def downloads(self) -> list[Chart | Table | File]:
        return [block for block in flatten(self.blocks) if isinstance(block, Chart | Table | File)]

    @property
    def preliminary(self) -> bool:
        return any(result.preliminary for _, result in self.used)

    @property
    def abouts(self) -> list[About]:
        """Of the view's dataset, and of any other that the section used."""
        return list(
            dict.fromkeys([self.view.dataset.about, *(request.dataset.about for request, _ in self.used)])
        )

    @property
    def source(self) -> str:
        """The line under every chart and at the top of every download."""
        abouts = self.abouts
        marks = ["PRELIMINARY: the fit is still running."] if self.preliminary else []
        marks += dict.fromkeys(result.mark for _, result in self.used if result.mark)
        if any(about.simulated for about in abouts):
            marks.append("SIMULATED DATA, not historical prices.")
        sources = "; ".join((about.source or about.title).rstrip(".") for about in abouts)
        own = self.view.settings.described(self.view.dataset)
        sources += f" ({own.commodity})" if self.view.dataset.goods and own.commodity else ""
        if kinds := Counter(edit.kind for edit in own.edits):
            sources += f", with {listed([count(n, kind) for kind, n in kinds.items()])} by the user"
        if (routes := self.view.dataset.geography.routes) and routes.author:
            sources += f"; routes: {routes.author}"
        return " ".join([*marks, f"Source: {sources}. Computed with One Price."])


def _way_out(found: Obstacle) -> list[Block]:
    change = (
        [Link(f"Use {found.frequency} prices", {"frequency": found.frequency})] if found.frequency else []
    )
    return [Caution(found.reason, "grave"), *change]


def outline(view: View[Any], index: int, needs: int = WHOLE) -> Outline:
    """Run a section, stopping once it has yielded `needs` blocks other than cautions."""
    view, blocks, complete = view.fresh(), [], False
    view.section = index
    try:
        for block in view.page.sections[index].blocks(view) if view.applies(index) else ():
            blocks.append(block)
            if not (needs := needs - (not isinstance(block, Caution))):
                break
        else:
            complete = not view.awaited
    except NotReady:
        pass
    except InputError as refusal:
        blocks.append(Caution(str(refusal), "grave"))
    except Exception:
        log.exception("Section %d of %s failed", index, view.address)
        blocks.append(Caution(FAULT, "grave"))
    if not blocks and not view.awaited and index == view.tab.indices[0]:  # a link may open any tab
        blocks.append(Caution(NOTHING, "grave"))
    if (
        view.opens_tab
        and blocks
        and "frequency" in type(view.settings).model_fields
        and (found := obstacle(view.panel))
    ):
        blocks[:0] = _way_out(found)
    said = {block.text for block in flatten(blocks) if isinstance(block, Caution)}
    new = [result for key, (_, result) in view.used.items() if key not in view.recalled]
    warnings = dict.fromkeys(warning for result in new for warning in result.warnings)
    place = next((n + 1 for n, block in enumerate(blocks) if isinstance(block, Finding)), 0)
    blocks[place:place] = [Caution(warning) for warning in warnings if warning not in said]
    used, awaited = tuple(view.used.values()), tuple(view.awaited.values())
    return Outline(view, index, tuple(blocks), used, awaited, complete, cut_short=not needs)
