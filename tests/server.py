"""A real One Price server on loopback, for tests and benchmarks."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support import ROOT, SHARED_DATA


@dataclass
class Site:
    url: str  # with no final slash
    home: Path
    process: subprocess.Popen
    log_path: Path

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")


def environment(home, gated=False, **settings):
    """`settings` are ONEPRICE_ variables, named in lower case. `gated` adds the analysis in tests/gated."""
    search_path = os.pathsep.join([str(ROOT / "tests" / "gated"), str(ROOT)]) if gated else ""
    settings = {"home": home, "sources": SHARED_DATA, "offline": 1, "shared": 1, **settings}
    variables = {f"ONEPRICE_{name.upper()}": str(value) for name, value in settings.items()}
    return {**os.environ, "PYTHONPATH": search_path, **variables}


def eventually(check, seconds=120):
    """Wait for `check` to return something true, and return it."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def process(*arguments, **options):
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, **options) as started:
        try:
            yield started
        finally:
            started.kill()


def draw_request(link):
    """What the browser posts to /_dash-update-component for the top of a page."""
    outputs = [("menu", "children"), ("top", "children"), ("drawn", "data")]
    return {
        "output": ".." + "...".join(f"{name}.{part}" for name, part in outputs) + "..",
        "outputs": [{"id": name, "property": part} for name, part in outputs],
        "inputs": [{"id": "address", "property": "visit", "value": {"href": link, "number": 1}}],
        "changedPropIds": ["address.visit"],
    }


def rest_request(link):
    """The same for the sections after the first."""
    drawn = {"visit": {"href": link, "number": 1}, "more": True}
    return {
        "output": "rest.children",
        "outputs": {"id": "rest", "property": "children"},
        "inputs": [{"id": "drawn", "property": "data", "value": drawn}],
        "changedPropIds": ["drawn.data"],
    }


@contextmanager
def running_site(home, command=(sys.executable, str(ROOT / "app.py")), cwd=ROOT, popen=None, **settings):
    with tempfile.TemporaryDirectory() as scratch, open(Path(scratch, "server.log"), "w") as log:
        arguments = [*command, "--port", "0", "--no-browser"]
        env = environment(home, **settings)
        with subprocess.Popen(
            arguments, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=log, text=True, **(popen or {})
        ) as server:
            try:
                announced = re.search(r"http://\S+", server.stdout.readline())
                assert announced, Path(log.name).read_text()
                yield Site(announced[0].rstrip("/"), Path(home), server, Path(log.name))
            finally:
                server.kill()
