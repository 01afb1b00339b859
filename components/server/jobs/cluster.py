"""Jobs on other machines: Celery carries a job's key to a worker, which supervises it as the server would."""

from functools import lru_cache
from importlib.util import find_spec
from typing import Any

from components.server.hosting.config import config
from components.server.jobs.board import UNCLAIMED_SECONDS, Order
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


@lru_cache(maxsize=1)
def _redis(url: str) -> Any:
    import redis

    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=1)


def _receipt(order: Order) -> str:
    return f"oneprice-sent:{order.run}"


def send(order: Order) -> bool:
    """False if the broker cannot be reached."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    celery = _celery(config().redis_url)
    try:
        _redis(config().redis_url).set(_receipt(order), 1, ex=UNCLAIMED_SECONDS)
        with celery.connection_for_write(transport_options={"socket_timeout": 2, "max_retries": 0}) as broker:
            celery.send_task(_TASK, (order.key, order.run), connection=broker, retry=False)
    except (OperationalError, RedisError, OSError):
        return False
    return True


def still_holds(order: Order) -> bool:
    """A Redis that has restarted or been emptied has lost the job's receipt along with the job."""
    from redis import RedisError

    try:
        return bool(_redis(config().redis_url).exists(_receipt(order)))
    except (RedisError, OSError):
        return False


def work() -> None:
    """Take jobs until stopped. Threads suffice, since each job runs in a process of its own."""
    if not config().redis_url:
        raise InputError(
            "A worker needs ONEPRICE_REDIS_URL. On one machine, the dashboard runs its own jobs."
        )
    require_installed()
    options = ["--pool=threads", f"--concurrency={config().workers}", "--without-mingle", "--without-gossip"]
    _celery(config().redis_url).worker_main(["worker", "--loglevel=INFO", *options])
