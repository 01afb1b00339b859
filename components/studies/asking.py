"""The form of a request about a study, and how an action is declared."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, Field

from components.link import MAX_LINK_LENGTH, Address
from components.studies.saving import save
from engine.datasets.studies.study import Rate, Study
from engine.errors import InputError


class Asked(BaseModel):
    link: str = Field(max_length=MAX_LINK_LENGTH)
    values: dict[str, str] = {}
    tables: dict[str, list[Rate]] = {}

    @property
    def address(self) -> Address:
        return Address.parse(self.link)

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def number(self, name: str) -> int:
        if not self[name].removeprefix("-").isdecimal():
            raise InputError(f"The request's {name} should be a whole number.")
        return int(self[name])


Reply = dict[str, Any]
ACTIONS: dict[str, Callable[[Asked], Reply]] = {}


def action(function: Callable[[Asked], Reply]) -> Callable[[Asked], Reply]:
    ACTIONS[function.__name__.replace("_", "-")] = function
    return function


def changes(function: Callable[[Asked, Study], tuple[Study, str]]) -> None:
    """An action that gives the next revision, and words for the history."""

    def saved(asked: Asked) -> Reply:
        return {"changes": save(asked.address, lambda study: function(asked, study))}

    ACTIONS[function.__name__.replace("_", "-")] = saved
