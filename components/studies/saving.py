"""Every change to a study passes here. The first makes the study, and one to somebody else's makes a copy."""

from collections.abc import Callable, Collection
from urllib.parse import urlencode

from components.frame.events import parse_events
from components.frame.page import pages
from components.frame.view import ready_dataset
from components.link import DEFAULT_DATASET, Address
from components.server.hosting import guards
from components.server.hosting.config import config
from components.server.hosting.visitor import acting_owner, is_own_computer, owner
from engine.core.attachments import load_attachment
from engine.core.dataset_settings import DatasetSettings, held_by
from engine.core.edit_text import edits_as_text, parse_edits
from engine.core.settings import to_text
from engine.core.wording import count
from engine.datasets import is_library, is_ready, is_study_id
from engine.datasets.studies import store
from engine.datasets.studies.building import Built
from engine.datasets.studies.changing import amended, started
from engine.datasets.studies.held import ASKED, CHOICES, EDITS, ROWS
from engine.datasets.studies.merging import merged
from engine.datasets.studies.opening import build_stored, open_study
from engine.datasets.studies.study import Study, new_key
from engine.errors import InputError
from engine.panel import Edit

CHANGES_FOR_AN_UPLOAD = 20  # as a shared server counts them against its hourly limit
LONGEST_SPELLED_OUT = 6000  # characters of a link that any web server takes
Change = Callable[[Study], tuple[Study, str]]  # gives the next revision, and words for the history


def dataset_of(address: Address) -> str:
    return address.parameters.get("data") or DEFAULT_DATASET


def study_of(dataset_id: str) -> Study:
    """The revision, or the study that a plain dataset would become."""
    if is_study_id(dataset_id):
        return store.read_study(dataset_id)
    ready_dataset(dataset_id)
    return started(dataset_id)


def built_of(study: Study, dataset_id: str) -> Built:
    for name in filter(is_library, study.dataset_ids):
        ready_dataset(name)
    stored = is_study_id(dataset_id) and study is store.read_study(dataset_id)
    return open_study(dataset_id) if stored else build_stored(study)


def own_history(dataset_id: str) -> store.History | None:
    history = store.history_of(store.read_study(dataset_id).key) if is_study_id(dataset_id) else None
    return history if history and history.belongs_to(acting_owner()) else None


def _checked(study: Study) -> Study:
    """What is saved must open. A study that lacks a source can still be mended."""
    if all(map(is_ready, study.dataset_ids)):
        build_stored(study)
    return study


def save(
    address: Address, change: Change | None = None, choices: Collection[str] = ()
) -> dict[str, str | None]:
    """Move the link's edits, and the named `choices`, into its study, then make the change.

    Returns the changes that make the link show the outcome.
    """
    guards.require_writable()
    dataset_id, given = dataset_of(address), address.parameters
    base, history = study_of(dataset_id), own_history(dataset_id)
    # A look at an earlier version, or at somebody else's study, changes nothing.
    chosen = set(choices) if history and history.latest.id == dataset_id else set()
    if not is_study_id(dataset_id):  # a new study takes the link's choices with it
        chosen = set(CHOICES)
    elif given.get("route_dates", "") not in ("", base.settings.get("route_dates")):
        chosen |= set(CHOICES) - set(ASKED)  # corrected dates mean nothing without their map
    names = [name for name in given if name in EDITS or (name in CHOICES and name in chosen)]
    study, said = _with_edits_of(base, dataset_id, {name: given[name] for name in names})
    if change:
        study, what = change(study)
        said.append(what)
    what = "; ".join(said)[:300]
    what = what[:1].upper() + what[1:]
    if study != base and history:
        guards.require_room(len(study.to_bytes()))
        if not is_own_computer():
            guards.limit_rate("changes to studies", CHANGES_FOR_AN_UPLOAD * config().uploads_per_hour)
        dataset_id = store.revise(
            base.key, acting_owner(), what, lambda now: _checked(merged(base, study, now))
        )
    elif study != base:
        guards.admit_upload(len(_checked(study).to_bytes()), "new studies")
        if is_study_id(dataset_id):
            base = base.changed(key=new_key(), name=f"{base.name[:190]} (copy)")
            study = study.changed(
                key=base.key, name=base.name if study.name == base.name[:-7] else study.name
            )
        store.create(base, owner(), "Copied" if is_study_id(dataset_id) else f"Began with {base.name}")
        dataset_id = store.revise(base.key, owner(), what, lambda _: study)
    elif not is_study_id(dataset_id):
        return {}
    spent = [*names, *(name for name in given if given[name] == study.settings.get(name))]
    return {"data": dataset_id, "data_version": None, **dict.fromkeys(spent)}


