"""Clearing away what has expired, whether or not anybody visits."""

import itertools
import logging
import time
from contextlib import suppress

from components.server import exporting, own_work
from components.server.hosting import guards, staging
from components.server.hosting.config import config
from components.server.jobs import board, queue
from engine.errors import InputError
from engine.files import remove_partial_files

log = logging.getLogger(__name__)
ROUND_SECONDS = 10
ROUNDS_BETWEEN_SWEEPS = 60


def sweep() -> None:
    staging.drop_expired()
    remove_partial_files()
    board.forget_old_jobs()
    exporting.sweep()
    guards.forget_old_tallies()
    with suppress(InputError):  # as on a busy server; the next sweep will do it
        own_work.purge_expired()


def keep_house() -> None:
    for round_number in itertools.count():
        try:
            if round_number % ROUNDS_BETWEEN_SWEEPS == 0:
                sweep()
            for order in board.orders() if config().redis_url else ():
                queue.resend_if_lost(order.key)
        except OSError as failure:
            log.warning("Old files could not be cleared away: %s", failure)
        time.sleep(ROUND_SECONDS)
