"""Which sheets and tables of the files make up the dataset."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from engine.core.settings import split_list
from engine.errors import InputError
from engine.reading import limits
from engine.reading.cells.sources import read_grids
from engine.reading.grid import File, Grid
from engine.reading.layout.laying_out import lay_out
from engine.reading.layout.lines import Layout, NoPrices
from engine.reading.layout.pointing import check_pointed_cells, with_pointed_roles
from engine.reading.layout.tables import Table, find_tables
from engine.reading.notation.common_words import is_common
from engine.reading.notation.goods import commodities_in, is_commodity, is_qualifier
from engine.reading.read_settings import ALL, assignments
from engine.reading.report import Choice, Question, Report, counted, listed

_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|data|prices?) ?\d*", re.IGNORECASE)
_FEWEST_COPIED = 50
_YEARS = re.compile(r"(1\d|20)\d\d( ?[-–_] ?\d{2,4})?")


@dataclass(frozen=True)
class Source:
    """A table to read, with the market and the good that it stands for if it names none itself."""

    layout: Layout
    market: str
    good: str = ""


def choose_sources(files: Sequence[File], report: Report) -> list[Source]:
    if not 0 < len(files) <= limits.MAX_FILES:
        raise InputError(f"Give between one and {limits.MAX_FILES:,} files of prices.")
    report.settings, books = with_pointed_roles(report.settings), []
    for name, content in files:
        books.append(read_grids(name, content, report))
        report.grids += books[-1]
        limits.check_cells(sum(len(grid.cells) for grid in report.grids))
    chosen = [
        (grid, len(grids), len(sheets))
        for grids in books
        for sheets in [_choose_sheets(grids, report)]
        for grid in sheets
    ]
    sources: list[Source] = []
    for grid, in_book, taken in chosen:
        tables = _choose_tables(grid, report)
        continued = len(tables) > 1 and _continue_each_other(tables)
        for table in tables:
            layout = lay_out(table, report)
            report.tables.append(layout.markup)
            by_sheet = taken > 1 or (in_book > 1 and not is_commodity(grid.sheet))
            by_sheet &= not _DEFAULT_SHEET.fullmatch(grid.sheet) and not _YEARS.fullmatch(grid.sheet)
            by_sheet &= taken > 1 or not is_common(grid.sheet)
            titles = table.titles() if len(tables) > 1 else []
            name = titles[-1] if titles and not continued else grid.sheet if by_sheet else layout.only_market
            sources.append(
                Source(layout, sources[-1].market if continued and table is not tables[0] else name)
            )
    for name in assignments(report.settings.columns):
        if not any(column.is_called(name, s.layout.columns) for s in sources for column in s.layout.columns):
            raise InputError(f"columns: there is no column “{name}”.")
    return _with_goods(sources, report.settings.commodity)


def _with_goods(sources: list[Source], wanted: str | None) -> list[Source]:
    """Tables whose sheets, titles or files are named after different goods must not be mixed."""
    if all(source.layout.line("commodity") for source in sources):
        return sources
    if len(sources) == 1:
        sheet = sources[0].layout.table.grid.sheet
        return (
            [replace(sources[0], good=sheet)] if wanted and wanted.casefold() == sheet.casefold() else sources
        )
    tables = [source.layout.table for source in sources]
    for names in (
        [table.grid.sheet for table in tables],
        [" ".join(table.titles()[:3]) for table in tables],
        [PurePosixPath(table.grid.file).stem for table in tables],
    ):
        named = [commodities_in([name]) for name in names]
        if len({frozenset(found) for found in named if found}) > 1 and sum(map(bool, named)) > len(named) / 2:
            return [_as_good(source, name) for source, name in zip(sources, names, strict=True)]
    return sources


def _as_good(source: Source, name: str) -> Source:
    parts = re.split(r"[\s_,:-]+", name)
    good = name if is_qualifier(name) else " ".join(filter(is_commodity, parts)).capitalize() or name
    rest = " ".join(part for part in parts if not is_qualifier(part))
    market = source.market
    if market == name:  # Aix_Wheat and Aix_Rye are one market
        market = rest or (source.layout.only_market if source.layout.only_market != name else "The market")
    return Source(source.layout, market, good or "Unnamed")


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


def _has_copies(grids: list[Grid], names: Collection[str]) -> bool:
    """Whether two sheets hold the same numbers, perhaps in another order."""
    numbers = [grid.cells.filter(grid.holds_number.T.ravel()) for grid in grids if grid.sheet in names]
    numbers = [cells for cells in numbers if len(cells) > _FEWEST_COPIED]
    return len({tuple(cells.sort()[:: len(cells) // 500 + 1].to_pylist()) for cells in numbers}) < len(
        numbers
    )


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
    good = report.settings.commodity or (ALL if report.keeps_all_goods else None)
    if len(trials) > 1 and (good or not mixed):
        answers.setdefault(
            ALL, "all of them, each good kept apart" if mixed else "all of them, as one dataset"
        )
    choice = Choice(
        "sheet", f"Which sheet of “{grids[0].file}” do you want?", answers, several=bool(good) or not mixed
    )
    if not wanted:
        if not trials:
            return grids[:1]
        a_market_each = all(isinstance(t, Layout) and not t.line("market") for t in trials.values())
        a_market_each &= (
            not mixed and len(goods) in (0, len(trials)) and not any(map(_DEFAULT_SHEET.fullmatch, trials))
        )
        a_market_each = a_market_each and not any(map(is_common, trials)) and not _has_copies(grids, trials)
        a_year_each = all(_YEARS.fullmatch(name) and len(name) == 4 for name in trials)
        wanted = tuple(trials) if len(trials) == 1 or a_market_each or a_year_each else None
        if mixed and good:
            wanted = tuple(n for n in trials if n in goods and good.casefold() in (ALL, n.casefold())) or None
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
    if len(chosen) > 1 and not good and len(commodities_in(grid.sheet for grid in chosen)) > 1:
        raise report.reject(
            choice,
            "These sheets hold different commodities, which must not be mixed (see commodity=all).",
        )
    if len(grids) > 1:
        report.record(choice, [grid.sheet for grid in chosen], guessed=report.settings.sheet is None)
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
    numbers = split_list(report.decide(choice, ALL if _continue_each_other(usable) else None))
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
