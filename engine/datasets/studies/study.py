"""A study's stored form: JSON with a line for each decision. Its id is a digest of those very bytes."""

import hashlib
import json
import re
import secrets
from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError

from engine.core.attachments import is_attachment_id
from engine.errors import InputError
from engine.panel import Edit

FORMAT_VERSION = 1
MAX_BYTES = 10_000_000
MAX_SOURCES, MAX_ROWS, MAX_EXHIBITS = 30, 20_000, 40
_ID = re.compile(r"s-[0-9a-f]{24}")
Words = Annotated[str, StringConstraints(max_length=500)]
Paragraphs = Annotated[str, StringConstraints(max_length=200_000)]
Joining = Literal["merge", "splice", "prefer", "both"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def changed(self, **changes: Any) -> Self:
        try:
            return type(self)(**{**dict(self), **changes})
        except ValidationError as refusal:
            error = refusal.errors()[0]
            raise InputError(f"A study cannot hold this {error['loc'][0]}: {error['msg']}.") from None


class Source(_Part):
    label: Words  # decisions name a source by this, so they outlive a corrected file
    data: Annotated[str, StringConstraints(pattern=r"^[a-z0-9-]{1,60}$")]
    good: Words = ""  # empty for all its goods
    same_unit: bool | None = None  # the user's word on this source alone


class Match(_Part):
    """Two series of one place, each as (source, market). The first gives its name, and has precedence."""

    first: tuple[Words, Words]
    second: tuple[Words, Words]
    how: Joining


class Rate(_Part):
    """A row of the money table or of the measures table, as it was typed."""

    name: Words  # of the currency or the measure
    value: Words
    start: Words = ""
    end: Words = ""
    market: Words = ""
    note: Words = ""


class Amendment(_Part):
    """A correction or a conversion. It belongs to one source, and is made before that is joined to others."""

    source: Words
    market: Words
    start: Words = ""
    end: Words = ""
    factor: Annotated[float, Field(ge=1e-12, le=1e12)] | None = None
    reason: Paragraphs = ""
    good: Words = ""
    kind: Literal["correction", "conversion"] = "correction"
    lapsed: Words = ""  # why it was suspended, if it was

    def as_edit(self, market: str = "") -> Edit:
        return Edit(
            market or self.market, self.start, self.end, self.factor, self.reason, self.good, self.kind
        )


class Exhibit(_Part):
    key: Words
    link: Paragraphs  # without the dataset, which is the study's latest revision
    caption: Annotated[str, StringConstraints(max_length=2000)]
    # What it showed when it was kept, as (what, value), so that a change can be told.
    showed: tuple[tuple[str, str], ...] = ()


class Study(_Part):
    key: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{24}$")]  # the same in every revision
    name: Annotated[str, StringConstraints(min_length=1, max_length=200)]
    author: Words = ""
    notes: Paragraphs = ""
    sources: tuple[Source, ...] = Field(min_length=1, max_length=MAX_SOURCES)
    sampling: Literal["last", "mean"] | None = None  # how a finer source is brought to a coarser one's dates
    matches: tuple[Match, ...] = Field(default=(), max_length=MAX_ROWS)
    unit: Words = ""  # that into which the money and measures convert
    money: tuple[Rate, ...] = Field(default=(), max_length=MAX_ROWS)
    measures: tuple[Rate, ...] = Field(default=(), max_length=MAX_ROWS)
    amendments: tuple[Amendment, ...] = Field(default=(), max_length=MAX_ROWS)
    outside: tuple[Words, ...] = Field(default=(), max_length=50)  # the ids of side files
    settings: dict[Words, Paragraphs] = Field(default={}, max_length=100)
    exhibits: tuple[Exhibit, ...] = Field(default=(), max_length=MAX_EXHIBITS)

    @property
    def dataset_ids(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(source.data for source in self.sources))

    @property
    def side_files(self) -> list[str]:
        linked = (re.findall(r"=(f-[0-9a-f]{24})\b", exhibit.link) for exhibit in self.exhibits)
        named = {*self.outside, *self.settings.values(), *(name for names in linked for name in names)}
        return sorted(filter(is_attachment_id, named))

    @property
    def uploads(self) -> list[str]:
        """Its uploaded sources, and any upload that an exhibit sets beside them."""
        linked = (re.findall(r"=(u-[0-9a-f]{24})\b", exhibit.link) for exhibit in self.exhibits)
        own = (name for name in self.dataset_ids if name.startswith("u-"))
        return list(dict.fromkeys([*own, *(name for names in linked for name in names)]))

    def source(self, label: str) -> Source:
        if found := next((source for source in self.sources if source.label == label), None):
            return found
        raise InputError(f"This study has no source “{label[:60]}”.")

    def to_bytes(self) -> bytes:
        if twice := [label for label, n in Counter(s.label for s in self.sources).items() if n > 1]:
            raise InputError(f"Two sources are called “{twice[0]}”. Reload the study, and try again.")

        def written(value: Any) -> str:
            return json.dumps(value, ensure_ascii=False)

        lines = (
            f" {written(name)}: "
            + (
                "[\n  " + ",\n  ".join(map(written, part)) + "\n ]"
                if isinstance(part, tuple)
                else written(part)
            )
            for name, part in {"format": FORMAT_VERSION, **self.model_dump(exclude_defaults=True)}.items()
        )
        content = ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="replace")
        if len(content) > MAX_BYTES:
            raise InputError(
                f"A study's decisions may take {MAX_BYTES // 10**6} MB. Correct the source instead."
            )
        return content

    @classmethod
    def from_bytes(cls, content: bytes) -> "Study":
        try:
            facts = json.loads(content)
            if facts.pop("format") <= FORMAT_VERSION:
                return cls.model_validate(facts)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError("This study is damaged. Restore it from a backup, or from its file.") from None
        raise InputError("This study was saved by a newer One Price. Upgrade to open it.")


def new_key() -> str:
    return secrets.token_hex(12)


def revision_id(content: bytes) -> str:
    return "s-" + hashlib.sha256(content).hexdigest()[:24]


def is_study_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None
