"""The child process of one job. It reports to its supervisor in lines of JSON."""

import json
import os
import sys
import traceback
from contextlib import suppress
from typing import Any

from components.server.hosting.guards import storage_failure
from components.server.jobs import board
from components.server.jobs.queue import request_for
from components.server.jobs.supervisor import die_with, kill_tree
from components.server.results import preliminary_path, store_result
from engine.core import progress
from engine.core.result import Result
from engine.datasets import fetch
from engine.errors import InputError
from engine.files import write_atomically


def main(key: str, supervisor_pid: str) -> int:
    reports = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # whatever a library prints must not mix with the reports
    die_with(int(supervisor_pid))
    order = board.read_order(key)
    if order is None:
        return 1
    request, previews = None, 0

    def say(**facts: Any) -> None:
        try:
            reports.write(json.dumps(facts) + "\n")
        except OSError:  # the supervisor has gone
            kill_tree(os.getpid())

    def relay(fraction: float, message: str, preliminary: Result | None) -> None:
        nonlocal previews
        if preliminary is not None and request is not None:
            stamped = request.analysis.stamp(preliminary, request.dataset, request.settings)
            with suppress(OSError):  # a preview is not worth the fit
                write_atomically(preliminary_path(key), stamped.to_bytes())
                previews += 1
        say(fraction=fraction, message=message, previews=previews)

    try:
        with progress.listening(relay):
            if order.task.export:
                from components.server import exporting

                exporting.make(key, order.task.export)
                return 0
            if not order.task.analysis:
                fetch(order.task.dataset)
                return 0
            request = request_for(order.task)
            if request.key != key:
                raise InputError(
                    "The worker runs another version of One Price than the dashboard. Restart both."
                )
            if store_result(request, request.run().to_bytes()):
                return 0
            say(error="The result could not be stored: the disk is full, or the cache is too small.")
    except InputError as refusal:
        say(error=str(refusal))
    except OSError as failure:
        say(error=storage_failure(failure))
    except MemoryError:
        say(error="The server ran out of memory. Choose a shorter period or fewer markets.")
    except Exception:
        traceback.print_exc()
        say(error="One Price met a fault of its own. The server's log has the details.")
    return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
