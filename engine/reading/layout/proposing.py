"""Proposing a role for each label that stands around the tables. The setting `labels` overrules it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pyarrow as pa

from engine.errors import InputError
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.lines import Layout, Line
from engine.reading.layout.missing_years import no_dates
from engine.reading.layout.sources import CORNER, DEFAULT_SHEET, FILE, SHEET, Source, find_sources
from engine.reading.layout.splitting import are_places, parts_of, split_lines
from engine.reading.mapping import Label
from engine.reading.notation.common_words import is_common
from engine.reading.notation.date_text import Written, parse_date
from engine.reading.notation.goods import is_commodity
from engine.reading.notation.label_text import is_continued, parse_label
from engine.reading.notation.words import fold
from engine.reading.read_settings import SPLIT, Role, assignments
from engine.reading.report import Report, listed

_NO_NAME = "The market"


@dataclass(eq=False)
class Candidate:
    """One part of a source, or the whole of it."""

    source: Source
    part: str
    values: dict[str, str]  # by the source's text

    @property
    def key(self) -> str:
        return f"{self.source.key}.{self.part}" if self.part else self.source.key

    @cached_property
    def distinct(self) -> list[str]:
        return list({value.casefold(): value for value in self.values.values() if value}.values())

    @property
    def varies(self) -> bool:
        return len(self.distinct) > 1

    @cached_property
    def placed(self) -> bool:
        """Whether there is evidence that these are places."""
        said = all(parse_label(text).placed for text in self.values) and self.part == "name"
        return said or are_places(self.distinct)

    def of(self, layout: Layout) -> list[str]:
        return [self.values[mention.text] for mention in self.source.mentions.get(layout, ())]

    def give(self, role: Role, layout: Layout) -> None:
        mentions, height = self.source.mentions[layout], len(layout.table.body)
        once = len(mentions) > 1 or mentions[0].position > 0
        cells = pa.repeat(self.of(layout)[0], height)
        if once:
            stated = {mention.position: self.values[mention.text] for mention in mentions}
            cells = pa.array([stated.get(position, "") for position in range(height)], pa.string())
        written = tuple(mention.cell for mention in mentions if mention.cell)
        index = written[-1][1] if written else -1
        layout.lines.append(
            Line(role, self.source.key, True, index, cells, once, self.source.key, self.part, written)
        )


class Proposal:
    """Each role that a table's own rows and columns leave open goes to the source that best fills it."""

    def __init__(self, layouts: list[Layout], report: Report) -> None:
        self.layouts, self.report, self.sources = layouts, report, find_sources(layouts)
        self.candidates = [
            Candidate(source, part, values)
            for source in self.sources
            for part, values in parts_of(source.texts).items()
        ]

    def tells_tables_apart(self) -> bool:
        """Whether every table has its own good, place or date, so that all can be read together."""
        telling = [
            candidate
            for candidate in self.candidates
            if candidate.varies
            and all(any(candidate.of(layout)) for layout in self.layouts)
            and (candidate.part != "date" or not any(layout.has_years for layout in self.layouts))
            and (candidate.part in ("good", "date") or (candidate.part == "name" and candidate.placed))
        ]
        keys = {tuple(candidate.of(layout)[0] for candidate in telling) for layout in self.layouts}
        continued = sum(any(map(is_continued, layout.table.titles())) for layout in self.layouts)
        return len(keys) >= max(len(self.layouts) - continued, 2)

    def datable(self) -> set[Layout]:
        """The tables to which a label gives a year. A file's name dates only months, or its one table."""
        given = [key for key, role in assignments(self.report.settings.labels).items() if role in DATE_ROLES]
        return {
            layout
            for candidate in self._with_part("date")
            for layout in self.layouts
            if any((parse_date(value) or Written()).year for value in candidate.of(layout))
            and (
                candidate.source.key != FILE
                or len(self.layouts) == 1
                or layout.line("month")
                or layout.line("day")
            )
        } | set(self.layouts if given else ())

    def apply(self) -> None:
        given = assignments(self.report.settings.labels)
        known = [key for layout in self.layouts for key in split_lines(layout, given, self.report.settings)]
        known += [source.key for source in self.sources] + [candidate.key for candidate in self.candidates]
        if unknown := [key for key in given if key not in known]:
            raise InputError(
                f"labels: there is no “{unknown[0]}”. There are {listed(sorted(set(known)), 20)}."
            )
        self._obey(given)
        names_are = self.report.settings.names_are
        if names_are in ("goods", "other") and not any(layout.line("market") for layout in self.layouts):
            self._name_markets(only_varying=True)
        for layout in self.layouts if names_are in ("goods", "other") else ():
            self._take_back_markets(layout, names_are == "goods")
        self._date_tables()
        self._name_goods()
        self._fill("price_type", [c for c in self._with_part("type") if c.varies])
        self._state_units()
        self._name_markets()
        self._keep_the_rest()

    def _with_part(self, *parts: str) -> list[Candidate]:
        """Those that tell most apart first, and of equals the nearest."""
        found = [c for c in self.candidates if c.part.partition(" ")[0] in parts and c.distinct]
        return sorted(found, key=lambda candidate: -len(candidate.distinct))

    def _fill(
        self, role: Role, candidates: list[Candidate], needs: Callable[[Layout], object] | None = None
    ) -> None:
        used = []
        for layout in self.layouts:
            found = next((candidate for candidate in candidates if any(candidate.of(layout))), None)
            if found and (needs(layout) if needs else not layout.line(role)):
                found.give(role, layout)
                used.append(found)
                if role == "market":
                    layout.markets_placed = found.source.key == FILE or not found.varies or found.placed
        self.candidates = [candidate for candidate in self.candidates if candidate not in used]

    def _obey(self, given: dict[str, str]) -> None:
        for source in self.sources:
            own = [candidate for candidate in self.candidates if candidate.source is source]
            if given.get(source.key, SPLIT) != SPLIT:
                self.candidates = [candidate for candidate in self.candidates if candidate not in own]
                dated = given[source.key] in DATE_ROLES
                parts = {text: parse_label(text) for text in source.texts}
                unit = given[source.key] in ("unit", "currency")
                values = {
                    t: (p.date if dated else p.unit if unit else p.whole) or t for t, p in parts.items()
                }
                own = [Candidate(source, "", values)]
            for candidate in own:
                if (role := given.get(candidate.key, SPLIT)) != SPLIT:
                    self.candidates = [other for other in self.candidates if other is not candidate]
                    for layout in source.mentions if role != "ignore" else ():
                        candidate.give(role, layout)  # type: ignore[arg-type]
                        layout.markets_given |= role == "market"

    def _take_back_markets(self, layout: Layout, as_goods: bool) -> None:
        """The user has said that what was taken for markets is not."""
        good, wanted = layout.line("commodity"), (self.report.settings.commodity or "").casefold()
        named = {text.casefold() for text in good.cells.unique().to_pylist() if text} if good else set()
        if good and as_goods and len(named) == 1 and wanted not in named:
            layout.lines.remove(good)
        role: Role = "commodity" if as_goods and wanted not in named else "other"
        layout.lines = [replace(line, role=role) if line.role == "market" else line for line in layout.lines]

    def _date_tables(self) -> None:
        def stated(candidate: Candidate, part: str) -> bool:
            return all(getattr(parse_date(value) or Written(), part) for value in candidate.distinct)

        def has_months(layout: Layout) -> bool:
            return any(line.role in DATE_ROLES[2:] and line.role != "day" for line in layout.lines)

        dated, undated = self._with_part("date"), [layout for layout in self.layouts if not layout.has_years]
        years = [c for c in dated if stated(c, "year") and not stated(c, "short_year")]
        months = [c for c in dated if c.varies and not stated(c, "year")]
        self._fill("month", months, lambda layout: not has_months(layout) and not layout.line("date"))
        whole = [c for c in dated if c.varies and stated(c, "month") and stated(c, "year")]
        whole += [c for c in years if stated(c, "month") and c not in whole and not years[0].varies]
        self._fill("date", whole, lambda layout: not layout.has_years and not has_months(layout))
        self._fill(
            "year", years, lambda layout: not layout.has_years and (has_months(layout) or years[0].varies)
        )
        for layout in undated:
            if (line := layout.line("year") or layout.line("date")) is None:
                raise no_dates(layout.table)
            if len(self.layouts) == 1 and not line.written_once:
                place = f"{line.source}'s name" if line.source in (SHEET, FILE) else "title"
                self.report.caution(f"No cell gives the {line.role}, so it was taken from the {place}.")

    def _name_goods(self) -> None:
        wanted = (self.report.settings.commodity or "").casefold()
        found = self._with_part("good")
        if wanted and len(self.layouts) == 1:
            found += [Candidate(s, "", {s.texts[0]: s.texts[0]}) for s in self.sources if s.key == SHEET]
        self._fill("commodity", [c for c in found if c.varies or c.distinct[0].casefold() == wanted])

    def _state_units(self) -> None:
        """A unit that only some tables state tells nothing of the others."""
        found = [c for c in self._with_part("unit") if c.source.key not in (SHEET, FILE) or c.varies]
        found = [c for c in found if c.varies or " per " in c.distinct[0] or "/" in c.distinct[0]]
        everywhere = all(any(any(c.of(layout)[:1]) for c in found) for layout in self.layouts)
        self._fill("unit", [candidate for candidate in found if everywhere or candidate.varies])

    def _name_markets(self, only_varying: bool = False) -> None:
        unnamed = [layout for layout in self.layouts if not layout.line("market")]
        if not unnamed:
            return
        names = [self._as_name(candidate) for candidate in self._with_part("name")]
        varying = [c for c in names if c.varies and self._may_name_markets(c, unnamed)]
        if len(varying) > 1:
            varying.sort(key=lambda c: (not c.placed, -len(c.distinct), c.source.key != SHEET))
        self._fill("market", varying)
        if only_varying:
            return
        sheets = [c for c in names if c.source.key == SHEET and self._names_one_market(c)]
        titles = [c for c in names if c.source.key not in (SHEET, FILE) and not c.varies]
        titles = [c for c in titles if not any(found[0].position for found in c.source.mentions.values())]
        titles.sort(key=lambda candidate: not parse_label(next(iter(candidate.values))).placed)
        if not all(layout.line("market") for layout in unnamed):
            self._fill("market", sheets or [c for c in titles if self._is_the_market(c)])
        file = self.sources[-1]
        divided = any(line.source == FILE for layout in self.layouts for line in layout.lines)
        divided &= len(file.texts) > 1  # Aix_Wheat and Aix_Rye are one market
        rest = {
            text: " ".join(parse_label(text).names) or _NO_NAME if divided else text for text in file.texts
        }
        self._fill("market", [Candidate(file, "name" * divided, rest)])

    def _as_name(self, candidate: Candidate) -> Candidate:
        """A sheet or a file gives its whole name, unless another part of it tells the tables apart too."""
        source = candidate.source
        if source.key in (SHEET, FILE) and not any(
            part != "name" and len(set(values.values())) > 1
            for part, values in parts_of(source.texts).items()
        ):
            candidate.values = {text: text for text in source.texts}
            candidate.part = ""
        return candidate

    def _may_name_markets(self, candidate: Candidate, layouts: list[Layout]) -> bool:
        key = candidate.source.key
        if key in (SHEET, FILE):
            return not any(DEFAULT_SHEET.fullmatch(text) for text in candidate.values if key == SHEET)
        sheets = {id(layout.table.grid) for layout in layouts}
        repeated = len(sheets) < len(layouts) or any(
            layout.sections and layout.dates_repeat for layout in layouts
        )
        return repeated or candidate.placed

    def _is_the_market(self, title: Candidate) -> bool:
        """A town that a title merely mentions gives way to a file that is named after it."""
        name, said = title.distinct[0], all(parse_label(text).placed for text in title.values)
        return title.placed and (
            said or not (is_commodity(name) or fold(name) in fold(self.sources[-1].texts[0]))
        )

    def _names_one_market(self, sheet: Candidate) -> bool:
        grid = self.layouts[0].table.grid
        among_others = sum(other.file == grid.file for other in self.report.grids) > 1
        name = sheet.distinct[0]
        plain = not (sheet.varies or is_commodity(name) or is_common(name) or DEFAULT_SHEET.fullmatch(name))
        return among_others and plain

    def _keep_the_rest(self) -> None:
        """What varies and has no role may still tell prices apart. The rest is listed, to be given one."""
        for source in self.sources:
            own = [c for c in self._with_part("name", "good") if c.source is source and c.varies]
            if any(c.part != "good" and c.placed for c in own):
                for layout in source.mentions:
                    layout.places_around = True
            used = any(line.source == source.key for layout in self.layouts for line in layout.lines)
            if (
                not used
                and source.key not in (SHEET, FILE)
                and source.key not in assignments(self.report.settings.labels)
            ):
                whole = Candidate(source, "", {text: parse_label(text).whole for text in source.texts})
                own = [whole] if whole.varies else []
            for layout, mentions in source.mentions.items():
                if own and source.key not in (SHEET, FILE, CORNER if used else ""):
                    own[0].give("other", layout)
                cells = tuple(mention.cell for mention in mentions if mention.cell)
                taken = {line.part for line in layout.lines if line.source == source.key}
                spare = {part: values[mentions[0].text] for part, values in parts_of(source.texts).items()}
                if not taken and len(spare) < 2:
                    spare = {"": mentions[0].text}
                layout.unused += [
                    Label(source.key, "ignore", part, example, cells)
                    for part, example in spare.items()
                    if example and not taken & {"", part}
                ]
