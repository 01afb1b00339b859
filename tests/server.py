"""A real One Price server on loopback, for tests and benchmarks."""

import os
import re
import subprocess
import sys
import tempfile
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


def environment(home, **settings):
    """`settings` are ONEPRICE_ variables, named in lower case."""
    settings = {"home": home, "sources": SHARED_DATA, "offline": 1, **settings}
    return {**os.environ, **{f"ONEPRICE_{name.upper()}": str(value) for name, value in settings.items()}}


@contextmanager
def running_site(home, command=(sys.executable, str(ROOT / "app.py")), cwd=ROOT, **settings):
    with tempfile.TemporaryDirectory() as scratch, open(Path(scratch, "server.log"), "w") as log:
        arguments = [*command, "--port", "0", "--no-browser"]
        env = environment(home, **settings)
        with subprocess.Popen(
            arguments, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=log, text=True
        ) as server:
            try:
                announced = re.search(r"http://\S+", server.stdout.readline())
                assert announced, Path(log.name).read_text()
                yield Site(announced[0].rstrip("/"), Path(home), server, Path(log.name))
            finally:
                server.kill()
