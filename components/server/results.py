"""Results by request: from the cache, from durable storage, or computed once however many ask."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from components.server.cache import code_version, shared_cache
from components.server.hosting.config import config
from components.server.hosting.turns import in_shared_turn
from engine.core.analysis import Analysis
from engine.core.kept import keep, kept_path, note_made_from, read_result, result_key
from engine.core.result import Result
from engine.core.settings import Settings
from engine.core.wording import rough_time
from engine.errors import InputError
from engine.files import home
from engine.panel import Panel


@dataclass(frozen=True, eq=False)
class Request:
    analysis: Analysis[Any]
    dataset: Panel
    settings: Settings  # resolved

    @cached_property
    def key(self) -> str:
        """Dataset content, analysis, every setting (frequency and lags too) and the engine's version."""
        version = self.analysis.kept or code_version("engine")
        return result_key(self.analysis.name, version, self.settings.edited(self.dataset), self.settings)

    @cached_property
    def seconds(self) -> float:
        return self.analysis.expected_seconds(self.dataset, self.settings)

    def run(self) -> Result:
        return self.analysis.run(self.dataset, **dict(self.settings))


def refuse_if_too_long(request: Request) -> None:
    if request.seconds > config().job_seconds:
        raise InputError(
            f"{request.analysis.title} would take {rough_time(request.seconds)}, which is more than this "
            "server allows. Choose a shorter period, a lower frequency or fewer markets."
        )


def preliminary_path(key: str) -> Path:
    return home() / "jobs" / f"{key}.preliminary"


def stored_result(request: Request) -> Result | None:
    if request.analysis.kept:
        if (result := read_result(kept_path(request.key))) is not None:
            with suppress(OSError):  # another dataset of the same prices may have made it
                note_made_from(request.key, request.dataset.about.made_from)
        return result
    content = shared_cache().get(request.key)
    return Result.from_bytes(content) if content else None


def preliminary_result(key: str) -> Result | None:
    return read_result(preliminary_path(key))


def has_begun_to_arrive(key: str) -> bool:
    """Whether there is a result of this key, final or preliminary."""
    return kept_path(key).exists() or preliminary_path(key).exists() or shared_cache().get(key) is not None


def store_result(request: Request, content: bytes) -> bool:
    """False if the cache had no room. A result that is to be kept raises OSError instead."""
    if not request.analysis.kept:
        return shared_cache().set(request.key, content, request.dataset.about.id)
    note_made_from(request.key, request.dataset.about.made_from)
    keep(request.key, content)
    return True


def compute(request: Request) -> Result:
    def work() -> bytes:
        with shared_cache().only_one("result", request.key):
            if (result := stored_result(request)) is not None:
                return result.to_bytes()
            store_result(request, content := request.run().to_bytes())
            return content

    # From bytes, so that a first view and a cached one see the same types, and nobody shares a table.
    return Result.from_bytes(in_shared_turn(request.key, work))


def cached(kind: str, key: str, make: Callable[[], bytes], about: str) -> bytes:
    """Anything else that is worth making once. `about` is the id of the dataset behind it."""
    cache = shared_cache()

    def work() -> bytes:
        with cache.only_one(kind, key):
            if (content := cache.get(key)) is None:
                cache.set(key, content := make(), about)
            return content

    return cache.get(key) or in_shared_turn(key, work)
