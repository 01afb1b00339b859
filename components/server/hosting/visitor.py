"""Who is asking. There are no accounts: a random cookie marks a browser's uploads and jobs as its own."""

import re
import secrets

import flask

from components.server.hosting.config import config
from components.server.hosting.own_computer import comes_from_owner
from engine.datasets.deleting import ANYBODY

COOKIE = "oneprice-owner"
_LIFETIME_SECONDS = 400 * 24 * 3600  # the most that browsers allow; every visit renews it


def owner() -> str:
    if "owner" not in flask.g:
        token = flask.request.cookies.get(COOKIE, "")
        flask.g.owner = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
    return flask.g.owner


def is_own_computer() -> bool:
    """Whether the visitor sits at the computer that runs One Price, so that everything stored is theirs."""
    if "own_computer" not in flask.g:
        flask.g.own_computer = comes_from_owner(flask.request)
    return flask.g.own_computer


def acting_owner() -> str:
    """Whose work the visitor may change: everybody's on their own computer."""
    return ANYBODY if is_own_computer() else owner()


def remember_owner(response: flask.Response) -> flask.Response:
    if response.mimetype == "text/html" or "owner" in flask.g:
        response.set_cookie(
            COOKIE,
            owner(),
            max_age=_LIFETIME_SECONDS,
            path=config().prefix or "/",
            secure=flask.request.is_secure,
            httponly=True,
            samesite="Lax",
        )
    return response
