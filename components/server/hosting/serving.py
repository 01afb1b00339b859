"""The production server. Waitress runs alike on Linux, macOS and Windows."""

import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from typing import Any

import waitress
from filelock import FileLock, Timeout

from components.link import MAX_LINK_LENGTH, site_url
from components.server.cache import code_version, digest_key
from components.server.hosting.config import MAX_ARCHIVE_BYTES, MAX_OWN_ARCHIVE_BYTES, config
from components.server.hosting.own_computer import PRIVATE_PORT, is_loopback
from components.server.hosting.turns import MAX_FOLLOWING, MAX_WAITING, MAX_WORKING
from engine.errors import InputError
from engine.files import home

DEFAULT_PORTS = range(8050, 8070)
THREADS = MAX_WORKING + MAX_WAITING + MAX_FOLLOWING + 24  # most only ever wait
OTHER_VERSION = "It is another version than the one now installed. Stop it and start again to use this one."


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in DEFAULT_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except (OSError, OverflowError) as failure:
            reason = getattr(failure, "strerror", None) or failure
    raise InputError(f"Cannot listen on {host}, port {candidate}: {reason}. Choose another with --port.")


class _Register:
    """The servers that run on this machine with this home and these settings. Each holds its own file lock,
    so one that was killed leaves no false entry."""

    def __init__(self, host: str) -> None:
        self.folder = home() / "jobs" / "servers" / digest_key(socket.gethostname(), host, config())[:12]
        self.version = digest_key(code_version("engine"), code_version("components"))

    def door(self) -> Any:
        """Held while starting, since a double click may well start two at once."""
        return FileLock(self.folder / "starting").acquire(timeout=10)

    def running(self) -> Iterator[tuple[int, str]]:
        for path in sorted(self.folder.glob("*.port")):
            try:
                with FileLock(path.with_suffix(".lock")).acquire(timeout=0):
                    path.unlink()
            except Timeout:
                yield int(path.stem), path.read_text()

    def enter(self, port: int) -> Any:
        lock = FileLock(self.folder / f"{port}.lock").acquire(timeout=1)
        (self.folder / f"{port}.port").write_text(self.version)
        return lock


def _url(host: str, port: int) -> str:
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return f"http://{shown}:{port}{site_url('/')}"


def _claim_port(host: str, port: int | None, held: ExitStack, open_browser: bool) -> socket.socket | None:
    """A socket to serve on, or None if such a server is running already and has been shown instead."""
    register = _Register(host)
    with ExitStack() as starting:
        found = None
        with suppress(OSError):  # with nowhere to write, a second start is a second server
            starting.enter_context(register.door())
            found = next((entry for entry in register.running() if port in (None, entry[0])), None)
        if found is None:
            listener = _listen(host, port)
            with suppress(OSError):
                held.enter_context(register.enter(listener.getsockname()[1]))
            return listener
    print(f"One Price is already running at {_url(host, found[0])}", flush=True)
    if found[1] != register.version:
        print(OTHER_VERSION, file=sys.stderr)
    if open_browser:
        webbrowser.open(_url(host, found[0]))
    return None


def serve(build_server: Callable[[], Any], host: str, port: int | None, *, open_browser: bool) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    if config().redis_url:
        from components.server.jobs.cluster import require_installed

        require_installed()
    with ExitStack() as held:
        if (listener := _claim_port(host, port, held, open_browser)) is None:
            return
        port = int(listener.getsockname()[1])
        if open_browser:  # it starts while the app is built; its request waits on the open socket
            threading.Thread(target=webbrowser.open, args=(_url(host, port),), daemon=True).start()
        application, private = build_server(), is_loopback(host) and not config().for_others
        application.config[PRIVATE_PORT] = port if private else None
        server = waitress.create_server(
            application,
            sockets=[listener],
            threads=THREADS,
            connection_limit=400,
            ident="",
            # The app refuses sooner, with a better message.
            max_request_body_size=MAX_OWN_ARCHIVE_BYTES if private else int(1.2 * MAX_ARCHIVE_BYTES),
            max_request_header_size=3 * MAX_LINK_LENGTH,  # the address, and the same again as the referrer
            channel_request_lookahead=1,  # so that a request can tell that its client has left
            clear_untrusted_proxy_headers=False,  # they betray a proxy; only ONEPRICE_PROXIES trusts them
        )
        from components.server.housekeeping import keep_house

        threading.Thread(target=keep_house, daemon=True).start()
        print(f"One Price is at {_url(host, port)} (Ctrl+C stops it)", flush=True)
        server.run()
