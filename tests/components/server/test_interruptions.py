"""What laptops do to a job: sleep, a file held open by Windows, Ctrl-C, and being started twice."""

import mimetypes
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from components.server.jobs import board, supervisor
from tests.components.server.test_own_work import upload
from tests.components.server.visitors import Visitor, has_ended, runs_of
from tests.server import environment, eventually, running_site
from tests.support import ROOT


@pytest.fixture
def order(home):
    order = board.Order("key", "run", board.Task("england-simulated"), 1.0, ())
    board.write_order(order)
    board.write_state(order, board.State("queued"))
    return order


def test_a_job_outlives_a_weekend_of_sleep(order, monkeypatch):
    seen, now = [], time.time

    def sleep_and_look(_order):
        board.write_state(order, board.State("running"))
        monkeypatch.setattr(time, "time", lambda: now() + 3 * 24 * 3600)
        board.forget_old_jobs()
        seen.append(board.read_state("key").stage)
        return board.State("done")

    monkeypatch.setattr(supervisor, "_run", sleep_and_look)
    supervisor.supervise("key", "run")
    assert seen == ["running"] and board.read_state("key").stage == "done"


def test_the_last_write_waits_for_windows_to_let_go_and_a_job_sent_twice_runs_once(order, monkeypatch):
    replace, refusals, runs = os.replace, [], []

    def refusing(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    def run(_order):
        runs.append(1)
        refusals.extend([PermissionError(13, "Access is denied")] * 5)
        return board.State("done")

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(supervisor, "_run", run)
    for _ in range(2):
        supervisor.supervise("key", "run")
    assert board.read_state("key").stage == "done" and runs == [1]


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(serve, monkeypatch):
    client = serve()
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    urls = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    found = {(re.search(r"\.(\w+)(\?|$)", url)[1], client.get(url).mimetype) for url in urls}
    assert found == {("js", "text/javascript"), ("css", "text/css")}


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
def test_a_laptop_session_from_a_second_start_to_ctrl_c(home):
    upload("Rye from yesterday")
    # As a terminal starts it: in a process group of its own, and open to Ctrl-C even if the tests are not.
    terminal = {"process_group": 0, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with running_site(home, popen=terminal, gated=True, shared=0) as site:
        visitor = Visitor(site)
        key = visitor.start(1)
        assert "Rye from yesterday" in visitor.draw("/work")
        visitor.session.headers["X-Forwarded-For"] = "192.0.2.1"  # the real server must not strip it
        assert "Rye from yesterday" not in visitor.draw("/work")

        opener = f"{sys.executable} -c \"import sys; print('opened', sys.argv[1])\" %s"
        env = environment(home, shared=0) | {"BROWSER": opener}
        again = subprocess.run([sys.executable, ROOT / "app.py"], env=env, capture_output=True, timeout=120)
        assert again.returncode == 0 and f"opened {site.url}/" in again.stdout.decode()

        visitor.wait_for(key, previews=1)
        os.killpg(site.process.pid, signal.SIGINT)
        site.process.wait(60)
        eventually(lambda: has_ended(runs_of(site, 1)[0]))
        assert site.log == ""
