"""Typed, bounded settings that read the same in a link, on the command line and in Python."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError

from engine.errors import InputError, SettingError
from engine.panel import About, Panel


@dataclass(frozen=True)
class Role:
    """Marks what a text setting refers to, so that it is checked and offered accordingly."""

    name: Literal["market", "markets", "date", "attachment", "dataset"]


def split_list(value: Any) -> Any:
    """Lists are written with commas; an item that holds a comma is quoted as in CSV."""
    if not isinstance(value, str):
        return value
    try:
        return tuple(item for row in csv.reader(io.StringIO(value), skipinitialspace=True) for item in row)
    except csv.Error:
        raise ValueError("is not a comma-separated list") from None


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


_PLAINLY = {
    "int_parsing": "it should be a whole number",
    "float_parsing": "it should be a number",
    "bool_parsing": "it should be true or false",
}
CommaSeparated = BeforeValidator(split_list)
Text = Annotated[str, StringConstraints(max_length=500), BeforeValidator(_number_as_text)]
Market = Annotated[Text | None, Role("market")]
Markets = Annotated[tuple[Text, ...], CommaSeparated, Role("markets")]
Date = Annotated[Text | None, Role("date")]
Dataset = Annotated[Text | None, Role("dataset")]  # the id of a second dataset
Attachment = Annotated[Text | None, Role("attachment")]  # the id of a stored side file


def setting(
    default: Any,
    label: str,
    help: str = "",
    *,
    labels: Mapping[Any, str] | None = None,
    **bounds: Any,
) -> Any:
    """Declare a setting. `labels` words its choices; `bounds` are pydantic's `ge`, `le`, `max_length`..."""
    worded: Any = {"labels": {to_text(value): text for value, text in (labels or {}).items()}}
    return Field(default, title=label, description=help, json_schema_extra=worded, **bounds)


def to_text(value: Any) -> str:
    """A setting's value as it is written in a link or a command."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        line = io.StringIO()
        csv.writer(line).writerow([to_text(item) for item in value])
        return line.getvalue().removesuffix("\r\n")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


class Settings(BaseModel):
    """Base of every settings class. `None` stands for a default that depends on the data."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Build from text or Python values. Raises SettingError for the first that is wrong."""
        fields = cls.model_fields
        for name in values:
            if name not in fields:
                raise SettingError(name, f"there is no such setting here. Use: {', '.join(fields)}.")
        given = {
            name: None if isinstance(value, str) and not value and fields[name].default is None else value
            for name, value in values.items()
        }
        try:
            return cls(**given)
        except ValidationError as refusal:
            errors = refusal.errors()
            cause = errors[0].get("ctx", {}).get("error")
            if isinstance(cause, SettingError):
                raise cause from None
            if not errors[0]["loc"]:
                raise InputError(str(cause)) from None
            name = str(errors[0]["loc"][0])
            reasons = dict.fromkeys(
                _PLAINLY.get(error["type"])
                or error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
                for error in errors
                if error["loc"][:1] == (name,)
            )
            shown = to_text(values.get(name))[:60]
            raise SettingError(name, f"“{shown}” cannot be used: {', or '.join(reasons)}.") from None

    @classmethod
    def role(cls, name: str) -> str | None:
        return next((m.name for m in cls.model_fields[name].metadata if isinstance(m, Role)), None)

    def replace(self, **changes: Any) -> Self:
        return self.parse({**dict(self), **changes})

    def as_text(self) -> dict[str, str]:
        """Every setting that has a value, as in a link."""
        fields = type(self).model_fields
        return {
            name: to_text(value)
            for name, value in self
            if value is not None and (to_text(value) or to_text(fields[name].default))
        }

    def resolved(self, panel: Panel) -> Self:
        """These settings with data-dependent defaults filled in, checked against the whole dataset.

        Overrides call `super()` first, raise SettingError for a value that does not fit, and change nothing
        when called a second time.
        """
        for name, value in self:
            role = self.role(name)
            try:
                if value and role in ("market", "markets") and name != "only":  # it also names regions
                    usable = panel if name == "exclude" else self.included(panel)
                    for market in [value] if role == "market" else value:
                        # A market stays left out through a change to a good that it does not quote.
                        if name != "exclude" or not any(market in g.markets for g in panel.goods.values()):
                            usable.column(market)
                elif value and role == "date":
                    panel.calendar.span(value)
            except SettingError:
                raise
            except InputError as refusal:
                raise SettingError(name, str(refusal)) from None
        return self

    def edited(self, panel: Panel) -> Panel:
        """The dataset as these settings have it: one good, corrected and converted. A second call is free."""
        return panel

    def described(self, panel: Panel) -> About:
        """What a reader must be told about the prices that these settings use, with every edit."""
        return self.edited(panel).about

    def included(self, panel: Panel) -> Panel:
        """The panel without the markets that these settings leave out."""
        return panel

    def prepare(self, panel: Panel) -> Panel:
        """The panel as the analysis receives it."""
        return self.included(panel)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        """The values to offer for a setting whose options depend on the data; None for its type's own."""
        if self.role(name) in ("market", "markets"):
            return sorted((panel if name == "exclude" else self.included(panel)).markets, key=str.casefold)
        return None

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        """Warnings that follow from the settings alone, given the whole dataset."""
        return ()
