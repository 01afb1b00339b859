"""What the browser may ask of a study: `POST /api/studies/<action>`, with the link that it shows."""

from contextlib import suppress

import flask

from components.frame.page import pages
from components.frame.view import open_view, ready_dataset
from components.server import own_work
from components.server.hosting import guards
from components.server.hosting.visitor import acting_owner
from components.studies import exhibits, saving
from components.studies.asking import ACTIONS, Asked, Reply, action, changes
from components.studies.saving import dataset_of, require_study, save, study_of
from engine.core.attachments import load_attachment
from engine.core.edit_text import parse_edits
from engine.core.settings import split_list
from engine.core.wording import count
from engine.datasets import is_ready, is_study_id
from engine.datasets.studies import changing, store
from engine.datasets.studies.converting import KINDS
from engine.datasets.studies.held import EDITS
from engine.datasets.studies.opening import OUTSIDE_FILE, as_quoted
from engine.datasets.studies.study import MAX_ROWS, Exhibit, Match, Study, new_key
from engine.datasets.studies.tables import (
    Kind,
    RowsRefused,
    read_outside,
    read_rates,
    row_problems,
    typed_date,
)
from engine.errors import InputError


@action
def edits(asked: Asked) -> Reply:
    """The link's own edits, and those of its choices that were just changed. A bad one stays in the link."""
    address, names = asked.address, asked["names"].split(",")
    if pages().get(address.path) and pages()[address.path].sections:
        usable = open_view(address).address.parameters
        if any(
            usable.get(name) != text for name, text in address.parameters.items() if name in (*EDITS, *names)
        ):
            return {"changes": {}}
    return {"changes": save(address, None, names)}


@changes
def take_back(asked: Asked, study: Study) -> tuple[Study, str]:
    dataset_id = dataset_of(asked.address)
    made = [edit for edit in saving.built_of(study, dataset_id).shown_as if edit.kind == "correction"]
    return saving.with_edits(study, dataset_id, [], list(parse_edits(asked["corrections"])) or made)


@changes
def describe(asked: Asked, study: Study) -> tuple[Study, str]:
    if asked.values.get("name", "x").strip() == "":
        raise InputError("The study needs a name.")
    given = {name: asked[name] for name in ("name", "author", "notes") if name in asked.values}
    renamed = given.get("name", study.name) != study.name
    return study.changed(**given), f"named it “{given['name']}”" if renamed else "changed the author or notes"


@changes
def add_source(asked: Asked, study: Study) -> tuple[Study, str]:
    dataset_id, _, good = asked["source"].partition(":")
    if not dataset_id:
        raise InputError("Choose a dataset to join.")
    study = changing.with_source(study, dataset_id, good)
    return study, f"joined {study.sources[-1].label}"


@changes
def change_source(asked: Asked, study: Study) -> tuple[Study, str]:
    source, said = study.source(label := asked["source"]), []
    if asked["data"] not in ("", source.data):
        ready_dataset(asked["data"])
        study = changing.with_source_replaced(study, label, asked["data"])
        said.append(f"replaced the prices of {label}")
    elif asked.values.get("good", source.good) != source.good:
        study = changing.with_good(study, label, asked["good"])
        said.append(f"took {asked['good'] or 'every good'} from {label}")
    if asked["label"] not in ("", label) and any(other.label == label for other in study.sources):
        study = changing.relabelled(study, label, asked["label"][:60])
        said.append(f"renamed {label} to {asked['label']}")
    return study, "; ".join(said)


@changes
def remove_source(asked: Asked, study: Study) -> tuple[Study, str]:
    return changing.without_source(study, asked["source"]), f"removed {asked['source']}"


@changes
def sampling(asked: Asked, study: Study) -> tuple[Study, str]:
    return study.changed(sampling=asked["sampling"] or None), "changed how finer sources are sampled"


@changes
def match(asked: Asked, study: Study) -> tuple[Study, str]:
    """`pairs` lists the two series of each match, by source and market. `-second` gives the other
    precedence.
    """
    names, (how, _, turned) = (
        split_list(asked["pairs"] or f"{asked['first']},{asked['second']}"),
        asked["how"].partition("-"),
    )
    pairs = [((a, b), (c, d)) for a, b, c, d in zip(*[iter(names)] * 4, strict=False)]
    if not pairs or any(a == b for a, b in pairs):
        raise InputError("Choose two different series.")
    settled = set(map(frozenset, pairs))
    others = [one for one in study.matches if frozenset((one.first, one.second)) not in settled]
    template = Match(first=pairs[0][0], second=pairs[0][1], how="both")
    new = [template.changed(first=p[bool(turned)], second=p[not turned], how=how) for p in pairs if how]
    study = study.changed(matches=(*others, *new))
    lapsed = saving.built_of(study, "").lapsed
    if refused := [lapsed[one] for one in new if one in lapsed]:
        which = next(one for one in new if one in lapsed)
        raise InputError(f"{which.first[1]} and {which.second[1]}: {refused[0]}.")
    return (
        study,
        f"settled {pairs[0][0][1] if len(pairs) == 1 else count(len(pairs), 'place')}: {how or 'undecided'}",
    )


@changes
def lapsed(asked: Asked, study: Study) -> tuple[Study, str]:
    """Forget the decisions that no longer apply, or make a suspended correction again."""
    if asked["again"]:
        at = asked.number("again")
        again = (one.changed(lapsed="") if place == at else one for place, one in enumerate(study.amendments))
        return study.changed(amendments=tuple(again)), "made a suspended correction again"
    gone = saving.built_of(study, dataset_of(asked.address)).lapsed
    parts = {
        name: tuple(row for row in getattr(study, name) if row not in gone)
        for name in ("amendments", "matches", *KINDS)
    }
    return study.changed(**parts), f"forgot {count(len(gone), 'decision')} that no longer applied"


