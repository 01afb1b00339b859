"""What a browser is sent for a visit: the sections in sight first, and of those only what it lacks."""

from collections.abc import Mapping, Set
from typing import Any

import orjson

from components.frame import widgets
from components.frame.blocks import Caution
from components.frame.outline import FAULT, WHOLE, Outline, outline
from components.frame.pieces import Pieces
from components.frame.rendering import drawn
from components.frame.view import View
from components.server.cache import code_version, digest_key, shared_cache
from components.server.hosting.config import config
from components.server.hosting.turns import Busy, in_shared_turn
from components.server.results import has_begun_to_arrive


def _only_waits(section: Outline) -> bool:
    unsettled = section.preliminary or section.cut_short or Caution(FAULT) in section.blocks
    return bool(section.awaited) and not unsettled


def section_pieces(view: View[Any], index: int, needs: int = WHOLE) -> tuple[Pieces, bool]:
    """At least the first `needs` blocks of a section, and whether they are all of it.

    A section is cached if it is complete, or until a job that it offers has something to show.
    """
    versions = code_version("engine"), code_version("components"), config().prefix
    key = digest_key(
        "section", str(view.address), index, view.dataset.fingerprint, view.dataset.about, versions
    )
    cache = shared_cache()

    def recalled() -> tuple[Pieces, bool] | None:
        awaited, _, content = (cache.get(key) or b"").partition(b"\n")
        if not content or any(map(has_begun_to_arrive, awaited.decode().split())):
            return None
        return Pieces.from_bytes(content), True

    def draw() -> tuple[Pieces, bool]:
        with cache.only_one("section", key):
            if found := recalled():
                return found
            section = outline(view, index, needs)
            pieces = Pieces.of(drawn(section))
            # A second dataset is not in the key, and may be deleted while this one stays.
            requests = [*section.awaited, *(request for request, _ in section.used)]
            if (section.complete or _only_waits(section)) and all(
                r.dataset is view.dataset for r in requests
            ):
                awaited = " ".join(request.key for request in section.awaited).encode()
                cache.set(key, awaited + b"\n" + pieces.to_bytes(), about=view.dataset.about.id)
            return pieces, not section.cut_short

    return recalled() or in_shared_turn(f"{key} {needs}", draw)


def deliver(view: View[Any], wanted: Mapping[int, int], held: Set[str]) -> dict[str, Any]:
    """`wanted` gives the blocks needed of each section, and `held` the pieces that the browser has."""
    sections = []
    pieces: dict[str, orjson.Fragment] = {}
    for index, needs in sorted(wanted.items()):
        try:
            cut, whole = section_pieces(view, index, needs)
        except Busy:
            waiting = {"key": "busy-1", "role": "busy", "needs": WHOLE, "node": widgets.Busy()}
            cut, whole = Pieces.of({"blocks": [waiting], "cautions": []}), True
        pieces |= cut.lacking(held | pieces.keys())
        sections.append({"index": index, "whole": whole, "content": orjson.loads(cut.root)})
    return {"sections": sections, "pieces": pieces}


def in_sight(visit: Mapping[str, Any], view: View[Any]) -> dict[int, int]:
    """The blocks that the browser says are on its screen; on a new page or tab, the first section."""
    indices = view.tab.indices
    seen = {index: max(1, int(needs)) for index, needs in visit.get("sight", ()) if index in indices}
    return seen or {indices[0]: view.page.sections[indices[0]].ahead or WHOLE}
