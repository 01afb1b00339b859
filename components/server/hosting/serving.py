"""The production server. Waitress runs alike on Linux, macOS and Windows."""

import logging
import socket
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

import waitress

from components.link import site_url
from components.server.hosting.config import config
from engine.errors import InputError
from engine.files import remove_partial_files

DEFAULT_PORTS = range(8050, 8070)
THREADS = 8


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in DEFAULT_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except (OSError, OverflowError) as failure:
            reason = getattr(failure, "strerror", None) or failure
    raise InputError(f"Cannot listen on {host}, port {candidate}: {reason}. Choose another with --port.")


def serve(build_server: Callable[[], Any], host: str, port: int | None, *, open_browser: bool) -> None:
    from engine.reading import MAX_FILE_BYTES

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    if config().redis_url:
        from components.server.jobs.cluster import require_installed

        require_installed()
    listener = _listen(host, port)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"http://{shown}:{listener.getsockname()[1]}{site_url('/')}"
    if open_browser:  # it starts while the app is built; its request waits on the open socket
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server = waitress.create_server(
        build_server(),
        sockets=[listener],
        threads=THREADS,
        connection_limit=400,
        ident="",
        max_request_body_size=2 * MAX_FILE_BYTES,  # the app refuses sooner, with a better message
        clear_untrusted_proxy_headers=not config().proxies,
    )
    threading.Thread(target=remove_partial_files, daemon=True).start()
    print(f"One Price is at {url} (Ctrl+C stops it)", flush=True)
    server.run()