@changes
def convert(asked: Asked, study: Study) -> tuple[Study, str]:
    old, study = study, study.changed(unit=asked["unit"][:100])
    for kind in KINDS:
        rows = [
            row.changed(start=typed_date(row.start), end=typed_date(row.end))
            for row in asked.tables.get(kind, [])[: MAX_ROWS + 1]
        ]
        if problems := row_problems(kind, rows):
            raise RowsRefused(kind, problems)
        study = study.changed(**{kind: tuple(rows)})
    changing.check_tables(study, {name: as_quoted(name) for name in study.dataset_ids}, {}, old)
    return (
        study,
        f"converted by {count(len(study.money), 'row')} of money and {len(study.measures):,} of measures",
    )


@action
def read_table(asked: Asked) -> Reply:
    """A file's rows, for the editor. Nothing is saved."""
    kind: Kind = "money" if asked["table"] == "money" else "measures"
    rates, _, notes = read_rates(kind, asked["name"][:100], load_attachment(asked["file"]))
    return {"rows": [dict(rate) for rate in rates], "said": " ".join(notes)}


@changes
def add_outside(asked: Asked, study: Study) -> tuple[Study, str]:
    markets = saving.built_of(study, dataset_of(asked.address)).panel.markets_of_all_goods
    new = read_outside([(asked["name"][:100] or OUTSIDE_FILE, load_attachment(asked["file"]))], markets)[
        0
    ].names
    # A file all of whose series are given anew has been corrected.
    kept = [
        f
        for f in study.outside
        if set(read_outside([(OUTSIDE_FILE, load_attachment(f))], markets)[0].names) - set(new)
    ]
    return study.changed(outside=(*kept, asked["file"])), f"added the outside series {', '.join(new)}"


@changes
def remove_outside(asked: Asked, study: Study) -> tuple[Study, str]:
    return study.changed(
        outside=tuple(f for f in study.outside if f != asked["file"])
    ), "removed outside series"


@changes
def keep(asked: Asked, study: Study) -> tuple[Study, str]:
    view = open_view(asked.address)
    caption, link = asked["caption"] or view.page.question, exhibits.link_to_keep(view)
    kept = Exhibit(key=new_key(), link=link, caption="").changed(
        caption=caption, showed=exhibits.showing(view)
    )
    if any((other.link, other.caption) == (link, caption) for other in study.exhibits):
        return study, ""
    return study.changed(exhibits=(*study.exhibits, kept)), f"kept the exhibit “{caption[:80]}”"


def _exhibit(asked: Asked, study: Study) -> Exhibit:
    if found := next((exhibit for exhibit in study.exhibits if exhibit.key == asked["key"]), None):
        return found
    raise InputError("That exhibit is no longer in the study.")


@changes
def change_exhibit(asked: Asked, study: Study) -> tuple[Study, str]:
    old = _exhibit(asked, study)
    place, others = study.exhibits.index(old), [exhibit for exhibit in study.exhibits if exhibit is not old]
    if asked["do"] == "remove":
        return study.changed(exhibits=tuple(others)), f"removed the exhibit “{old.caption[:80]}”"
    new, what = old.changed(caption=asked["caption"] or old.caption), "changed the caption or number of"
    if asked["do"] == "accept":
        view = open_view(exhibits.address_of(old, require_study(asked.address)))
        new, what = old.changed(showed=exhibits.showing(view)), "noted the new figures of"
    others.insert(max(asked.number("number") - 1, 0) if asked["number"] else place, new)
    return study.changed(exhibits=tuple(others)), f"{what} exhibit {place + 1}"


@action
def moved(asked: Asked) -> Reply:
    study_id = require_study(asked.address)
    return exhibits.moves(_exhibit(asked, store.read_study(study_id)), study_id)


@action
def summary(asked: Asked) -> Reply:
    """What the Share dialog offers."""
    dataset_id, spelled = dataset_of(asked.address), None
    if not is_study_id(dataset_id) or not is_ready(dataset_id):
        return {"exhibits": []}
    with suppress(InputError):
        spelled = saving.spelled_out(asked.address)
    return {"study": dataset_id, "exhibits": exhibits.labels(dataset_id), "spelled": spelled and str(spelled)}


@action
def copy(asked: Asked) -> Reply:
    return {"changes": {"data": saving.save_copy(require_study(asked.address)), "data_version": None}}


@action
def go_back(asked: Asked) -> Reply:
    guards.require_writable()
    key, to = study_of(require_study(asked.address)).key, asked.number("to") if asked["to"] else None
    return {
        "changes": {
            "data": store.go_back(key, acting_owner(), asked.number("seen"), to),
            "data_version": None,
        }
    }


@action
def delete(asked: Asked) -> Reply:
    return {"said": own_work.delete(asked["id"], despite=asked.number("despite") if asked["despite"] else 0)}


@action
def bring_back(asked: Asked) -> Reply:
    return {"said": own_work.bring_back(asked["id"])}


@action
def purge(asked: Asked) -> Reply:
    return {"said": own_work.purge(asked["id"])}


def respond(name: str, asked: Asked) -> flask.Response:
    if name not in ACTIONS:
        flask.abort(404)
    try:
        with guards.turn(), guards.storing():
            return flask.jsonify(ACTIONS[name](asked))
    except RowsRefused as refusal:
        return flask.jsonify(refused=str(refusal), table=refusal.kind, rows=refusal.problems)
