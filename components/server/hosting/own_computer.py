"""Telling a historian at their own computer from a visitor to a shared server.

Coming from 127.0.0.1 proves nothing, since every request through a local proxy does. So all of these must
hold, and any doubt means a shared server.
"""

import ipaddress
import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import flask

from components.server.hosting.config import config

# Set only by `oneprice serve`, and only when it listens on loopback. Under another WSGI server it is absent.
PRIVATE_PORT = "private port"
_PROXY_HEADER = re.compile(r"forwarded|^via$|real-ip|(client|connecting)-ip|^x-original|^tailscale-", re.I)


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    return False


def _names_us(url: str, port: int) -> bool:
    with suppress(ValueError):
        parts = urlsplit(url)
        return is_loopback(parts.hostname or "") and (parts.port or 80) == port
    return False


def _from_another_account(their_port: int, our_port: int) -> bool:
    """Linux says whose program a local connection is. A proxy, or a colleague, has another account."""
    connection = re.compile(rf":{their_port:04X} \w+:{our_port:04X} 01 \S+ \S+ \S+ +(\d+) ")
    for table in ("tcp", "tcp6"):
        with suppress(OSError):
            if found := connection.search(Path("/proc/net", table).read_text()):
                return int(found[1]) != os.geteuid()
    return False


def comes_from_owner(request: flask.Request) -> bool:
    port = flask.current_app.config.get(PRIVATE_PORT)
    return (
        port is not None
        and not config().for_others
        and is_loopback(request.remote_addr or "")
        and _names_us(f"//{request.host}", port)
        and all(_names_us(request.headers[h], port) for h in ("Origin", "Referer") if h in request.headers)
        and not any(_PROXY_HEADER.search(name) for name, _ in request.headers)
        and request.environ.get("SERVER_PROTOCOL") != "HTTP/1.0"  # as a bare nginx speaks, and no browser
        and not _from_another_account(int(request.environ.get("REMOTE_PORT") or 0), port)
    )
