"""The end of an import: studies take up the new prices, and local coin and measure are converted."""

from collections.abc import Mapping
from typing import Any

from dash import html

from components.link import Address
from components.pages.study import forms, units
from components.pages.study.shown import Shown
from components.server.own_work import my_studies, my_uploads
from components.studies.saving import own_history, save, study_of
from engine.datasets import is_study_id, load_dataset
from engine.datasets.studies.changing import with_source, with_source_replaced
from engine.datasets.studies.opening import as_quoted, open_study
from engine.datasets.studies.study import Study
from engine.datasets.uploads import versions_of
from engine.errors import InputError


def _first_view(dataset_id: str) -> str:
    """One market gives the Answer nothing to compare."""
    panel = load_dataset(dataset_id)
    path = "/answer" if len(panel.markets) > 1 else "/goods" if panel.goods else "/prices"
    return Address(path, {"data": dataset_id}).url


def _taken_up(study_id: str, dataset_id: str, earlier: set[str]) -> str:
    def change(study: Study) -> tuple[Study, str]:
        if dataset_id in study.dataset_ids:
            return study, ""
        labels = [source.label for source in study.sources if source.data in earlier]
        for label in labels:
            study = with_source_replaced(study, label, dataset_id)
        if labels:
            return study, f"replaced the prices of {' and '.join(labels)}"
        study = with_source(study, dataset_id)
        return study, f"joined {study.sources[-1].label}"

    if is_study_id(study_id) and (history := own_history(study_id)):
        study_id = history.latest.id
    return save(Address("/study", {"data": study_id}), change).get("data") or study_id


def after_saving(dataset_id: str, replaces: str | None, study: str | None) -> str:
    """Carry the visitor's studies over to a new version, or join an upload to `study`. Returns where to
    go.
    """
    earlier = {replaces} if replaces else set()
    targets = [
        history.latest.id
        for history in my_studies()
        if earlier & set(study_of(history.latest.id).dataset_ids)
    ]
    if replaces and not targets:  # an earlier version still was reopened
        earlier |= {upload.id for upload in versions_of(replaces, my_uploads())}
        targets = [h.latest.id for h in my_studies() if earlier & set(study_of(h.latest.id).dataset_ids)]
    shown = dataset_id
    for target in dict.fromkeys([*reversed(targets), *filter(None, [study])]):
        try:
            shown = _taken_up(target, dataset_id, earlier)
        except InputError as refusal:
            raise InputError(
                f"The dataset is saved, and is under Your work. But a study could not take it up: {refusal}"
            ) from None
    quoted = as_quoted(dataset_id)
    waiting = any(good.about.quoted for good in (quoted, *quoted.goods.values()))
    if shown == dataset_id:
        return Address("/import", {"converting": "yes", "data": shown}).url if waiting else _first_view(shown)
    built = open_study(shown)
    unfinished = built.panel.about.same_unit is False or any(
        text.startswith("Left out") for text in built.doubts
    )
    if waiting and unfinished:
        return Address("/import", {"converting": "yes", "data": shown}).url
    return Address("/study", {"data": shown}).url


def conversion_step(parameters: Mapping[str, str]) -> Any:
    shown = Shown(Address("/import", dict(parameters)))
    done = shown.built.panel.about.same_unit is not False
    onward = forms.row(
        html.A(
            "See the Answer" if done else "Go on without converting",
            href=_first_view(shown.id),
            className="button" + " primary" * done,
        ),
        html.A("Join them to other prices", href=shown.url("/study"), className="button"),
    )
    saved = html.P("Your file is saved. One step is left: putting its prices in one unit.", className="muted")
    return html.Div([saved, html.Div(units.tab(shown)), onward], className="study")
