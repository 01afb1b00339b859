"""Who is asking. There are no accounts: a random cookie marks a browser's uploads and jobs as its own."""

import re
import secrets

import flask

from components.server.hosting.config import config

COOKIE = "oneprice-owner"
_LIFETIME_SECONDS = 400 * 24 * 3600  # the most that browsers allow; every visit renews it


def owner() -> str:
    if "owner" not in flask.g:
        token = flask.request.cookies.get(COOKIE, "")
        flask.g.owner = token if re.fullmatch(r"[0-9a-f]{32}", token) else secrets.token_hex(16)
    return flask.g.owner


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
