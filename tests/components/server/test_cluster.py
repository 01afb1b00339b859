"""Two web processes, a Celery worker and a real Redis, all on loopback."""

import shutil
import sys
from contextlib import ExitStack, suppress

import psutil
import redis

from tests.components.server.visitors import Visitor, has_ended, open_gate, runs_of
from tests.server import environment, eventually, free_port, process, running_site
from tests.support import ROOT, require


def answers(client):
    with suppress(redis.RedisError):
        return client.ping()


def test_cache_and_jobs_are_shared_and_outlive_redis_and_a_killed_worker(tmp_path):
    require(shutil.which("redis-server"), "redis-server")
    port = free_port()
    settings = {"gated": True, "workers": 1, "redis_url": f"redis://127.0.0.1:{port}/0"}
    client = redis.Redis("127.0.0.1", port)
    with ExitStack() as running:
        options = "--bind", "127.0.0.1", "--port", str(port), "--save", ""
        broker = running.enter_context(process("redis-server", *options, cwd=tmp_path))
        eventually(lambda: answers(client))
        command = sys.executable, str(ROOT / "app.py"), "worker"
        worker = running.enter_context(process(*command, env=environment(tmp_path, **settings)))
        site, other = (running.enter_context(running_site(tmp_path, **settings)) for _ in range(2))
        one, two = Visitor(site), Visitor(other)
        eventually(lambda: len(client.keys("oneprice-workers:*")) == 2)

        open_gate(site, 1)
        assert "Through gate 1" in one.draw("/gated?gate=1&estimate=0")
        assert "Through gate 1" in two.draw("/gated?gate=1&estimate=0&events=1800:other")
        assert len(runs_of(site, 1)) == 1
        assert client.keys("oneprice:*") and not list((tmp_path / "cache" / "entries").iterdir())

        key = one.start(2)
        assert two.start(2) == key
        two.wait_for(key, stage="running", previews=1)
        assert [psutil.Process(pid).ppid() for pid in runs_of(site, 2)] == [worker.pid]
        open_gate(site, 2)
        one.wait_for(key, stage="done")
        assert "Through gate 2" in two.draw("/gated?gate=2")

        sent = one.ask("POST", "/api/attachments", data=b"market,year\n").json()["id"]
        assert (other.home / "attachments" / sent).read_bytes() == b"market,year\n"

        psutil.Process(worker.pid).suspend()  # so that the second job, at least, waits in Redis
        waiting = [one.start(gate) for gate in (5, 6)]
        assert client.llen("oneprice-jobs")
        broker.kill()
        broker.wait()
        broker = running.enter_context(process("redis-server", *options, cwd=tmp_path))
        eventually(lambda: answers(client))
        psutil.Process(worker.pid).resume()
        for gate, key in zip((5, 6), waiting, strict=True):
            open_gate(site, gate)
            assert two.start(gate) == key
            two.wait_for(key, stage="done")
            assert len(runs_of(site, gate)) == 1

        one.wait_for(long_fit := one.start(7), stage="running")
        behind_it = one.start(8)
        assert one.ask("POST", "/api/backup").content.startswith(b"PK")  # it does not wait for the fits
        assert one.state(behind_it)["stage"] == "sent" and "No worker" not in site.log
        children = psutil.Process(worker.pid).children()
        worker.kill()
        eventually(lambda: all(has_ended(child.pid) for child in children))
        open_gate(site, 8)
        assert one.ask("POST", "/api/backup").content.startswith(b"PK")  # with no worker left, it runs here
        assert "killed" in one.wait_for(long_fit, stage="failed")["message"]
        one.wait_for(behind_it, stage="done")

        broker.kill()
        broker.wait()
        for gate in (3, 4):
            open_gate(site, gate)
        assert "Through gate 3" in one.draw("/gated?gate=3&estimate=0")
        two.wait_for(two.start(4), stage="done")
        assert "Through gate 4" in one.draw("/gated?gate=4")
