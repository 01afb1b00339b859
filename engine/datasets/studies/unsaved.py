"""Sources and tables that are named in a command or a script, joined as a study would join them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from engine.core.settings import Settings, Text, setting, to_text
from engine.datasets.studies.building import build
from engine.datasets.studies.changing import check_tables, label_for, same_places
from engine.datasets.studies.converting import KINDS
from engine.datasets.studies.joining import spoken
from engine.datasets.studies.study import Joining, Match, Source, Study
from engine.datasets.studies.tables import RowsRefused, read_rates, row_problems
from engine.panel import Panel

SIDE_FILES = (*KINDS, "outside")


class JoinSettings(Settings):
    same_place: Joining | None = setting(
        None, "A name in two sources", "Both series are kept, unless you say."
    )
    into: Text | None = setting(None, "Unit", "That into which the money and measures convert.")
    same_unit: bool | None = setting(None, "Sources share a unit")
    sampling: Literal["last", "mean"] | None = setting(None, "A finer source gives")


def joined(
    sources: Sequence[tuple[Panel, str]], files: Mapping[str, tuple[str, bytes]], options: Mapping[str, Any]
) -> tuple[Panel, tuple[str, ...]]:
    """`sources` are prices as they were quoted, each with the good to take, if one. Returns notes too."""
    settings, panels, named = JoinSettings.parse(options), {}, list[Source]()
    for panel, good in sources:
        key = panel.about.id or "files"
        label = label_for(panel.about.title, good, [source.label for source in named])
        panels[key] = panel
        named.append(Source(label=label, data=key, good=good))
    study = Study(
        key="0" * 24, name=" and ".join(source.label for source in named)[:200], sources=tuple(named)
    )
    vouched = {} if settings.same_unit is None else {"same_unit": to_text(settings.same_unit)}
    study = study.changed(unit=settings.into or "", sampling=settings.sampling, settings=vouched)
    notes, numbers = list[str](), {}
    for kind in KINDS:
        if kind in files:
            rates, numbers[kind], remarks = read_rates(kind, *files[kind])
            if problems := row_problems(kind, rates):
                raise RowsRefused(kind, problems, numbers[kind])
            study, notes = study.changed(**{kind: rates}), [*notes, *remarks]
    check_tables(study, panels, numbers)
    outside = [files["outside"]] if "outside" in files else []
    built = build(study, "", panels, outside)
    if alike := [pair for pair, why in same_places(built).items() if why == "the same name"]:
        if settings.same_place:
            matches = tuple(Match(first=a, second=b, how=settings.same_place) for a, b in alike)
            built = build(study.changed(matches=matches), "", panels, outside)
        else:
            names = ", ".join(list(dict.fromkeys(a[1] for a, _ in alike))[:8])
            notes.append(
                f"Several sources have {names}. Each series is kept, the later with its source's name. "
                "same_place=merge, splice or prefer makes one of them."
            )
    for decision, why in built.lapsed.items():
        if isinstance(decision, Match):
            notes.append(f"{spoken(decision.first)} and {spoken(decision.second)} are both kept: {why}.")
    notes += (
        f"Row {numbers[kind][at]} of the {kind} table was not used: {why}"
        for kind in numbers
        for at, why in built.unused[kind].items()
    )
    notes += (doubt for doubt in built.doubts if doubt not in built.panel.about.decided)
    if len(sources) > 1 and built.panel.about.same_unit is False:
        notes.append(built.panel.about.withheld("the size of gaps"))
    if len(sources) == 1:  # a study that is given more tables keeps its settings
        return replace(built.panel, about=replace(built.panel.about, held=sources[0][0].about.held)), tuple(
            notes
        )
    return built.panel, tuple(notes)
