"""A section as pieces named by their content, so that a browser is sent only those that it lacks.

Any large part of the JSON is replaced by {"$piece": name}. assets/frame/pieces.js puts it together again.
"""

import hashlib
from collections.abc import Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
import pandas as pd
from dash.development.base_component import Component

SMALLEST_PIECE = 400  # bytes; anything smaller is cheaper to send again than to name
LONGEST_BRANCH = 150  # a longer list is data, and is not taken apart


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return value.tolist()
    return None if value is pd.NA else value.to_plotly_json()


def to_json(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _is_branch(value: Any) -> bool:
    return (
        isinstance(value, list | tuple)
        and len(value) <= LONGEST_BRANCH
        and any(isinstance(item, dict | Component) for item in value)
    )


def _cut(value: Any, pieces: dict[str, bytes]) -> tuple[Any, int]:
    """`value` with its large parts moved to `pieces`, and the size of those."""
    if value is None or isinstance(value, int | float) or (isinstance(value, str) and len(value) < 100):
        return value, 0
    if isinstance(value, Component):
        value = value.to_plotly_json()
    moved = 0
    if isinstance(value, dict) or _is_branch(value):
        parts = [_cut(item, pieces) for item in (value.values() if isinstance(value, dict) else value)]
        items, moved = [item for item, _ in parts], sum(size for _, size in parts)
        value = dict(zip(value, items, strict=True)) if isinstance(value, dict) else items
    text = to_json(value)
    if len(text) + moved < SMALLEST_PIECE:
        return orjson.Fragment(text), 0
    name = hashlib.sha256(text).hexdigest()[:16]
    pieces[name] = text
    return {"$piece": name}, len(text) + moved


@dataclass(frozen=True)
class Pieces:
    root: bytes
    named: dict[str, bytes]

    @classmethod
    def of(cls, value: Any) -> "Pieces":
        named: dict[str, bytes] = {}
        return cls(to_json(_cut(value, named)[0]), named)

    def lacking(self, held: Set[str]) -> dict[str, orjson.Fragment]:
        return {name: orjson.Fragment(text) for name, text in self.named.items() if name not in held}

    def to_bytes(self) -> bytes:
        return b"\n".join([self.root, *(name.encode() + b" " + text for name, text in self.named.items())])

    @classmethod
    def from_bytes(cls, content: bytes) -> "Pieces":
        root, *lines = content.split(b"\n")
        return cls(root, {name.decode(): text for name, _, text in (line.partition(b" ") for line in lines)})
