"""The import in progress. The browser holds it, as ids of staged files and the reader's options."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, get_args

from pydantic import BaseModel, Field, ValidationError

from components.server.hosting import guards
from components.server.hosting.staging import stage, staged, staged_path
from components.server.hosting.visitor import is_own_computer, owner
from components.server.own_work import my_uploads
from components.server.reading_apart import Attempt, attempt_reading
from engine.core.settings import Text, split_list, to_text
from engine.datasets import holds_originals, load_dataset, save_upload, upload_options, upload_originals
from engine.errors import InputError
from engine.panel import Panel
from engine.reading.assembly.file_roles import FileRole
from engine.reading.assembly.panels import as_described
from engine.reading.assembly.placing import add_geography
from engine.reading.grid import File, tidy
from engine.reading.limits import MAX_FILES
from engine.reading.read_settings import ALL, DESCRIBING_SETTINGS, PLACE_SETTINGS, ReadSettings
from engine.reading.report import Report

_MAPPINGS_OFFERED = 20


class Staged(BaseModel, frozen=True):
    id: Text
    name: Text
    role: FileRole = "prices"

    @property
    def file(self) -> File:
        return self.name, staged(self.id)


class Window(BaseModel):
    """The part of the raw sheet that is on show."""

    sheet: int | None = Field(default=None, ge=0)
    row: int = Field(default=0, ge=0)
    column: int = Field(default=0, ge=0)
    cell: Text | None = None  # the one that is chosen
    good: Text | None = None  # the one that is drawn


class Description(BaseModel):
    title: str = Field("", max_length=200)
    unit: str = Field("", max_length=100)
    source: str = Field("", max_length=200)
    citation: str = Field("", max_length=2000)


class State(BaseModel):
    files: list[Staged] = Field([], max_length=MAX_FILES)
    options: dict[Text, str] = Field({}, max_length=100)
    window: Window = Window()
    about: dict[Text, str] = {}  # what the user typed over the suggested description
    replaces: Text | None = None  # the upload that was reopened
    study: Text | None = None  # the one that it joins
    number: int = 0  # counts changes, so that the browser knows when the page has caught up

    @classmethod
    def parse(cls, values: Any) -> "State":
        try:
            return cls.model_validate(values)
        except ValidationError as refusal:
            error = refusal.errors()[0]
            where = ".".join(map(str, error["loc"]))
            raise InputError(f"This import cannot go on ({where}: {error['msg']}). Start again.") from None

    def with_role(self, role: FileRole) -> tuple[Staged, ...]:
        return tuple(file for file in self.files if file.role == role)

    @property
    def settings(self) -> dict[str, str]:
        """Here the matches are shown for checking, so names are looked up unless the user declines."""
        return {"places": "match", **self.options}


def prices_attempt(state: State) -> Attempt:
    _check_files_remain(state)
    later = (*PLACE_SETTINGS, *DESCRIBING_SETTINGS)
    options = tuple(sorted(item for item in state.options.items() if item[0] not in later))
    return _read_prices(state.with_role("prices"), options)


def _check_files_remain(state: State) -> None:
    """Deleting a dataset deletes the copies of its files that wait here."""
    try:
        for file in state.files:
            staged_path(file.id)
    except InputError:
        if state.replaces and not _is_mine(state.replaces):
            raise InputError(
                "The dataset that you reopened has been deleted for good, perhaps in another tab, and its "
                "files with it. Send them again."
            ) from None
        raise


@lru_cache(maxsize=2)  # paging through the sheet or placing markets must not read it all again
def _read_prices(files: tuple[Staged, ...], options: tuple[tuple[str, str], ...]) -> Attempt:
    with guards.turn():
        return attempt_reading([(file.name, staged_path(file.id)) for file in files], dict(options))


def places_attempt(state: State, panel: Panel) -> Attempt:
    report = Report(on_a_page=True)
    try:
        report.settings = ReadSettings.parse(state.settings)
        neighbours, boundaries = (_only(state, role) for role in ("neighbours", "boundaries"))
        markets = [file.file for file in state.with_role("markets")]
        described = as_described(panel, report.settings)
        with guards.turn():
            return Attempt(report, add_geography(described, markets, neighbours, boundaries, report))
    except InputError as problem:
        return Attempt(report, problem=problem)


def _only(state: State, role: FileRole) -> File | None:
    files = state.with_role(role)
    if len(files) > 1:
        raise InputError(f"There are {len(files)} files of {role}. Remove all but one.")
    return files[0].file if files else None


def save(state: State) -> str:
    """Store the dataset with its original files and the choices that it was read with."""
    attempt = prices_attempt(state)
    if attempt.panel:
        attempt = places_attempt(state, attempt.panel)
    if attempt.panel is None:
        raise InputError(str(attempt.problem))
    described = _described(attempt.panel, state.about)
    originals: dict[str, bytes] = {}
    by_role: dict[str, list[str]] = {}
    for number, file in enumerate(state.files, 1):
        name = f"{number} {file.name}" if file.name in originals else file.name
        originals[name] = staged(file.id)
        by_role.setdefault(f"{file.role}_file", []).append(name)
    guards.admit_upload(
        sum(map(len, originals.values()))
        + 8 * sum(good.nobs for good in (described.goods or {"": described}).values())
    )
    options = state.settings | {role: to_text(names) for role, names in by_role.items()}
    if described.goods:
        options["commodity"] = ALL
    replaces = state.replaces if state.replaces and _is_mine(state.replaces) else None
    with guards.turn(), guards.storing():
        return save_upload(described, originals, options, owner(), replaces=replaces)


def _is_mine(dataset_id: str) -> bool:
    return any(upload.id == dataset_id for upload in my_uploads())


def reopened(dataset_id: str) -> State:
    """A stored upload as it stood when it was saved. Its files may hold more than its link shows."""
    panel = load_dataset(dataset_id)
    if not _is_mine(dataset_id) or not (is_own_computer() or holds_originals(dataset_id, owner())):
        raise InputError(
            "Only the browser that uploaded a dataset can reopen it. Import a download of it instead."
        )
    originals, options = upload_originals(dataset_id), upload_options(dataset_id)
    if not originals:
        raise InputError(
            "This dataset was stored without its original files. Import a download of it instead."
        )
    roles = {
        name: role for role in get_args(FileRole) for name in split_list(options.get(f"{role}_file", ""))
    }
    return State(
        files=[
            Staged(id=stage(content), name=name, role=roles.get(name, "prices"))
            for name, content in originals.items()
        ],
        options={"places": "none"} | _readers_options(dataset_id),
        about={name: getattr(panel.about, name) for name in Description.model_fields}
        | {unit_field(name): good.about.unit for name, good in panel.goods.items()},
        replaces=dataset_id,
    )


def _described(panel: Panel, typed: Mapping[str, str]) -> Panel:
    try:
        description = Description.model_validate(typed)
    except ValidationError as refusal:
        raise InputError(f"The {refusal.errors()[0]['loc'][0]} is too long.") from None
    texts: dict[str, Any] = {name: tidy(getattr(description, name)) for name in description.model_fields_set}
    texts["title"] = texts.get("title") or panel.about.title
    goods = dict(panel.goods)
    for name, good in panel.goods.items():
        if len(unit := tidy(typed.get(unit_field(name), good.about.unit))) > 100:
            raise InputError(f"The unit of {name} is too long.")
        goods[name] = replace(good, about=replace(good.about, unit=unit))
        texts["unit"] = goods[panel.about.commodity].about.unit
    return replace(panel, about=replace(panel.about, **texts)).with_goods(goods)


def unit_field(good: str) -> str:
    return f"unit of {good}"[:200]


def earlier_mappings() -> dict[str, dict[str, str]]:
    """The choices with which the visitor's latest uploads were read, for a file of the same shape."""
    found = {}
    for upload in sorted(my_uploads(), key=lambda upload: upload.saved)[:-_MAPPINGS_OFFERED:-1]:
        with suppress(InputError):
            options = _readers_options(upload.id)
            if options.keys() - {"places", "commodity"}:
                found[f"{upload.title} ({upload.saved[:10]})"] = options
    return found


def _readers_options(dataset_id: str) -> dict[str, str]:
    return {
        name: text for name, text in upload_options(dataset_id).items() if name in ReadSettings.model_fields
    }
