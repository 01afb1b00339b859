"""The order in which blocks are shown: the picture early, and one caution open at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from components.frame import blocks as b

_RANKS = ("grave", "usual", "minor")


@dataclass(frozen=True)
class Cautions:
    """Cautions that stand together, the gravest first. Only that one is open."""

    items: tuple[b.Caution, ...]


@dataclass(frozen=True)
class Placed:
    block: b.Block | Cautions
    needs: int  # how many blocks, other than cautions, the section must yield for this one to be drawn


def is_picture(block: b.Block | Cautions) -> bool:
    if isinstance(block, b.Row | b.Beside):
        return any(map(is_picture, block.blocks))
    return isinstance(block, b.Chart | b.Live)


def _joined(first: Placed, caution: b.Caution) -> Placed:
    assert isinstance(first.block, Cautions)
    ranked = sorted((*first.block.items, caution), key=lambda item: _RANKS.index(item.rank))
    return Placed(Cautions(tuple(ranked)), first.needs)


def arranged(blocks: Sequence[b.Block], said: set[str], *, opening: bool = False) -> list[Placed]:
    """`said` collects the cautions shown, so that none is shown twice.

    In a page's `opening` section, what is neither a finding nor a control waits until after the picture.
    """
    placed: list[Placed] = []
    yielded, group, seen_picture = 0, None, False
    for block in blocks:
        if not isinstance(block, b.Caution):
            yielded += 1
            placed.append(Placed(block, yielded))
            seen_picture |= is_picture(block)
            group = None if seen_picture else group
        elif block.text not in said:
            said.add(block.text)
            if group is None:
                group = len(placed)
                placed.append(Placed(Cautions((block,)), yielded + 1))
            else:
                placed[group] = _joined(placed[group], block)
    return _picture_first(placed) if opening and seen_picture else placed


def _picture_first(placed: list[Placed]) -> list[Placed]:
    picture = next(n for n, item in enumerate(placed) if is_picture(item.block))
    finding = next((n for n, item in enumerate(placed) if isinstance(item.block, b.Finding)), picture)
    waiting = [
        n
        for n in range(finding, picture)
        if not isinstance(placed[n].block, b.Finding | b.Heading | b.Controls | Cautions)
    ]
    ahead = [item for n, item in enumerate(placed[: picture + 1]) if n not in waiting]
    return [*ahead, *(placed[n] for n in waiting), *placed[picture + 1 :]]
