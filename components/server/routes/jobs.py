"""Starting, following and cancelling jobs."""

from dataclasses import asdict
from typing import Any

import flask
from pydantic import BaseModel

from components.server.hosting.visitor import owner
from components.server.jobs import board, queue
from components.server.routes.bodies import body, checked_key

routes = flask.Blueprint("jobs", __name__)


class _JobBody(BaseModel):
    dataset: str
    analysis: str = ""
    settings: dict[str, str] = {}


@routes.post("/api/jobs")
def start_job() -> dict[str, Any]:
    return job_state(queue.start(board.Task(**dict(body(_JobBody))), owner()))


@routes.route("/api/jobs/<key>", methods=["GET", "DELETE"])
def job_state(key: str) -> dict[str, Any]:
    checked_key(key)
    if flask.request.method == "DELETE":
        queue.cancel(key, owner())
    queue.resend_if_lost(key)
    return {"key": key, **asdict(board.read_state(key)), "mine": queue.is_owner(key, owner())}
