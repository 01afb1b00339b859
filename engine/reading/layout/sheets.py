"""Which sheets and tables of the files make up the dataset."""

import re
from collections.abc import Sequence
from dataclasses import replace

from engine.core.settings import split_list
from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.sources import read_grids
from engine.reading.grid import File, Grid
from engine.reading.layout.laying_out import lay_out
from engine.reading.layout.lines import Layout, NoPrices
from engine.reading.layout.tables import Table, find_tables
from engine.reading.notation.words import commodities_in, is_commodity
from engine.reading.report import Choice, Question, Report, counted, listed
from engine.reading.settings import ALL

_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|data|prices?) ?\d*", re.IGNORECASE)


def choose_layouts(files: Sequence[File], report: Report) -> tuple[list[Layout], list[str]]:
    """The tables to read, and for each the name of its market in case it states none."""
    if not 0 < len(files) <= limits.MAX_FILES:
        raise InputError(f"Give between one and {limits.MAX_FILES:,} files of prices.")
    books = []
    for name, content in files:
        books.append(read_grids(name, content, report))
        report.grids += books[-1]
        limits.check_cells(sum(len(grid.cells) for grid in report.grids))
    if len(files) > 1 and len(goods := commodities_in(name for name, _ in files)) > 1:
        report.caution(
            f"The files' names speak of {listed(sorted(goods))}. A dataset should hold one commodity."
        )
    layouts, names = [], []
    for grids in books:
        chosen = _choose_sheets(grids, report)
        for grid in chosen:
            tables = _choose_tables(grid, report)
            for table in tables:
                layouts.append(layout := lay_out(table, report))
                report.tables.append(layout.markup)
                by_sheet = len(chosen) > 1 or (len(grids) > 1 and not is_commodity(grid.sheet))
                by_sheet &= not _DEFAULT_SHEET.fullmatch(grid.sheet)
                titles = table.titles() if len(tables) > 1 else []
                names.append(titles[-1] if titles else grid.sheet if by_sheet else layout.only_market)
    return layouts, names


def _trial(table: Table, report: Report) -> Layout | Question | None:
    """A table's layout, without reporting anything; None if it holds no prices."""
    try:
        return lay_out(table, Report(report.settings))
    except Question as question:
        return question
    except NoPrices:
        return None


def _summary(trial: Layout | Question | None) -> str:
    if not isinstance(trial, Layout):
        return "prices"
    return f"{counted(len(trial.table.body), 'row')} × {counted(len(trial.series), 'column')} of numbers"


def _choose_sheets(grids: list[Grid], report: Report) -> list[Grid]:
    wanted = report.settings.sheet
    if len(grids) == 1 and (not wanted or not grids[0].sheet):
        return grids
    trials = {}
    for grid in grids:
        if found := [t for table in find_tables(grid, report) if (t := _trial(table, report)) is not None]:
            trials[grid.sheet] = found[0]
    goods = {name for name in trials if is_commodity(name)}
    mixed = len(commodities_in(goods)) > 1
    answers = {name: f"{name} ({_summary(trial)})" for name, trial in trials.items()}
    if len(trials) > 1 and not mixed:
        answers.setdefault(ALL, "all of them, as one dataset")
    choice = Choice("sheet", f"Which sheet of “{grids[0].file}” do you want?", answers, several=not mixed)
    if not wanted:
        if not trials:
            return grids[:1]
        a_market_each = all(isinstance(t, Layout) and not t.line("market") for t in trials.values())
        a_market_each &= (
            not mixed and len(goods) in (0, len(trials)) and not any(map(_DEFAULT_SHEET.fullmatch, trials))
        )
        wanted = tuple(trials) if len(trials) == 1 or a_market_each else None
        if wanted is None:
            raise Question(choice)
    sheets = {grid.sheet.casefold(): grid for grid in grids}
    if wanted == (ALL,) and ALL not in sheets:
        wanted = tuple(trials)
    if ",".join(wanted).casefold() in (joined := {name.replace(", ", ","): name for name in sheets}):
        wanted = (joined[",".join(wanted).casefold()],)  # one name with a comma in it
    if unknown := [name for name in wanted if name.casefold() not in sheets]:
        raise report.reject(choice, f"There is no sheet {listed(unknown)}.")
    chosen = list(dict.fromkeys(sheets[name.casefold()] for name in wanted)) or grids[:1]
    if len(chosen) > 1 and len(commodities_in(grid.sheet for grid in chosen)) > 1:
        raise report.reject(choice, "These sheets hold different commodities, which must not be mixed.")
    if len(grids) > 1:
        report.record(choice, [grid.sheet for grid in chosen], guessed=report.settings.sheet is None)
    if skipped := [grid.sheet for grid in grids if grid not in chosen]:
        report.note(f"Sheets of {grids[0].file} that were not read: {listed(skipped)}.")
    return chosen


def _choose_tables(grid: Grid, report: Report) -> list[Table]:
    tables = find_tables(grid, report)
    if not tables:
        first = int(grid.filled.any(axis=1).argmax())
        raise NoPrices(
            f"“{grid.name}” has no row with a date and a price. It begins with "
            f"{grid.quote(first, int(grid.filled[first].argmax()))}."
        )
    if len(tables) == 1:
        return tables
    trials = [_trial(table, report) for table in tables]
    for table, trial in zip(tables, trials, strict=True):
        if trial is None:
            report.caution(f"Cells {table.extent} of {grid.name} hold no dated prices and were not read.")
    usable = [table for table, trial in zip(tables, trials, strict=True) if trial is not None]
    if len(usable) <= 1:
        return usable or tables[:1]
    answers = {
        str(number): f"cells {table.extent}"
        + (f", under “{title[:70]}”" if (title := _own_title(table)) else "")
        for number, table in enumerate(usable, 1)
    }
    question = f"“{grid.name}” holds {len(usable)} tables. Which do you want?"
    choice = Choice("subtable", question, answers | {ALL: "all of them, as one dataset"}, several=True)
    numbers = split_list(report.decide(choice))
    if numbers == (ALL,):
        return usable
    if not numbers or not set(numbers) <= set(answers):
        raise report.reject(choice, "There is no such table.")
    report.note(f"Of the tables in {grid.name}, only {' and '.join(answers[n] for n in numbers)} were read.")
    return [usable[int(number) - 1] for number in dict.fromkeys(numbers)]


def _own_title(table: Table) -> str:
    """The first title of the unbroken run of rows above a table."""
    breaks = [
        position + 1
        for position in range(len(table.head) - 1)
        if table.head[position + 1] - table.head[position] > 1
    ]
    titles = replace(table, head=table.head[max(breaks, default=0) :]).titles()
    return titles[0] if titles else ""
