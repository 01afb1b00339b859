"""The job board: small files under ONEPRICE_HOME/jobs, which every web process and worker can read.

`<key>.order` says what is wanted and by whom; removing it cancels the job. `<run>.state` is rewritten twice
a second by whoever supervises that run, so a stale one means that its supervisor died.
"""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from engine.files import home, write_atomically

STALE_SECONDS = 20
UNCLAIMED_SECONDS = 3600  # how long a job may wait for a cluster worker to take it
FORGET_SECONDS = 24 * 3600
STOPPED = "The worker stopped before it finished; it may have been killed or run out of memory."


@dataclass(frozen=True)
class Task:
    """An analysis of a dataset or, with no analysis, the download of a library dataset."""

    dataset: str
    analysis: str = ""
    settings: dict[str, str] = field(default_factory=dict)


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
        return json.loads((folder() / name).read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    except PermissionError:  # on Windows, for the instant in which the file is being replaced
        time.sleep(0.05)
        return json.loads((folder() / name).read_bytes())


def read_order(key: str) -> Order | None:
    order = _read(f"{key}.order")
    if not order:
        return None
    order.update(task=Task(**order["task"]), owners=tuple(order["owners"]))
    return Order(**order)


def write_order(order: Order) -> None:
    write_atomically(folder() / f"{order.key}.order", json.dumps(asdict(order)).encode())


def withdraw_order(key: str) -> None:
    (folder() / f"{key}.order").unlink(missing_ok=True)


def write_state(order: Order, state: State) -> None:
    with suppress(
        PermissionError
    ):  # Windows refuses while a reader has the file open; the next write will do
        write_atomically(
            folder() / f"{order.run}.state", json.dumps({**asdict(state), "at": time.time()}).encode()
        )


def read_state(key: str) -> State:
    order = read_order(key)
    saved = _read(f"{order.run}.state") if order else None
    if not saved:
        return State()
    age = time.time() - saved.pop("at")
    state = State(**saved)
    if state.stage == "sent" and age > UNCLAIMED_SECONDS:
        return State("failed", message="No worker took this job.")
    if state.stage in ("queued", "running") and age > STALE_SECONDS:
        return State("failed", message=STOPPED)
    return state


def active_count() -> int:
    return sum(read_state(path.stem).active for path in folder().glob("*.order"))


def forget_old_jobs() -> None:
    for path in folder().glob("*.*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > FORGET_SECONDS:
                path.unlink()
