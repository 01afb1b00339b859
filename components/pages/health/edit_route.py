"""Checking a new correction or a typed table before it is made, so that a bad row is not lost."""

from typing import Literal

import flask
from dash import Dash
from pydantic import BaseModel, Field, ValidationError

from components.frame.view import open_view
from components.link import Address, site_url
from components.server.hosting.config import config
from components.studies.saving import save, with_edits
from engine.core.dataset_settings import DatasetSettings
from engine.core.edit_text import COLUMNS, edits_as_text, edits_from_rows, parse_edits
from engine.datasets import is_study_id, load_dataset
from engine.errors import InputError, SettingError

LONGEST_TEXT = 20_000  # characters of a link


class _Proposal(BaseModel):
    link: str = Field(max_length=100_000)
    setting: Literal["corrections", "convert"]
    rows: list[dict[str, str]] = Field(max_length=2000)


def checked_changes(link: str, setting: str, rows: list[dict[str, str]]) -> dict[str, str | None]:
    """The change to the link: corrections are added to those that there are; a table replaces the last."""
    view = open_view(address := Address.parse(link))
    cells, about = [[row.get(name, "") for name in COLUMNS] for row in rows], view.dataset.about
    if setting == "corrections":
        edits = (*parse_edits(getattr(view.settings, setting, None)), *edits_from_rows(cells, "correction"))
    else:
        edits = edits_from_rows(cells, "conversion")
        if is_study_id(about.id):
            gone = [e for e in about.edits[: about.settled] if e.kind == "conversion" and e not in edits]
            new = [edit for edit in edits if edit not in about.edits[: about.settled]]
            saved = save(
                address.changed({setting: None}), lambda study: with_edits(study, about.id, new, gone)
            )
            return {setting: None, **saved}
    text = edits_as_text(dict.fromkeys(edits))
    if len(text) > LONGEST_TEXT and config().read_only:
        raise InputError("that is more than a link can hold, and this server keeps no studies")
    values = {name: value for name, value in view.settings if name in DatasetSettings.model_fields}
    stored = load_dataset(about.id)
    for good in stored.goods or [None]:
        DatasetSettings.parse(values | {setting: text, "commodity": good, "regroup": None}).edited(stored)
    return {setting: text or None}


def register(app: Dash) -> None:
    @app.server.post(site_url("/api/edits"))
    def propose_edits() -> flask.Response:
        try:
            proposal = _Proposal.model_validate_json(flask.request.get_data())
            changes = checked_changes(proposal.link, proposal.setting, proposal.rows)
            return flask.jsonify(text=changes[proposal.setting] or "", changes=changes)
        except ValidationError:
            problem = "the table could not be read, or has more than 2,000 rows"
        except InputError as refusal:
            problem = refusal.problem if isinstance(refusal, SettingError) else str(refusal)
        sentence = problem[:1].upper() + problem[1:] + ("" if problem[-1] in ".?" else ".")
        return flask.Response(f"{sentence} Nothing was changed.", 400, mimetype="text/plain")
