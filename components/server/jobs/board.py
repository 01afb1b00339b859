"""The job board: small files under ONEPRICE_HOME/jobs, which every web process and worker can read.

`<key>.order` says what is wanted and by whom; removing it cancels the job. Whoever supervises a run holds the
lock `<run>.alive` and rewrites `<run>.state` twice a second. A stale state may only mean that the machine
slept, so a run is dead only if its lock is free too.
"""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from filelock import BaseFileLock, FileLock, Timeout

from engine.files import home, patiently, remove, write_atomically

STALE_SECONDS = 5
UNCLAIMED_SECONDS = 3600  # how long a job may wait for a cluster worker to take it
FORGET_SECONDS = 24 * 3600
STOPPED = "This did not finish: One Price was stopped, or its worker was killed or ran out of memory."
Lane = Literal["analyses", "files"]


@dataclass(frozen=True)
class Task:
    """An analysis of a dataset, a file to export or, with neither, the download of a library dataset."""

    dataset: str
    analysis: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    export: str = ""  # an Export, as JSON

    @property
    def lane(self) -> Lane:
        """Files have workers of their own, so that a download never waits for a five-minute fit."""
        return "analyses" if self.analysis else "files"


@dataclass(frozen=True)
class Order:
    key: str
    run: str  # tells a retry from the attempt before it
    task: Task
    seconds: float
    owners: tuple[str, ...]


@dataclass(frozen=True)
class State:
    stage: Literal["new", "sent", "queued", "running", "done", "failed"] = "new"
    fraction: float = 0.0
    message: str = ""
    seconds_left: float | None = None
    previews: int = 0  # preliminary results so far

    @property
    def active(self) -> bool:
        return self.stage in ("sent", "queued", "running")


def folder() -> Path:
    return home() / "jobs"


def _read(name: str) -> dict[str, Any] | None:
    try:
        return json.loads(patiently((folder() / name).read_bytes))
    except (FileNotFoundError, ValueError):
        return None


def read_order(key: str) -> Order | None:
    order = _read(f"{key}.order")
    if not order:
        return None
    order.update(task=Task(**order["task"]), owners=tuple(order["owners"]))
    return Order(**order)


def write_order(order: Order) -> None:
    write_atomically(folder() / f"{order.key}.order", json.dumps(asdict(order)).encode())


def withdraw_order(key: str) -> None:
    remove(folder() / f"{key}.order")


def write_state(order: Order, state: State) -> None:
    write_atomically(
        folder() / f"{order.run}.state", json.dumps({**asdict(state), "at": time.time()}).encode()
    )


def run_lock(order: Order) -> BaseFileLock:
    return FileLock(folder() / f"{order.run}.alive")


def _is_supervised(order: Order) -> bool:
    try:
        with run_lock(order).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def written_state(order: Order) -> tuple[State, float]:
    """The run's state as it was last written, and how many seconds ago."""
    saved = _read(f"{order.run}.state")
    if not saved:
        return State(), 0.0
    age = abs(time.time() - saved.pop("at"))  # the clock may have been put back
    return State(**saved), age


def read_state(key: str) -> State:
    if (order := read_order(key)) is None:
        return State()
    state, age = written_state(order)
    if state.stage == "sent" and age > UNCLAIMED_SECONDS:
        return State("failed", message="No worker took this job.")
    if state.stage in ("queued", "running") and age > STALE_SECONDS and not _is_supervised(order):
        state, _ = written_state(order)  # it may have ended since we looked
        return State("failed", message=STOPPED) if state.active else state
    return state


def orders() -> list[Order]:
    return [order for path in folder().glob("*.order") if (order := read_order(path.stem))]


def active_orders() -> list[Order]:
    return [order for order in orders() if read_state(order.key).active]


def forget_old_jobs() -> None:
    live = {name for order in active_orders() for name in (order.key, order.run)}
    for path in folder().glob("*.*"):
        with suppress(OSError):
            if path.stem not in live and time.time() - path.stat().st_mtime > FORGET_SECONDS:
                path.unlink()
