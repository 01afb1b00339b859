"""Runs one job in a child process: waits for a free slot, relays progress, and kills it when cancelled."""

import json
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psutil
from filelock import FileLock, Timeout

from components.server.cache import digest_key
from components.server.hosting.config import config
from components.server.hosting.guards import storage_failure
from components.server.jobs import board
from components.server.jobs.board import Order, State
from components.server.results import preliminary_path
from engine.core.wording import rough_time
from engine.files import patiently, remove

log = logging.getLogger(__name__)
BEAT_SECONDS = 0.5
LONGEST_BEAT_SECONDS = 10  # any more between two beats was spent asleep, and is not held against the job
LAST_WRITE_SECONDS = 120
# Ctrl-C goes to every process of the terminal's group. The child is left out, and ends when we have.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"process_group": 0}
_LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5)  # any lower starves on a busy computer


class _Cancelled(Exception):
    pass


def kill_tree(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [*parent.children(recursive=True), parent]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def die_with(parent_pid: int) -> None:
    """End this process, and all that it started, once that one has gone."""

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        kill_tree(os.getpid())

    threading.Thread(target=watch, daemon=True).start()


def child_environment() -> dict[str, str]:
    """In which a child process imports this very copy of One Price."""
    search_path = [str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(search_path)}


def seconds_left(expected: float, elapsed: float, fraction: float) -> float:
    """The estimate made beforehand, giving way to the pace seen so far as the job goes on."""
    trust = min(1.0, 4 * fraction)
    by_pace = elapsed * (1 - fraction) / fraction if fraction else 0.0
    return trust * by_pace + (1 - trust) * max(expected - elapsed, expected * (1 - fraction) / 2)


def _beat(order: Order, state: State) -> None:
    current = board.read_order(order.key)
    if current is None or current.run != order.run:
        raise _Cancelled
    with suppress(PermissionError):  # the next beat will do
        board.write_state(order, state)


@contextmanager
def _slot(order: Order) -> Iterator[None]:
    """One of this machine's job slots. They are file locks, so a killed process frees its own."""
    machine = digest_key(socket.gethostname())[:8]
    names = (f"{machine}-{order.task.lane}-{n}" for n in range(config().workers))
    slots = [FileLock(board.folder() / "slots" / name) for name in names]
    while True:
        _beat(order, State("queued"))
        for slot in slots:
            try:
                slot.acquire(timeout=0)
            except Timeout:
                continue
            try:
                yield
            finally:
                slot.release()
            return
        time.sleep(BEAT_SECONDS)


def _collect_reports(lines: IO[bytes], latest: dict[str, Any]) -> None:
    for line in lines:
        with suppress(ValueError):
            latest.update(json.loads(line))


def _run(order: Order) -> State:
    latest: dict[str, Any] = {"fraction": 0.0, "message": "", "previews": 0}
    elapsed, last_beat = 0.0, time.monotonic()
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "components.server.jobs.worker", order.key, str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        env=child_environment(),
        **_OWN_GROUP,
    ) as child:
        with suppress(psutil.Error):  # pages come first
            psutil.Process(child.pid).nice(_LOW_PRIORITY)
        reader = threading.Thread(target=_collect_reports, args=(child.stdout, latest), daemon=True)
        reader.start()
        try:
            while child.poll() is None:
                now = time.monotonic()
                elapsed, last_beat = elapsed + min(now - last_beat, LONGEST_BEAT_SECONDS), now
                if elapsed > 1.5 * config().job_seconds:
                    return State(
                        "failed", message=f"It was stopped after {rough_time(elapsed)}, this server's limit."
                    )
                left = seconds_left(order.seconds, elapsed, latest["fraction"])
                _beat(
                    order, State("running", latest["fraction"], latest["message"], left, latest["previews"])
                )
                with suppress(subprocess.TimeoutExpired):
                    child.wait(BEAT_SECONDS)
        finally:
            if child.poll() is None:
                kill_tree(child.pid)
            reader.join(5)
    if child.returncode == 0:
        return State("done", 1.0)
    return State("failed", message=latest.get("error", board.STOPPED))


def _outcome(order: Order) -> State:
    try:
        with _slot(order):
            try:
                return _run(order)
            finally:
                with suppress(OSError):
                    remove(preliminary_path(order.key))
    except OSError as failure:
        log.warning("Job %s could not run: %s", order.key, failure)
        return State("failed", message=storage_failure(failure))


def supervise(key: str, run: str) -> None:
    """See a run through, unless somebody else has taken it: a job may be sent more than once."""
    order = board.read_order(key)
    if order is None or order.run != run:
        return
    # If the last state cannot be written, the one before goes stale, which reads as a failure.
    with suppress(_Cancelled, OSError), board.run_lock(order).acquire(timeout=2):
        if board.written_state(order)[0].stage in ("sent", "queued"):
            outcome = _outcome(order)
            patiently(lambda: board.write_state(order, outcome), LAST_WRITE_SECONDS)
