"""Jobs on other machines: Celery carries a job's key to a worker, which supervises it as the server would."""

from functools import lru_cache
from importlib.util import find_spec
from typing import Any

from components.server.hosting.config import config
from components.server.jobs.board import Order
from components.server.jobs.supervisor import supervise
from engine.errors import InputError

_TASK = "oneprice.supervise"


def require_installed() -> None:
    if not (find_spec("celery") and find_spec("redis")):
        raise InputError('ONEPRICE_REDIS_URL needs Celery and Redis support: pip install ".[cluster]".')


@lru_cache(maxsize=1)
def _celery(url: str) -> Any:
    from celery import Celery

    celery = Celery("oneprice", broker=url)
    celery.conf.update(
        task_default_queue="oneprice-jobs",
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": 2},
    )
    celery.task(name=_TASK)(supervise)
    return celery


def send(order: Order) -> bool:
    """False if the broker cannot be reached."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    celery = _celery(config().redis_url)
    try:
        with celery.connection_for_write(transport_options={"socket_timeout": 2, "max_retries": 0}) as broker:
            celery.send_task(_TASK, (order.key, order.run), connection=broker, retry=False)
    except (OperationalError, RedisError, OSError):
        return False
    return True


def work() -> None:
    """Take jobs until stopped. Threads suffice, since each job runs in a process of its own."""
    if not config().redis_url:
        raise InputError(
            "A worker needs ONEPRICE_REDIS_URL. On one machine, the dashboard runs its own jobs."
        )
    require_installed()
    options = ["--pool=threads", f"--concurrency={config().workers}", "--without-mingle", "--without-gossip"]
    _celery(config().redis_url).worker_main(["worker", "--loglevel=INFO", *options])