def save_copy(dataset_id: str) -> str:
    study = store.read_study(dataset_id)
    guards.admit_upload(len(study.to_bytes()), "new studies")
    return store.create(study.changed(key=new_key(), name=f"{study.name[:190]} (copy)"), owner(), "Copied")


def _with_edits_of(study: Study, dataset_id: str, given: dict[str, str]) -> tuple[Study, list[str]]:
    said, edits = (
        [],
        [*parse_edits(given.get("corrections")), *parse_edits(given.get("convert"), "conversion")],
    )
    if given.get("conversions"):
        from engine.reading import read_conversions

        markets = ready_dataset(dataset_id).markets_of_all_goods
        edits += read_conversions(load_attachment(given["conversions"]), markets)[0]
    if edits:
        study, what = with_edits(study, dataset_id, edits, [])
        said.append(what)
    changed = {
        name: text
        for name, text in given.items()
        if name not in ROWS and text != study.settings.get(name, "")
    }
    if "same_unit" in changed:
        changed["same_unit"] = to_text(DatasetSettings.parse({"same_unit": changed["same_unit"]}).same_unit)
    if changed:
        parse_events(changed.get("events", ""))
        study = study.changed(
            settings={name: text for name, text in (study.settings | changed).items() if text}
        )
        said += [f"{'set' if text else 'cleared'} {name.replace('_', ' ')}" for name, text in changed.items()]
    return study, said


def with_edits(study: Study, dataset_id: str, add: list[Edit], remove: list[Edit]) -> tuple[Study, str]:
    def worded(verb: str, edits: list[Edit]) -> str:
        return f"{verb} {count(len(edits), edits[0].kind)}" + (f": {edits[0]}" if len(edits) == 1 else "")

    said = [worded(verb, edits) for verb, edits in (("made", add), ("took back", remove)) if edits]
    return amended(study, built_of(study, dataset_id), add, remove), "; ".join(said)


def spelled_out(pinned: Address) -> Address | None:
    """The same view with the study's edits in the link, which opens on any server. None if they do not
    fit.
    """
    if not is_study_id(dataset_id := dataset_of(pinned)):
        return None
    study, built = store.read_study(dataset_id), open_study(dataset_id)
    (source, *others), edits = study.sources, built.shown_as
    if others or study.money or study.measures or study.matches or study.side_files or study.unit:
        return None
    if source.good or source.same_unit is not None or any(pinned.parameters.get(name) for name in ROWS):
        return None
    rows = {
        name: edits_as_text(edit for edit in edits if edit.kind == kind)
        for name, kind in (("corrections", "correction"), ("convert", "conversion"))
    }
    held = held_by(built.panel, pages()[pinned.path].settings) | {"events": study.settings.get("events", "")}
    parameters = {"data": "", **held, **pinned.parameters, **rows, "data_version": ""} | {"data": source.data}
    blank = (*EDITS, *CHOICES, "data_version")
    parameters = {name: text for name, text in parameters.items() if text or name not in blank}
    return Address(pinned.path, parameters) if len(urlencode(parameters)) <= LONGEST_SPELLED_OUT else None


def require_study(address: Address) -> str:
    if not is_study_id(dataset_id := dataset_of(address)):
        raise InputError("This is not a study yet. Its first change will make it one.")
    return dataset_id
