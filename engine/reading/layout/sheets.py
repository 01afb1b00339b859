"""Which sheets and tables of the files make up the dataset."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.core.settings import split_list
from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.sources import read_grids
from engine.reading.grid import File, Grid
from engine.reading.layout.column_roles import DATE_ROLES
from engine.reading.layout.laying_out import lay_out
from engine.reading.layout.lines import Layout, NoPrices
from engine.reading.layout.pointing import check_pointed_cells, with_pointed_roles
from engine.reading.layout.proposing import Proposal
from engine.reading.layout.sources import DEFAULT_SHEET
from engine.reading.layout.splitting import are_places, parts_of
from engine.reading.layout.tables import Table, find_tables
from engine.reading.notation.common_words import is_common
from engine.reading.notation.goods import commodities_in, is_commodity
from engine.reading.notation.label_text import is_continued
from engine.reading.read_settings import ALL, assignments
from engine.reading.report import Choice, Question, Report, counted, listed

_FEWEST_COPIED = 50
_YEARS = re.compile(r"(1\d|20)\d\d( ?[-–_] ?\d{2,4})?")


def choose_layouts(files: Sequence[File], report: Report) -> list[Layout]:
    if not 0 < len(files) <= limits.MAX_FILES:
        raise InputError(f"Give between one and {limits.MAX_FILES:,} files of prices.")
    report.settings, books = with_pointed_roles(report.settings), []
    for name, content in files:
        books.append(read_grids(name, content, report))
        report.grids += books[-1]
        limits.check_cells(sum(len(grid.cells) for grid in report.grids))
    layouts = []
    for grid in [grid for grids in books for grid in _choose_sheets(grids, report)]:
        for table in _choose_tables(grid, report):
            layouts.append(lay_out(table, report))
            report.tables.append(layouts[-1].mapping)
    for name in assignments(report.settings.columns):
        if not any(column.is_called(name, one.columns) for one in layouts for column in one.columns):
            raise InputError(f"columns: there is no column “{name}”.")
    try:
        Proposal(layouts, report).apply()
    finally:  # the page shows how far it came
        report.tables = [layout.mapping for layout in layouts]
    return layouts


Trial = Layout | Question


def _trials(tables: list[Table], report: Report) -> dict[Table, Trial]:
    """The layouts of those tables that hold dated prices, without reporting anything."""
    trials: dict[Table, Trial] = {}
    for table in tables:
        try:
            trials[table] = lay_out(table, Report(report.settings))
        except Question as question:
            trials[table] = question
        except NoPrices:
            continue
    undated = [trial for trial in trials.values() if isinstance(trial, Layout) and not trial.has_years]
    dated = Proposal(undated, report).datable() if undated else set()
    # Beside tables of dated prices, one of populations in 1850 is not another.
    others = len(undated) < len(trials)
    for layout in undated:
        if layout not in dated or (others and not any(line.role in DATE_ROLES for line in layout.lines)):
            del trials[layout.table]
    return trials


def _told_apart(trials: Collection[Trial], report: Report) -> bool:
    """Whether tables of one shape differ in the goods, places or dates written around them."""
    layouts = [trial for trial in trials if isinstance(trial, Layout)]
    shapes = {
        frozenset((line.role, line.down) for line in one.lines if line.role != "other") for one in layouts
    }
    return len(layouts) == len(trials) and len(shapes) == 1 and Proposal(layouts, report).tells_tables_apart()


def _summary(trial: Trial) -> str:
    if not isinstance(trial, Layout):
        return "prices"
    return f"{counted(len(trial.table.body), 'row')} × {counted(len(trial.series), 'column')} of numbers"


def _has_copies(grids: list[Grid], names: Collection[str]) -> bool:
    """Whether two sheets hold the same numbers, perhaps in another order."""
    numbers = [grid.cells.filter(grid.holds_number.T.ravel()) for grid in grids if grid.sheet in names]
    numbers = [cells for cells in numbers if len(cells) > _FEWEST_COPIED]
    return len({tuple(cells.sort()[:: len(cells) // 500 + 1].to_pylist()) for cells in numbers}) < len(
        numbers
    )


def _belong_together(trials: dict[str, Trial], grids: list[Grid], report: Report) -> bool:
    """A sheet for each date, or for each market, or for each good in each market."""
    if all(map(_YEARS.fullmatch, trials)):
        spans = sorted(
            (name[:4], name[: 4 - len(end)] + end) for name in trials for end in re.findall(r"\d+$", name)
        )
        return all(end <= start for (_, end), (start, _) in pairwise(spans))
    parts = {part: set(values.values()) for part, values in parts_of(list(trials)).items()}
    layouts = [trial for trial in trials.values() if isinstance(trial, Layout)]
    if len(layouts) < len(trials) or _has_copies(grids, trials):
        return False
    if not any(layout.has_years for layout in layouts) and len(parts.get("good", ())) < 2:
        return len(parts.get("date", ())) == len(trials) or _told_apart(layouts, report)
    if lines := [line for layout in layouts if (line := layout.line("market"))]:
        # The same headings on the sheets of several towns are no markets, which is asked next.
        names = {tuple(line.cells.to_pylist()) for line in lines if not line.down}
        same = len(names) == 1 and len(lines) == len(layouts) and not any(map(is_commodity, trials))
        return same and are_places(list(trials)) and not are_places(names.pop())
    if len(parts.get("good", ())) > 1:
        return 1 < len(parts.get("name", ())) < len(trials)
    plain = not any(DEFAULT_SHEET.fullmatch(name) or is_common(name) for name in trials)
    named = plain and sum(map(is_commodity, trials)) in (0, len(trials))
    return named or _told_apart(layouts, report)


def _choose_sheets(grids: list[Grid], report: Report) -> list[Grid]:
    # One list serves all the files, so a sheet that only another file has says nothing about this one.
    own, given = {grid.sheet.casefold() for grid in grids}, report.settings.sheet or ()
    elsewhere = {grid.sheet.casefold() for grid in report.grids} - own
    wanted: tuple[str, ...] | None = tuple(name for name in given if name.casefold() not in elsewhere)
    if wanted and ALL in wanted and ALL not in own:
        wanted = (
            tuple(name for name in wanted if name != ALL)
            if elsewhere and own & {n.casefold() for n in wanted}
            else (ALL,)
        )
    if len(grids) == 1 and (not wanted or not grids[0].sheet):
        return grids
    found = _trials([table for grid in grids for table in find_tables(grid, report)], report)
    trials = {table.grid.sheet: trial for table, trial in reversed(found.items())}
    trials = {grid.sheet: trials[grid.sheet] for grid in grids if grid.sheet in trials}
    goods = {name for name in trials if is_commodity(name)}
    mixed = len(commodities_in(goods)) > 1
    answers = {name: f"{name} ({_summary(trial)})" for name, trial in trials.items()}
    good = report.settings.commodity or (ALL if report.keeps_all_goods else None)
    if len(trials) > 1 and (good or not mixed or len(goods) > len(commodities_in(goods))):
        answers.setdefault(
            ALL, "all of them, each good kept apart" if mixed else "all of them, as one dataset"
        )
    choice = Choice(
        "sheet", f"Which sheet of “{grids[0].file}” do you want?", answers, several=ALL in answers
    )
    if not wanted:
        if not trials:
            return grids[:1]
        wanted = tuple(trials) if len(trials) == 1 or _belong_together(trials, grids, report) else None
        if mixed and good and not wanted:
            wanted = tuple(n for n in trials if n in goods and good.casefold() in (ALL, n.casefold())) or None
        if wanted is None:
            raise Question(replace(choice, kept=given))
    sheets = {grid.sheet.casefold(): grid for grid in grids}
    if wanted == (ALL,) and ALL not in sheets:
        wanted = tuple(trials)
    if ",".join(wanted).casefold() in (joined := {name.replace(", ", ","): name for name in sheets}):
        wanted = (joined[",".join(wanted).casefold()],)  # one name with a comma in it
    if unknown := [name for name in wanted if name.casefold() not in sheets]:
        raise report.reject(choice, f"There is no sheet {listed(unknown)}.")
    chosen = list(dict.fromkeys(sheets[name.casefold()] for name in wanted)) or grids[:1]
    if len(grids) > 1:
        before = report.choices.get(("sheet", ""), replace(choice, chosen=""))
        names = dict.fromkeys([*split_list(before.chosen or ""), *(grid.sheet for grid in chosen)])
        report.record(
            replace(choice, answers={**before.answers, **answers}),
            list(names),
            guessed=report.settings.sheet is None,
        )
    if skipped := [grid.sheet for grid in grids if grid not in chosen]:
        report.note(f"Sheets of {grids[0].file} that were not read: {listed(skipped)}.")
    return chosen


def _choose_tables(grid: Grid, report: Report) -> list[Table]:
    check_pointed_cells(grid, report.settings)
    tables = find_tables(grid, report)
    if not tables:
        first = int(grid.filled.any(axis=1).argmax())
        raise NoPrices(
            f"“{grid.name}” has no row with a date and a price. It begins with "
            f"{grid.quote(first, int(grid.filled[first].argmax()))}." + _why_no_table(grid)
        )
    if len(tables) == 1:
        return tables
    trials = _trials(tables, report)
    for table in tables:
        if table not in trials:
            report.caution(f"Cells {table.extent} of {grid.name} hold no dated prices and were not read.")
    usable = list(trials)
    if len(usable) <= 1:
        return usable or tables[:1]
    answers = {
        str(number): f"cells {table.extent}"
        + (f", under “{title[:70]}”" if (title := _own_title(table)) else "")
        for number, table in enumerate(usable, 1)
    }
    question = f"“{grid.name}” holds {len(usable)} tables. Which do you want?"
    choice = Choice("subtable", question, answers | {ALL: "all of them, as one dataset"}, several=True)
    continued = all(any(map(is_continued, table.titles())) for table in usable[1:])
    together = not report.settings.subtable and (
        continued or _continue_each_other(usable) or _told_apart(trials.values(), report)
    )
    numbers = split_list(report.decide(choice, ALL if together else None))
    if numbers == (ALL,):
        return usable
    if not numbers or not set(numbers) <= set(answers):
        raise report.reject(choice, "There is no such table.")
    for number, table in enumerate(usable, 1):
        if str(number) not in numbers:
            report.pass_over(grid, "their table was not chosen", np.r_[table.head, table.body], table.columns)
    report.note(f"Of the tables in {grid.name}, only {' and '.join(answers[n] for n in numbers)} were read.")
    return [usable[int(number) - 1] for number in dict.fromkeys(numbers)]


def _continue_each_other(tables: list[Table]) -> bool:
    """A long series printed in blocks: the same headings, no titles of their own, and ever later years."""
    grid, last = tables[0].grid, 0
    headings = [[texts for row in t.head if any(texts := grid.texts(row, t.columns))] for t in tables]
    for table, own in zip(tables, headings, strict=True):
        if not own or own != headings[0][-len(own) :]:
            return False
        years = [int(text[:4]) for text in grid.texts(table.body, table.columns[0]) if _YEARS.fullmatch(text)]
        if len(years) < 0.8 * len(table.body) or min(years) <= last:
            return False
        last = max(years)
    return True


def _why_no_table(grid: Grid) -> str:
    if grid.filled.any(axis=1).sum() == 1:
        return " That is its only row: the headings have nothing beneath them."
    if grid.starts_with_digit.sum() <= grid.height / 10:
        return " Its cells hold text and hardly any numbers: if it describes other files, send those."
    return ""


def _own_title(table: Table) -> str:
    """The first title of the unbroken run of rows above a table."""
    breaks = [
        position + 1
        for position in range(len(table.head) - 1)
        if table.head[position + 1] - table.head[position] > 1
    ]
    titles = replace(table, head=table.head[max(breaks, default=0) :]).titles()
    return titles[0] if titles else ""
