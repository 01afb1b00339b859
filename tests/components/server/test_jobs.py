from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from components.server.jobs import board
from components.server.jobs.supervisor import seconds_left
from tests.components.server.visitors import Visitor, has_ended, open_gate, runs_of
from tests.server import eventually, running_site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with running_site(tmp_path_factory.mktemp("jobs"), gated=True, workers=1) as running:
        yield running


def test_identical_jobs_are_joined_others_wait_and_pages_still_answer(site):
    first, second = Visitor(site), Visitor(site)
    assert '"Job"' in first.draw("/gated?gate=1")
    assert not list((site.home / "jobs").glob("*.order")), "opening a link starts nothing"
    key = first.start(1)
    assert second.start(1) == key
    state = first.wait_for(key, stage="running", previews=1)
    assert (state["fraction"], state["message"]) == (0.5, "At the gate") and state["seconds_left"] > 0
    waiting = first.start(2)
    assert "Near gate 1" in second.draw("/gated?gate=1")
    assert first.state(waiting)["stage"] == "queued" and not runs_of(site, 2)

    first.ask("DELETE", f"/api/jobs/{key}")  # the second visitor still wants it
    assert first.state(key)["stage"] == "running" and not first.state(key)["mine"]
    open_gate(site, 1)
    second.wait_for(key, stage="done")
    assert "Through gate 1" in first.draw("/gated?gate=1") and len(runs_of(site, 1)) == 1

    first.wait_for(waiting, previews=1)
    second.ask("DELETE", f"/api/jobs/{waiting}")  # not theirs to cancel
    assert first.state(waiting)["stage"] == "running"
    assert first.ask("DELETE", f"/api/jobs/{waiting}").json()["stage"] == "new"
    eventually(lambda: has_ended(runs_of(site, 2)[0]))


def test_a_killed_worker_fails_clearly_and_can_be_retried(site):
    visitor = Visitor(site)
    key = visitor.start(3)
    visitor.wait_for(key, previews=1)
    psutil.Process(runs_of(site, 3)[0]).kill()
    assert "killed" in visitor.wait_for(key, stage="failed")["message"]
    assert "Near gate" not in visitor.draw("/gated?gate=3")
    open_gate(site, 3)
    visitor.wait_for(visitor.start(3), stage="done")
    assert "Through gate 3" in visitor.draw("/gated?gate=3")


def test_a_refusal_inside_a_job_is_its_message(site):
    visitor = Visitor(site)
    assert (
        visitor.wait_for(visitor.start(4, refuse="true"), stage="failed")["message"] == "The gate is locked."
    )


def test_work_beyond_the_limit_is_refused(site):
    visitor = Visitor(site)
    refusal = visitor.submit(5, estimate="1e9")
    assert refusal.status_code == 400 and "more than this server allows" in refusal.text
    assert "more than this server allows" in visitor.draw("/gated?gate=5&estimate=1e9")


def test_identical_concurrent_requests_compute_once(site):
    with ThreadPoolExecutor(5) as pool:
        # The links differ, so that it is the result that is shared and not the drawn section.
        links = [f"/gated?gate=6&estimate=0&events=1800:{n}" for n in range(5)]
        pages = pool.map(lambda link: Visitor(site).draw(link), links)
        eventually(lambda: runs_of(site, 6))
        open_gate(site, 6)
        assert all("Through gate 6" in page for page in pages)
    assert len(runs_of(site, 6)) == 1


def test_a_job_dies_with_its_server_and_results_survive_a_restart(tmp_path):
    with running_site(tmp_path, gated=True) as site:
        open_gate(site, 1)
        Visitor(site).draw("/gated?gate=1&estimate=0")
        Visitor(site).wait_for(Visitor(site).start(2), previews=1)
    eventually(lambda: has_ended(runs_of(site, 2)[0]))
    with running_site(tmp_path, gated=True) as site:
        assert "Through gate 1" in Visitor(site).draw("/gated?gate=1&estimate=0&events=1800:new")
    assert len(runs_of(site, 1)) == 1


def test_a_job_whose_supervisor_has_gone_quiet_has_failed(home, monkeypatch):
    order = board.Order("key", "run", board.Task("england-simulated"), 1.0, ())
    board.write_order(order)
    board.write_state(order, board.State("running"))
    assert board.read_state("key").stage == "running"
    monkeypatch.setattr(board, "STALE_SECONDS", -1)
    assert board.read_state("key") == board.State("failed", message=board.STOPPED)


def test_time_left_moves_from_the_estimate_to_the_observed_pace():
    assert seconds_left(100, 10, 0) == 90
    assert seconds_left(100, 200, 0.5) == 200
