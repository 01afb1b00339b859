"""Jobs on other machines: Celery carries a job's key to a worker, which supervises it as the server would."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

from components.server.hosting.config import config
from components.server.jobs.board import Lane, Order
from components.server.jobs.supervisor import child_environment, die_with, supervise
from engine.errors import InputError

_TASK = "oneprice.supervise"
QUEUES: dict[Lane, str] = {"analyses": "oneprice-jobs", "files": "oneprice-files"}
SILENT_SECONDS = 15  # a lane from which no worker has been heard for this long has none


def require_installed() -> None:
    if not (find_spec("celery") and find_spec("redis")):
        raise InputError('ONEPRICE_REDIS_URL needs Celery and Redis support: pip install ".[cluster]".')


@lru_cache(maxsize=1)
def _celery(url: str) -> Any:
    from celery import Celery

    celery = Celery("oneprice", broker=url)
    celery.conf.update(
        task_ignore_result=True,
        # Together: a worker takes only what it can start at once, so nothing waits in one that may die.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": 2},
    )
    celery.task(name=_TASK)(supervise)
    return celery


@lru_cache(maxsize=1)
def _redis(url: str) -> Any:
    import redis

    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=1)


def _heartbeat(lane: Lane) -> str:
    return f"oneprice-workers:{lane}"


def send(order: Order) -> bool:
    """False if the broker cannot be reached."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    celery, queue = _celery(config().redis_url), QUEUES[order.task.lane]
    try:
        with celery.connection_for_write(transport_options={"socket_timeout": 2, "max_retries": 0}) as broker:
            arguments = order.key, order.run
            celery.send_task(_TASK, arguments, task_id=order.run, queue=queue, connection=broker, retry=False)
    except (OperationalError, RedisError, OSError):
        return False
    return True


def still_holds(order: Order) -> bool:
    """False if Redis has lost the job, or has handed it to a worker."""
    from redis import RedisError

    with suppress(RedisError, OSError):
        messages = _redis(config().redis_url).lrange(QUEUES[order.task.lane], 0, -1)
        return any(order.run.encode() in message for message in messages)
    return False


def has_workers(lane: Lane) -> bool:
    from redis import RedisError

    with suppress(RedisError, OSError):
        return bool(_redis(config().redis_url).exists(_heartbeat(lane)))
    return False


def _beat(lane: Lane) -> None:
    from redis import RedisError

    while True:
        with suppress(RedisError, OSError):
            _redis(config().redis_url).set(_heartbeat(lane), 1, ex=SILENT_SECONDS)
        time.sleep(1)


def _consume(lane: Lane) -> None:
    """Threads suffice, since each job runs in a process of its own."""
    threading.Thread(target=_beat, args=(lane,), daemon=True).start()
    options = ["--pool=threads", f"--concurrency={config().workers}", "--without-mingle", "--without-gossip"]
    names = [f"--queues={QUEUES[lane]}", f"--hostname={lane}-{os.getpid()}@%h"]
    _celery(config().redis_url).worker_main(["worker", "--loglevel=INFO", *options, *names])


def work() -> None:
    """Take jobs until stopped. Celery has one pool for all of a worker's queues, so files get a second."""
    if not config().redis_url:
        raise InputError(
            "A worker needs ONEPRICE_REDIS_URL. On one machine, the dashboard runs its own jobs."
        )
    require_installed()
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
    with subprocess.Popen(command, env=child_environment()) as for_files:
        try:
            _consume("analyses")
        finally:
            for_files.terminate()


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    _consume("files")
