"""The user points at one price, its date and its market. Where they lie says what the layout is."""

from engine.errors import InputError
from engine.reading.grid import Grid, cell_position, column_letters
from engine.reading.read_settings import ReadSettings, assignments


def check_pointed_cells(grid: Grid, settings: ReadSettings) -> None:
    for address in settings.cells:
        row, column = cell_position(address)
        if row >= grid.height or column >= grid.width:
            raise InputError(f"cells: “{grid.name}” has no cell {address}.")


def with_pointed_roles(settings: ReadSettings) -> ReadSettings:
    """The settings with `cells` spelled out as roles. A role that the user gave directly still wins."""
    if not settings.cells:
        return settings
    (first_row, first_column), *labels = map(cell_position, settings.cells)
    columns, rows = {f"@{column_letters(first_column)}": "price"}, {}
    for address, (row, column), role in zip(settings.cells[1:], labels, ("date", "market"), strict=False):
        if row < first_row and column >= first_column:
            rows[row + 1] = role
        elif column != first_column:
            columns[f"@{column_letters(column)}"] = role
        else:
            raise InputError(
                f"cells: the {role} ({address}) must stand beside or above the first price "
                f"({settings.cells[0]})."
            )
    if not labels:
        raise InputError("cells: give the first price, its date and its market, as in cells=B5,A5,B4.")
    heading_row = max(rows, default=first_row)
    skipped = dict.fromkeys(range(heading_row + 1, first_row + 1)[:100], "ignore")
    by_row = {str(row): role for row, role in (skipped | rows).items()} | assignments(settings.rows)
    one_column = not rows and len(labels) > 1
    return settings.replace(
        header_row=heading_row if settings.header_row is None else settings.header_row,
        price_column=settings.price_column or (next(iter(columns)) if one_column else None),
        columns=tuple(f"{name}={role}" for name, role in (columns | assignments(settings.columns)).items()),
        rows=tuple(f"{row}={role}" for row, role in by_row.items()),
    )
