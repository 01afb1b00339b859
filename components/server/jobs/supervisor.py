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
from components.wording import rough_time

log = logging.getLogger(__name__)
BEAT_SECONDS = 0.5


class _Cancelled(Exception):
    pass


def kill_tree(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [*parent.children(recursive=True), parent]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def seconds_left(expected: float, elapsed: float, fraction: float) -> float:
    """The estimate made beforehand, giving way to the pace seen so far as the job goes on."""
    trust = min(1.0, 4 * fraction)
    by_pace = elapsed * (1 - fraction) / fraction if fraction else 0.0
    return trust * by_pace + (1 - trust) * max(expected - elapsed, expected * (1 - fraction) / 2)


def _beat(order: Order, state: State) -> None:
    current = board.read_order(order.key)
    if current is None or current.run != order.run:
        raise _Cancelled
    board.write_state(order, state)


@contextmanager
def _slot(order: Order) -> Iterator[None]:
    """One of this machine's job slots. They are file locks, so a killed process frees its own."""
    machine = digest_key(socket.gethostname())[:8]
    slots = [FileLock(board.folder() / "slots" / f"{machine}-{n}") for n in range(config().workers)]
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
    search_path = [str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])]
    latest: dict[str, Any] = {"fraction": 0.0, "message": "", "previews": 0}
    started = time.monotonic()
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "components.server.jobs.worker", order.key, str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(search_path)},
    ) as child:
        reader = threading.Thread(target=_collect_reports, args=(child.stdout, latest), daemon=True)
        reader.start()
        try:
            while child.poll() is None:
                elapsed = time.monotonic() - started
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


def supervise(key: str, run: str) -> None:
    order = board.read_order(key)
    if order is None or order.run != run:
        return
    try:
        with _slot(order):
            try:
                outcome = _run(order)
            finally:
                preliminary_path(key).unlink(missing_ok=True)
    except _Cancelled:
        return
    except OSError as failure:
        log.warning("Job %s could not run: %s", key, failure)
        outcome = State("failed", message=storage_failure(failure))
    with suppress(OSError):  # unwritten, the state goes stale, which also reads as a failure
        board.write_state(order, outcome)
