"""One Price: builds the Dash app, exposes the WSGI server as `app:server`, and is the `oneprice` command."""

import os
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

# Processes that each run several BLAS threads slow one another many times over. Set before NumPy loads.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")

if TYPE_CHECKING:
    from dash import Dash


def create_app() -> "Dash":
    from components.frame import shell
    from components.server import routes
    from components.server.hosting import security

    dashboard = shell.build()
    routes.register(dashboard)
    security.protect(dashboard)
    return dashboard


_app = cache(create_app)


def __getattr__(name: str) -> Any:
    """Build `app` and `server` on first use, so that `oneprice read` and `run` need not load Dash."""
    if name not in ("app", "server"):
        raise AttributeError(name)
    return _app() if name == "app" else _app().server


def main() -> int:
    try:
        from components import command_line
    except KeyboardInterrupt:  # the libraries take a few seconds to load
        return 130
    return command_line.main(sys.argv[1:], lambda: _app().server)


if __name__ == "__main__":
    sys.exit(main())
