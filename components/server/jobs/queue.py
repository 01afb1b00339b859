"""Starting, joining and cancelling jobs."""

import logging
import secrets
import threading
from dataclasses import replace

from components.frame.view import ready_dataset
from components.server.cache import digest_key, shared_cache
from components.server.hosting import guards
from components.server.hosting.config import config
from components.server.jobs import board
from components.server.jobs.board import Order, State, Task
from components.server.jobs.supervisor import supervise
from components.server.results import Request, refuse_if_too_long, stored_result
from engine.datasets import is_library
from engine.errors import InputError
from engine.methods import find_analysis

log = logging.getLogger(__name__)
MAX_ACTIVE = 24
DOWNLOAD_SECONDS = 10.0
SENDING_SECONDS = 1.0


def task_for(request: Request) -> Task:
    return Task(request.dataset.about.id, request.analysis.name, request.settings.as_text())


def request_for(task: Task) -> Request:
    analysis, dataset = find_analysis(task.analysis), ready_dataset(task.dataset)
    return Request(analysis, dataset, analysis.resolve(dataset, task.settings))


def download_key(dataset_id: str) -> str:
    return digest_key("download", dataset_id)


def start(task: Task, owner: str) -> str:
    """Start an analysis or a library download, or join the identical one that is under way."""
    if not task.analysis:
        if not is_library(task.dataset):
            raise InputError(f"“{task.dataset[:60]}” is not a library dataset.")
        return submit(download_key(task.dataset), task, DOWNLOAD_SECONDS, owner)
    request = request_for(task)
    refuse_if_too_long(request)
    return submit(request.key, task, request.seconds, owner, request)


def submit(key: str, task: Task, seconds: float, owner: str, request: Request | None = None) -> str:
    """Order the job of this key, or join it if it is under way. Returns the key."""
    with guards.storing(), shared_cache().only_one("job", "all"):
        running = board.read_order(key)
        if running and board.read_state(key).active:
            board.write_order(replace(running, owners=tuple({*running.owners, digest_key(owner)})))
            return key
        order = Order(key, secrets.token_hex(12), task, seconds, (digest_key(owner),))
        if request and stored_result(request) is not None:  # somebody else's finished meanwhile
            board.write_state(order, State("done", 1.0))
            board.write_order(order)
            return key
        board.forget_old_jobs()
        if sum(other.task.lane == task.lane for other in board.active_orders()) >= MAX_ACTIVE:
            raise guards.TooMany(
                "The server has as many jobs waiting as it allows. Try again in a few minutes."
            )
        if task.export:
            guards.limit_rate("reports, zips and large downloads", config().jobs_per_hour)
        else:
            guards.admit_job(kept=bool(request and request.analysis.kept))
        board.write_state(order, State("sent" if config().redis_url else "queued"))
        board.write_order(order)
    _dispatch(order)
    return key


def _dispatch(order: Order) -> None:
    if config().redis_url:
        from components.server.jobs import cluster

        if cluster.send(order):
            return
        log.warning("Redis is not answering; running the job on this machine.")
    _run_here(order)


def _run_here(order: Order) -> None:
    threading.Thread(target=supervise, args=(order.key, order.run), daemon=True).start()


def resend_if_lost(key: str) -> None:
    """A job that Redis or a dying worker lost before it began is sent again; if it arrives twice, it runs
    once. One that no worker is left to take runs here."""
    if not (config().redis_url and (order := board.read_order(key))):
        return
    from components.server.jobs import cluster

    state, age = board.written_state(order)
    if state.stage != "sent" or not SENDING_SECONDS < age < board.UNCLAIMED_SECONDS:
        return
    if age > cluster.SILENT_SECONDS and not cluster.has_workers(order.task.lane):
        log.warning("No worker is taking %s; running the job on this machine.", order.task.lane)
        _run_here(order)
    elif not cluster.still_holds(order):
        _dispatch(order)


def is_owner(key: str, owner: str) -> bool:
    order = board.read_order(key)
    return order is not None and digest_key(owner) in order.owners


def cancel(key: str, owner: str) -> None:
    """Give up on a job. It stops once nobody who asked for it is still waiting."""
    with guards.storing(), shared_cache().only_one("job", "all"):
        if order := board.read_order(key):
            others = tuple(name for name in order.owners if name != digest_key(owner))
            if others:
                board.write_order(replace(order, owners=others))
            else:
                board.withdraw_order(key)
