"""Changes to studies, and deleting one's own work."""

import flask

from components.server.routes.bodies import body
from components.studies.actions import respond
from components.studies.asking import Asked
from engine.datasets.studies.study import MAX_BYTES

routes = flask.Blueprint("studies", __name__)


@routes.post("/api/studies/<action>")
def act(action: str) -> flask.Response:
    flask.request.max_content_length = MAX_BYTES
    return respond(action, body(Asked))
