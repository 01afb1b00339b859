"""Two changes to one revision, made as one."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from engine.datasets.studies.held import LISTS
from engine.datasets.studies.study import Exhibit, Study, new_key


def merged(base: Study, mine: Study, latest: Study) -> Study:
    """`latest` with the changes that turned `base` into `mine`, so that two tabs lose nothing of each
    other's.
    """
    if latest == base:
        return mine
    parts: dict[str, Any] = {}
    for name, ours in mine:
        old, theirs = getattr(base, name), getattr(latest, name)
        if ours == old:
            parts[name] = theirs
        elif isinstance(ours, tuple):
            olds, kept = set(old), set(theirs)
            rows = [row for row in ours if row in kept or row not in olds]
            parts[name] = tuple(dict.fromkeys([*rows, *(row for row in theirs if row not in olds)]))
        elif isinstance(ours, dict):
            values = {
                key: _merged_text(key, old.get(key, ""), ours.get(key, ""), theirs.get(key, ""))
                for key in theirs | ours
            }
            parts[name] = {key: text for key, text in values.items() if text}
        else:
            parts[name] = _merged_text(name, old, ours, theirs)
    parts["exhibits"] = tuple(_once_each(parts["exhibits"]))
    return latest.changed(**parts)


def _once_each(exhibits: Sequence[Exhibit]) -> Iterator[Exhibit]:
    """An exhibit that two tabs have both changed stays twice, each under a key of its own."""
    keys = set()
    for exhibit in exhibits:
        yield exhibit.changed(key=new_key()) if exhibit.key in keys else exhibit
        keys.add(exhibit.key)


def _merged_text(name: str, old: Any, ours: Any, theirs: Any) -> Any:
    if ours == old or theirs in (old, ours):
        return theirs if ours == old else ours
    if name == "notes":
        return f"{theirs}\n\n{ours}"
    if name in LISTS:
        mark = LISTS[name]
        olds, mine, others = (re.findall(f'(?:"[^"]*"|[^{mark}])+', text) for text in (old, ours, theirs))
        return mark.join(
            dict.fromkeys(
                [*(i for i in others if i in mine or i not in olds), *(i for i in mine if i not in olds)]
            )
        )
    return ours  # the other stays in the history
