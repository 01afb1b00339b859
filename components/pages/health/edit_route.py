"""Checking a new correction or a typed table before it enters the link, where a bad row would void all."""

from typing import Literal

import flask
from dash import Dash
from pydantic import BaseModel, Field, ValidationError

from components.frame.view import open_view
from components.link import Address, site_url
from engine.core.dataset_settings import DatasetSettings
from engine.core.edit_text import COLUMNS, edits_as_text, edits_from_rows, parse_edits
from engine.datasets import load_dataset
from engine.errors import InputError, SettingError

LONGEST_TEXT = 20_000  # characters of a link


class _Proposal(BaseModel):
    link: str = Field(max_length=100_000)
    setting: Literal["corrections", "convert"]
    rows: list[dict[str, str]] = Field(max_length=2000)


def checked_text(link: str, setting: str, rows: list[dict[str, str]]) -> str:
    """The setting's new value: corrections are added to those in the link; a table replaces the last."""
    view = open_view(Address.parse(link))
    cells = [[row.get(name, "") for name in COLUMNS] for row in rows]
    if setting == "corrections":
        edits = (*parse_edits(getattr(view.settings, setting, None)), *edits_from_rows(cells, "correction"))
    else:
        edits = edits_from_rows(cells, "conversion")
    text = edits_as_text(dict.fromkeys(edits))
    if len(text) > LONGEST_TEXT:
        raise InputError(
            "that is more than a link can hold. Put conversions in a file, or correct the source"
        )
    values = {name: value for name, value in view.settings if name in DatasetSettings.model_fields}
    stored = load_dataset(view.dataset.about.id)
    for good in stored.goods or [None]:
        DatasetSettings.parse(values | {setting: text, "commodity": good, "regroup": None}).edited(stored)
    return text


def register(app: Dash) -> None:
    @app.server.post(site_url("/api/edits"))
    def propose_edits() -> flask.Response:
        try:
            proposal = _Proposal.model_validate_json(flask.request.get_data())
            return flask.jsonify(text=checked_text(proposal.link, proposal.setting, proposal.rows))
        except ValidationError:
            problem = "the table could not be read, or has more than 2,000 rows"
        except InputError as refusal:
            problem = refusal.problem if isinstance(refusal, SettingError) else str(refusal)
        sentence = problem[:1].upper() + problem[1:] + ("" if problem[-1] in ".?" else ".")
        return flask.Response(f"{sentence} Nothing was changed.", 400, mimetype="text/plain")
