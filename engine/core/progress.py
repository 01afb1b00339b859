"""How long work says how far it has come. Reports go nowhere unless somebody listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from engine.core.result import Result

Listener = Callable[[float, str, Result | None], None]
_listener: ContextVar[Listener | None] = ContextVar("progress listener", default=None)


def report(fraction: float, message: str = "", preliminary: Result | None = None) -> None:
    """Say what share of the time has passed, optionally with a rough result to show meanwhile."""
    if listener := _listener.get():
        listener(min(max(float(fraction), 0.0), 1.0), message, preliminary)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def within(start: float, end: float) -> Iterator[None]:
    """Count the work inside as this stretch of the whole. Its rough results are not the whole's."""
    outer = _listener.get()

    def scaled(fraction: float, message: str, _rough: Result | None) -> None:
        if outer:
            outer(start + fraction * (end - start), message, None)

    with listening(scaled):
        yield
