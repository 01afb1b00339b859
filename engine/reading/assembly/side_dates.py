"""The dates of a side file, written as the calendar takes them: 1861, 1861-07 or 1861-07-15."""

import re
from collections.abc import Sequence

from engine.errors import InputError
from engine.reading.assembly.side_tables import SideTable
from engine.reading.notation.date_text import Written, parse_date, parse_part, parse_serial
from engine.reading.notation.kinds import Sample
from engine.reading.notation.words import exact_role, is_missing

_OPEN = re.compile(r"never|open|present|now|today|onwards?|always|all|start|end|still", re.IGNORECASE)
_SPAN = re.compile(r"(.*?)(?: ?(?:–|—|\.\.) ?| (?:-|to|until|bis|à) )(.*)|(\d{4})?-(\d{4})?")
_SHORT_SPAN = re.compile(r"(\d\d)(\d\d) ?[-–] ?(1[3-9]|[2-9]\d)")  # 1650-75


class SideDates:
    """Besides the columns `found` by their headings, takes those of the `others` that complete a date."""

    def __init__(
        self, table: SideTable, found: dict[str, int], others: list[int], wanted: Sequence[str]
    ) -> None:
        self.table, self.spanning = table, "start" in wanted and "end" in wanted
        self.columns: dict[str, int] = {
            name: found[name] for name in ("start", "end", "date") if name in found
        }
        by_role = {exact_role(table.headings[column]): column for column in reversed(others)}
        when = by_role.get("date", by_role.get("year"))
        if self.spanning and not self.columns and when is not None:
            self.columns = {"start": when, "end": when}
        single = set(self.columns.values())
        of_years = len(single) == 1 and exact_role(table.headings[min(single)]) == "year"
        self.parts = {r: by_role[r] for r in ("quarter", "month", "day") if of_years and r in by_role}
        self.names, self.used = set(self.columns), {*single, *self.parts.values()}

    def refuse_unused(self, others: list[int]) -> None:
        """Dates that were passed over would let a row hold for all time."""
        for column in others if self.spanning and not {"start", "end"} <= self.names else ():
            if Sample(self.table.texts(column)[:200]).mostly("year", "date"):
                raise InputError(
                    f"In {self.table.grid.name}, the column “{self.table.headings[column][:40]}” seems to "
                    "hold "
                    "dates. Head it start or end, or note if it does not limit the rows."
                )

    def read(self) -> dict[str, list[str]]:
        one_column = len(self.columns) == 2 and len(set(self.columns.values())) == 1
        written = {
            name: [
                self._parse(_side_of_span(text, name) if one_column else text, row, column)
                for row, text in zip(self.table.rows, self.table.texts(column), strict=True)
            ]
            for name, column in self.columns.items()
        }
        for role, column in self.parts.items():
            for position, text in enumerate(self.table.texts(column)):
                if not is_missing(text):
                    if not (part := parse_part(text, role)) or not getattr(part, role):
                        raise self._refusal(self.table.rows[position], column, f"is not a {role}")
                    for dates in written.values():
                        dates[position] = (d := dates[position]) and d._replace(**{role: getattr(part, role)})
        month_first = self._month_first(written)
        return {
            name: [_as_text(date, name, month_first) for date in dates] for name, dates in written.items()
        }

    def _refusal(self, row: int, column: int, fault: str) -> InputError:
        grid = self.table.grid
        return InputError(
            f"In {grid.name}, {grid.quote(row, column)} {fault}. Write dates like 1861, 1861-07 or "
            "1861-07-15."
        )

    def _parse(self, text: str, row: int, column: int) -> Written | None:
        if is_missing(text) or _OPEN.fullmatch(text):
            return None
        date = parse_date(text) or (parse_serial(text) if len(text) == 5 else None)
        if date and date.short_year:
            raise self._refusal(row, column, "does not give its century")
        if not date or not date.year or date.week:
            raise self._refusal(row, column, "is not a date")
        return date._replace(month=0) if date.two_years and re.fullmatch(r"\d+ ?/ ?\d+", text) else date

    def _month_first(self, written: dict[str, list[Written | None]]) -> bool:
        unordered = [
            (date, row, self.columns[name])
            for name, dates in written.items()
            for row, date in zip(self.table.rows, dates, strict=True)
            if date and date.unordered and date.day != date.month
        ]
        day_first, month_first = (any(date[n] > 12 for date, _, _ in unordered) for n in (2, 1))
        if unordered and day_first == month_first:
            raise self._refusal(*unordered[0][1:], "may have its day or its month first")
        return month_first


def _side_of_span(text: str, name: str) -> str:
    """`1650-1700`, `1650-75` or `Oct 1650 to May 1651`."""
    if short := _SHORT_SPAN.fullmatch(text):
        return short[1] + short[2 if name == "start" else 3]
    if not (span := _SPAN.fullmatch(text)) or ((date := parse_date(text)) and date.month):
        return text
    return (span[1] or span[3] if name == "start" else span[2] or span[4]) or ""


def _as_text(date: Written | None, name: str, month_first: bool) -> str:
    if date is None:
        return ""
    month, day = (date.day, date.month) if date.unordered and month_first else (date.month, date.day)
    if months := 3 if date.quarter else 6 if date.half and not month else 0:
        month = month or months * (date.quarter or date.half) - (0 if name == "end" else months - 1)
    return f"{date.year:04d}" + (f"-{month:02d}" if month else "") + (f"-{day:02d}" if month and day else "")
