"""Checks on every request (host, origin, password) and the headers on every response."""

import hmac
import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

import flask
from dash import Dash
from werkzeug.middleware.proxy_fix import ProxyFix

from components.link import MAX_LINK_LENGTH, site_url
from components.server.hosting import guards, visitor
from components.server.hosting.config import config

MAX_REQUEST_BYTES = 25_000_000  # the routes that take files set their own limit
WRONG_PASSWORDS_PER_HOUR = 30
_TYPES = {"js": "text/javascript", "mjs": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def _refusal(text: str, status: int, **headers: str) -> flask.Response:
    return flask.Response(text, status, headers, mimetype="text/plain")


def _hostname(host: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return ""


def _is_our_host(host: str) -> bool:
    """A name that we do not know may be another site's, pointed at this address to get round its origin."""
    name = _hostname(host)
    if name and name in ("localhost", socket.gethostname().lower(), *map(_hostname, config().hosts)):
        return True
    with suppress(ValueError):
        return bool(ipaddress.ip_address(name))
    return False


def _is_same_origin(request: flask.Request) -> bool:
    if request.headers.get("Sec-Fetch-Site", "same-origin") not in ("same-origin", "none"):
        return False
    origin = request.headers.get("Origin")
    # Browsers always send an origin when they post; scripts that send none carry nobody's cookies.
    return origin is None or origin.partition("://")[2].lower() in (request.host.lower(), *config().hosts)


def _password_refusal(request: flask.Request) -> flask.Response | None:
    if request.authorization is not None:
        offered = (request.authorization.password or "").encode()
        right = hmac.compare_digest(offered, config().password.encode())
        guards.limit_rate("wrong passwords", WRONG_PASSWORDS_PER_HOUR, counted=not right)
        if right:
            return None
    challenge = {"WWW-Authenticate": 'Basic realm="One Price", charset="UTF-8"'}
    return _refusal("This One Price needs its site password. Any user name will do.", 401, **challenge)


def _check_request() -> flask.Response | None:
    request = flask.request
    if request.path in ("/healthz", site_url("/healthz")):
        return None
    if not _is_our_host(request.host):
        return _refusal("This server does not know that host name. Add it to ONEPRICE_HOSTS.", 400)
    if len(request.query_string) > MAX_LINK_LENGTH:
        return _refusal(f"This address is longer than the limit of {MAX_LINK_LENGTH:,} characters.", 414)
    if request.method not in ("GET", "HEAD", "OPTIONS") and not _is_same_origin(request):
        return _refusal("This request came from another site, so it was refused.", 403)
    return _password_refusal(request) if config().password else None


def _correct_type(response: flask.Response) -> None:
    """Flask asks the Windows registry, which may call a script plain text. Browsers then refuse to run it."""
    path = flask.request.path
    if response.status_code == 200 and path.startswith((site_url("/assets/"), site_url("/_dash-component-"))):
        response.mimetype = _TYPES.get(path.rpartition(".")[2]) or response.mimetype or "text/plain"


def protect(dashboard: Dash) -> None:
    server = dashboard.server
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    if hops := config().proxies:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=hops, x_proto=1, x_host=1)
    headers = {
        "Content-Security-Policy": _POLICY.format(scripts=" ".join(dashboard.csp_hashes())),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",  # a link is the key to an upload
    }

    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(headers)
        _correct_type(response)
        return visitor.remember_owner(response)

    server.before_request_funcs.setdefault(None, []).insert(0, _check_request)
    server.after_request(add_headers)
