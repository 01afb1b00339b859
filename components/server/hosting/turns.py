"""The queue for work that may keep a request busy for seconds. Requests for one thing share a place in it."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from engine.errors import InputError

T = TypeVar("T")
# Together these stay well under the server's threads, so that cached views and /healthz always find one.
MAX_WORKING, MAX_WAITING, MAX_FOLLOWING = 3, 96, 128


class Busy(InputError):
    status = 503


class _Line:
    """First come, first served."""

    def __init__(self) -> None:
        self.lock, self.free = threading.Lock(), MAX_WORKING
        self.waiting: deque[threading.Event] = deque()

    def enter(self, *, returning: bool = False) -> None:
        with self.lock:
            if self.free:
                self.free -= 1
                return
            called = threading.Event()
            (self.waiting.appendleft if returning else self.waiting.append)(called)
        called.wait()

    def leave(self) -> None:
        with self.lock:
            if self.waiting:
                self.waiting.popleft().set()
            else:
                self.free += 1


_line = _Line()
_admitted = threading.BoundedSemaphore(MAX_WORKING + MAX_WAITING)
_following = threading.BoundedSemaphore(MAX_FOLLOWING)
_has_turn: ContextVar[bool] = ContextVar("has a turn", default=False)
_under_way: dict[str, Future[Any]] = {}


@contextmanager
def _one_of(places: threading.Semaphore) -> Iterator[None]:
    if not places.acquire(blocking=False):
        raise Busy("The server has as much work as it can take. Try again in a minute.")
    try:
        yield
    finally:
        places.release()


def waiting() -> int:
    """How many pieces of work have yet to start."""
    return len(_line.waiting)


@contextmanager
def turn() -> Iterator[None]:
    if _has_turn.get():
        yield
        return
    with _one_of(_admitted):
        _line.enter()
        token = _has_turn.set(True)
        try:
            yield
        finally:
            _has_turn.reset(token)
            _line.leave()


def _follow(outcome: Future[T]) -> T:
    if not _has_turn.get():
        with _one_of(_following):
            return outcome.result()
    _line.leave()  # the work that we wait for may itself be waiting for a turn
    try:
        return outcome.result()
    finally:
        _line.enter(returning=True)


def in_shared_turn(key: str, work: Callable[[], T]) -> T:
    """Do the work in a turn. Whoever asks for the same `key` meanwhile gets its outcome, and takes none."""
    mine: Future[T] = Future()
    if (first := _under_way.setdefault(key, mine)) is not mine:
        return _follow(first)
    try:
        with turn():
            mine.set_result(work())
    except BaseException as failure:
        mine.set_exception(failure)
    finally:
        del _under_way[key]
    return mine.result()
