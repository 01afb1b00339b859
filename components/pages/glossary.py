"""The glossary, whole."""

from collections.abc import Mapping
from typing import Any

from dash import html

from components.frame.glossary import GLOSSARY
from components.frame.page import Page


def layout(_parameters: Mapping[str, str]) -> Any:
    entries = [
        part
        for term, meaning in sorted(GLOSSARY.items(), key=lambda entry: entry[0].lower())
        for part in (html.Dt(term), html.Dd(meaning))
    ]
    hint = (
        "On other pages these words have a dotted line under them: point at one, or tap it, for its meaning."
    )
    return [html.P(hint), html.Dl(entries, className="glossary")]


PAGE = Page("/glossary", "Glossary", "What do these words mean?", "data", 90, custom=layout)
