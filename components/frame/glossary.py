"""Terms explained for a historian, on hover wherever they appear and on the glossary page."""

import re
import tomllib
from pathlib import Path
from typing import Any

from dash import html

_ENTRIES = {
    term: entry
    for topic in sorted(Path(__file__).with_name("terms").glob("*.toml"))
    for term, entry in tomllib.loads(topic.read_text("utf-8")).items()
}
GLOSSARY: dict[str, str] = {term: entry["meaning"] for term, entry in _ENTRIES.items()}
_EXPLANATIONS = list(GLOSSARY.values())
_ANY_TERM = re.compile(r"\b(?:" + "|".join(f"({e['forms']})" for e in _ENTRIES.values()) + r")\b", re.I)


def explained(text: str, already: set[str]) -> list[Any]:
    """`text` with its terms marked. `already` collects those explained, so that each is marked once."""
    parts: list[Any] = []
    position = 0
    for match in _ANY_TERM.finditer(text):
        explanation = _EXPLANATIONS[(match.lastindex or 1) - 1]
        if explanation not in already:
            already.add(explanation)
            marks: dict[str, Any] = {"data-meaning": explanation, "aria-description": explanation}
            parts += [
                text[position : match.start()],
                html.Span(match[0], className="term", tabIndex=0, **marks),
            ]
            position = match.end()
    return [*parts, text[position:]]
