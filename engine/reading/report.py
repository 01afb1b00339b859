"""What the reader understood, chose, set aside and still has to ask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.core.settings import to_text
from engine.errors import InputError
from engine.panel import Calendar
from engine.reading.grid import Grid, Indices
from engine.reading.mapping import TableMapping
from engine.reading.read_settings import ReadSettings, assignments

if TYPE_CHECKING:
    from engine.places import CountrySet, Match

_ANSWERS_PRINTED = 60
_LISTS = ("sheet", "subtable", "leave_out")


@dataclass(frozen=True)
class Choice:
    """A point on which a file can be read in several ways."""

    setting: str
    question: str
    answers: Mapping[str, str]  # the setting's value -> what it means
    key: str = ""  # for a setting that is a list of key=value
    several: bool = False  # more than one answer may be given
    chosen: str | None = None
    guessed: bool = False
    kept: tuple[str, ...] = ()  # earlier answers, about other files, to which this one adds

    @property
    def is_list(self) -> bool:
        """Whether the setting is a list, in which an answer with a comma must be quoted."""
        return self.setting in _LISTS

    def value(self, answer: str) -> str:
        """The answer as its setting takes it."""
        value = f"{self.key}={answer}" if self.key else answer
        return to_text([value]) if self.key or self.is_list else value

    def command(self, answer: str) -> str:
        """The answer as an argument of `oneprice read`."""
        argument = f"{self.setting}={self.value(answer)}"
        if all(letter.isalnum() or letter in "=-_./:" for letter in argument):
            return argument
        return f"'{argument}'" if '"' in argument or "$" in argument else f'"{argument}"'


class Question(InputError):
    """A real ambiguity. Reading goes on once `setting` is given one of `answers`."""

    def __init__(self, choice: Choice) -> None:
        super().__init__(choice)
        self.choice = choice
        self.question, self.setting, self.answers = choice.question, choice.setting, choice.answers

    def __str__(self) -> str:
        lines = [
            f"  {self.choice.command(answer)}" + ("" if meaning == answer else f"    {meaning}")
            for answer, meaning in islice(self.answers.items(), _ANSWERS_PRINTED)
        ]
        if len(self.answers) > _ANSWERS_PRINTED:
            lines.append(f"  and {len(self.answers) - _ANSWERS_PRINTED:,} more")
        return "\n".join([f"{self.question} Answer by adding one of:", *lines])


@dataclass(frozen=True)
class SetAside:
    """Cells of one sheet that were not used, for one reason."""

    grid: Grid
    reason: str
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    explained: bool = False  # the reason is no sign that the table was misunderstood

    def __str__(self) -> str:
        shown = "; ".join(
            self.grid.quote(row, column) for row, column in zip(self.rows[:5], self.columns, strict=False)
        )
        more = f"; and {len(self.rows) - 5:,} more" if len(self.rows) > 5 else ""
        return (
            f"Set aside {counted(len(self.rows), 'cell')} of {self.grid.name} ({self.reason}): {shown}{more}."
        )


@dataclass(frozen=True)
class Account:
    """What became of every number on the sheets that were read."""

    prices: int
    dates_and_labels: int
    left_out: dict[str, int]  # by reason
    unexplained: dict[str, int]  # by what stopped them: they may be prices

    @property
    def total(self) -> int:
        return self.prices + self.dates_and_labels + sum((self.left_out | self.unexplained).values())

    def __str__(self) -> str:
        used = (self.prices + self.dates_and_labels) / max(self.total, 1)
        reasons = sorted((self.left_out | self.unexplained).items(), key=lambda item: -item[1])
        rest = "; ".join(f"{count:,} ({reason})" for reason, count in reasons[:8])
        return (
            f"Of {counted(self.total, 'number')} in the cells, {int(100 * used)}% were used: "
            f"{self.prices:,} as prices and {self.dates_and_labels:,} as dates, labels or coordinates."
            + (f" Left out: {rest}." if rest else "")
        )


@dataclass
class Report:
    """Filled in as reading goes, so that the page can show how far it came before a question."""

    settings: ReadSettings = field(default_factory=ReadSettings)
    keeps_all_goods: bool = False  # instead of asking which
    grids: list[Grid] = field(default_factory=list)
    tables: list[TableMapping] = field(default_factory=list)
    choices: dict[tuple[str, str], Choice] = field(default_factory=dict)
    understood: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    passed_over: list[SetAside] = field(default_factory=list)  # counted, but not worth listing one by one
    account: Account | None = None
    prices: list[tuple[pd.DataFrame, Calendar]] = field(default_factory=list)  # each good's, with their cells
    matches: list["Match"] = field(default_factory=list)  # of the markets that were looked up by name
    on_a_page: bool = False  # where places are optional, so that the next two need not stop the reading
    country_sets: list["CountrySet"] = field(default_factory=list)  # between which the user must choose
    refused_places: dict[str, str] = field(
        default_factory=dict
    )  # by market: why its coordinates were refused

    def note(self, text: str) -> None:
        if text not in self.understood:
            self.understood.append(text)

    def caution(self, text: str) -> None:
        if text not in self.cautions:
            self.cautions.append(text)

    def put_aside(
        self, grid: Grid, reason: str, rows: ArrayLike, columns: ArrayLike, explained: bool = False
    ) -> None:
        rows, columns = np.broadcast_arrays(np.asarray(rows, np.int64), np.asarray(columns, np.int64))
        if rows.size:
            self.set_aside.append(SetAside(grid, reason, rows.ravel(), columns.ravel(), explained))

    def pass_over(self, grid: Grid, reason: str, rows: Indices, columns: Indices) -> None:
        """Every cell of these rows and columns was left out on purpose."""
        self.passed_over.append(SetAside(grid, reason, rows[:, None], columns[None, :], True))

    def confirm(self, check: str, question: str, answer: str) -> None:
        """A check has failed. Reading goes on only if the user says that it should."""
        choice = Choice("confirm", question, {"yes": answer}, key=check)
        if self.decide(choice) != "yes":
            raise self.reject(choice, "The only answer is yes.")

    def given(self, choice: Choice) -> str | None:
        value = getattr(self.settings, choice.setting)
        if choice.key:
            value = assignments(value).get(choice.key)
        return None if value is None else to_text(value)

    def decide(self, choice: Choice, guess: str | None = None) -> str:
        """The user's answer, or else the guess. Without either, raises the Question."""
        given = self.given(choice)
        chosen = guess if given is None else given
        if chosen is None:
            raise Question(choice)
        self.choices[choice.setting, choice.key] = replace(choice, chosen=chosen, guessed=given is None)
        return chosen

    def record(self, choice: Choice, answers: Sequence[str], guessed: bool) -> None:
        """A choice of several answers that was settled without `decide`."""
        self.choices[choice.setting, choice.key] = replace(choice, chosen=to_text(answers), guessed=guessed)

    def reject(self, choice: Choice, problem: str) -> Question:
        """The question again, because the answer given does not fit this file."""
        self.choices.pop((choice.setting, choice.key), None)
        return Question(replace(choice, question=f"{problem} {choice.question}"))

    @property
    def notes(self) -> tuple[str, ...]:
        cautions = (f"Check: {caution}" for caution in self.cautions)
        return (*self.understood, *cautions, *map(str, self.set_aside))

    def cells_set_aside(self, limit: int | None = None) -> pd.DataFrame:
        """One row for each cell that was not used; at most `limit` for each sheet and reason."""
        tables = [
            pd.DataFrame(
                {
                    "sheet": group.grid.name,
                    "cell": list(map(group.grid.address, group.rows[:limit], group.columns[:limit])),
                    "content": group.grid.take(group.rows[:limit], group.columns[:limit]).to_pylist(),
                    "reason": group.reason,
                }
            )
            for group in self.set_aside
        ]
        if not tables:
            return pd.DataFrame(columns=["sheet", "cell", "content", "reason"])
        return pd.concat(tables, ignore_index=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"“{name}”" for name in names[:most]) + more
