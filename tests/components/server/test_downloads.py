import io
import os
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pandas as pd
import pytest

from components.server import exporting
from components.server.hosting import turns
from components.server.jobs import board, queue
from components.server.routes import files_out
from components.sharing import downloads
from engine.files import write_atomically
from tests.server import eventually

TABLE = "/download/pairs/main/pairs--pairs.{}?data=england-simulated"
LATER = {"Prefer": "respond-async"}


@pytest.fixture
def ordered(monkeypatch):
    """Jobs that were ordered and that nobody runs."""
    orders = []
    monkeypatch.setattr(queue, "_dispatch", orders.append)
    monkeypatch.setattr(board, "STALE_SECONDS", 1e9)
    return orders


def finish(order):
    exporting.make(order.key, order.task.export)
    board.write_state(order, board.State("done"))


def test_a_large_table_is_one_cached_job_and_holds_what_a_small_one_would(serve, ordered, monkeypatch):
    client = serve()
    at_once = client.get(TABLE.format("xlsx"), headers=LATER)
    assert at_once.status_code == 200 and not ordered
    monkeypatch.setitem(downloads.SMALL_CELLS, "xlsx", 10)
    replies = [client.get(TABLE.format("xlsx"), headers=LATER) for _ in range(3)]
    assert {reply.status_code for reply in replies} == {202} and len(ordered) == 1
    finish(ordered[0])
    for reply in client.get(replies[0].json["file"]), client.get(TABLE.format("xlsx")):
        assert reply.headers["Content-Disposition"] == at_once.headers["Content-Disposition"]
        pd.testing.assert_frame_equal(
            *(pd.read_excel(io.BytesIO(r.data), engine="calamine") for r in (reply, at_once))
        )
    assert len(ordered) == 1


def test_a_file_that_lacks_an_unfinished_result_is_not_served_again(serve, ordered):
    client = serve()
    for _ in range(2):
        client.post(
            "/api/report", json={"links": ["/ripples?start=1771&end=1772&frequency=monthly"]}, headers=LATER
        )
        finish(ordered[-1])
    assert len(ordered) == 2


def test_plain_clients_wait_in_bounded_numbers_and_one_that_leaves_frees_its_thread(serve, ordered):
    server, left = serve().application, threading.Event()

    def ask():
        leaving = {"waitress.client_disconnected": left.is_set}
        return server.test_client().post("/api/report", json={"links": ["/prices"]}, environ_base=leaving)

    with ThreadPoolExecutor(files_out.MAX_WAITING_CLIENTS) as pool:
        patient = [pool.submit(ask) for _ in range(files_out.MAX_WAITING_CLIENTS)]
        eventually(lambda: not files_out._waiting._value)
        refusal = ask()
        left.set()
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "30") and len(ordered) == 1
    assert all(asked.done() for asked in patient) and board.read_state(ordered[0].key).active


def test_heavy_requests_beyond_the_queue_are_refused_while_health_answers(serve, monkeypatch):
    client = serve()
    monkeypatch.setattr(turns, "_admitted", threading.Semaphore(0))
    assert client.get(TABLE.format("csv")).status_code == 503
    assert client.get("/healthz").status_code == 200


def test_a_visitors_backup_holds_only_their_own_uploads(serve, ordered):
    from tests.components.server.test_own_work import upload

    client = serve()
    client.get("/")
    mine, _ = upload("Mine", client.get_cookie("oneprice-owner").value), upload("Theirs")
    reply = client.post("/api/backup", headers=LATER)
    finish(ordered[0])
    names = zipfile.ZipFile(io.BytesIO(client.get(reply.json["file"]).data)).namelist()
    assert sorted(names) == ["oneprice-backup.json", f"uploads/{mine}.oneprice"]


def test_old_files_give_way_to_new_ones(serve, ordered, monkeypatch):
    serve(cache_mb=1)
    for key, age in {"a" * 40: 3000, "b" * 40: 2000}.items():
        write_atomically(exporting.path_of(key), bytes(600_000))
        os.utime(exporting.path_of(key), (time.time() - age,) * 2)
    exporting.sweep()
    assert [exporting.path_of(letter * 40).exists() for letter in "ab"] == [False, True]


def test_only_its_owner_gets_an_uploads_workbook_and_only_on_asking(serve, ordered):
    from tests.components.server.test_own_work import upload

    book, workbook = openpyxl.Workbook(), io.BytesIO()
    book.create_sheet("Salaries").sheet_state = "hidden"
    book.save(workbook)
    ann = serve()
    bob = ann.application.test_client()
    ann.get("/")
    dataset = upload("Hers", ann.get_cookie("oneprice-owner").value, workbook.getvalue())
    link = {"link": f"/prices?data={dataset}"}

    def zip_for(visitor, **asked):
        reply = visitor.post("/api/replication", json=link | asked, headers=LATER)
        if reply.status_code == 202:
            finish(ordered[-1])
            reply = visitor.get(reply.json["file"])
        return reply

    def holds_workbook(reply):
        stored = zipfile.ZipFile(io.BytesIO(reply.data)).read(f"data/{dataset}.oneprice")
        return "originals/0" in zipfile.ZipFile(io.BytesIO(stored)).namelist()

    assert ann.post("/api/originals", json=link).json["files"][0]["sheets"] == ["Sheet", "Salaries (hidden)"]
    assert holds_workbook(zip_for(ann, originals=True)) and not holds_workbook(zip_for(ann))
    assert not holds_workbook(his := zip_for(bob))
    assert "go" in bob.post("/api/restore", data=his.data).json  # which does not make the files his
    assert zip_for(bob, originals=True).status_code == 403
    assert bob.post("/api/originals", json=link).json["files"] == []
