import os
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from components.command_line import main
from components.link import Address
from components.server import exporting, own_work
from components.server.hosting import own_computer, staging
from components.server.hosting.own_computer import PRIVATE_PORT
from components.sharing import backup, short_links
from components.sharing.exports import Export
from engine.core.attachments import load_attachment, save_attachment
from engine.core.kept import keep, kept_path, read_result, result_key
from engine.core.result import Result
from engine.datasets import all_uploads, list_uploads, load_dataset, save_upload, upload_originals
from engine.errors import InputError
from engine.methods import find_analysis
from engine.panel import About
from tests.server import draw_request
from tests.support import integrated_logs, make_panel

ORIGINAL = b"date,Secretville\n1800,1\n"


def upload(title, owner="somebody", original=ORIGINAL):
    logs = integrated_logs(60, 3, np.random.default_rng(0))
    panel = make_panel(logs, markets=("Secretville", "B", "C"))
    return save_upload(replace(panel, about=About(title=title)), {"a.csv": original}, {}, owner)


def keep_a_fit(dataset_id, **values):
    analysis, panel = find_analysis("transmission"), load_dataset(dataset_id)
    settings = analysis.resolve(panel, values)
    key = result_key(analysis.name, analysis.kept, settings.edited(panel), settings)
    fit = analysis.stamp(Result({"fit": pd.DataFrame({"x": [1.5]})}, 1), panel, settings)
    keep(key, fit.to_bytes())
    return kept_path(key)


def listing(client, **request):
    return client.post("/_dash-update-component", json=draw_request("/work"), **request).text


@pytest.fixture
def laptop(serve):
    client = serve()
    client.application.config[PRIVATE_PORT] = 80
    return client


def test_on_ones_own_computer_every_upload_is_listed_without_cookies(laptop):
    upload("Rye of another browser"), upload("Oats of no browser", None)
    for host in ("localhost", "127.0.0.1", "[::1]"):
        page = listing(laptop, headers={"Host": host, "Origin": f"http://{host}"})
        assert "Rye of another browser" in page and "Oats of no browser" in page


@pytest.mark.parametrize(
    "sign",
    [
        {"headers": {"X-Forwarded-For": "127.0.0.1"}},
        {"headers": {"Forwarded": "for=192.0.2.1"}},
        {"headers": {"X-Real-IP": "192.0.2.1"}},
        {"headers": {"Via": "1.1 proxy"}},
        {"headers": {"Host": "localhost:8080"}},
        {"headers": {"Host": "192.0.2.7"}},
        {"headers": {"Referer": "https://history.example/"}},
        {"environ_overrides": {"SERVER_PROTOCOL": "HTTP/1.0"}},
        {"environ_overrides": {"REMOTE_ADDR": "192.0.2.1"}},
    ],
    ids=str,
)
def test_any_sign_of_a_proxy_keeps_uploads_private(laptop, sign):
    upload("Private rye")
    page = listing(laptop, **sign)
    assert "server is shared" in page and "Private rye" not in page


@pytest.mark.parametrize("setting", ["SHARED", "HOSTS", "PROXIES", "READ_ONLY"])
def test_any_hosting_setting_keeps_uploads_private(laptop, monkeypatch, setting):
    upload("Private rye")
    monkeypatch.setenv(f"ONEPRICE_{setting}", "1")
    assert "Private rye" not in listing(laptop)


def test_another_wsgi_server_is_shared_and_a_visitor_cannot_delete_others_uploads(serve):
    client, dataset_id = serve(), upload("Private rye")
    assert "Private rye" not in listing(client)
    with client.application.test_request_context(), pytest.raises(InputError, match="Only the browser"):
        own_work.delete(dataset_id)


@pytest.mark.skipif(not os.path.exists("/proc/net/tcp"), reason="only Linux says who is connecting")
def test_a_local_connection_from_another_account_is_recognised(monkeypatch):
    import socket

    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        with socket.create_connection(("127.0.0.1", port)) as connection:
            ports = connection.getsockname()[1], port
            assert not own_computer._from_another_account(*ports)
            monkeypatch.setattr(os, "geteuid", lambda: 54321)
            assert own_computer._from_another_account(*ports)


def test_delete_leaves_no_trace_and_spares_other_work(laptop, home):
    dataset_id, other = upload("Doomed"), staging.stage(b"another file")
    staging.stage(ORIGINAL)
    fits = [keep_a_fit(dataset_id), keep_a_fit(dataset_id, corrections="B,1801,1802,2")]
    spared = keep_a_fit("england-simulated")
    link = f"/pairs?data={dataset_id}"
    laptop.post("/api/links", json={"link": link})
    assert "Secretville" in laptop.post("/_dash-update-component", json=draw_request(link)).text
    exporting.make(
        "e" * 40,
        Export(
            kind="table", links=[link], section="main", item="pairs--pairs", format="csv"
        ).model_dump_json(),
    )

    assert main(["datasets", "--delete", dataset_id], None) == 0
    files = [path for path in home.rglob("*") if path.is_file()]
    traces = b"Secretville", dataset_id.encode()
    assert not [path for path in files if any(t in path.read_bytes() + bytes(path) for t in traces)]
    assert not any(fit.exists() for fit in fits) and not list((home / "cache" / "entries").iterdir())
    assert spared.exists() and staging.staged(other) == b"another file"


def test_a_fit_stays_while_the_same_prices_are_stored_under_another_title(home):
    first, second = upload("Draft"), upload("Final")
    fit = keep_a_fit(first)
    own_work.erase(first)
    assert fit.exists()
    own_work.erase(second)
    assert not fit.exists()


@pytest.fixture
def backed_up(home, tmp_path, monkeypatch):
    """A backup, and what went into it; ONEPRICE_HOME is then a new computer's."""
    ids = [upload("Råg"), upload("Oats", original=b"oats")]
    work = ids, save_attachment(b"side"), short_links.shorten(Address("/pairs")), keep_a_fit(ids[0]).stem
    assert main(["backup", str(tmp_path / "backup.zip")], None) == 0
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "new computer"))
    return tmp_path / "backup.zip", *work


def test_a_backup_restores_everything_on_a_new_computer(backed_up, capsys):
    path, ids, attachment, link, fit = backed_up
    already_there = upload("Barley")
    assert main(["restore", str(path)], None) == main(["datasets"], None) == 0
    assert [item.id for item in all_uploads()] == [already_there, *reversed(ids)]
    assert upload_originals(ids[0]) == {"a.csv": ORIGINAL} and load_attachment(attachment) == b"side"
    assert short_links.expand(link[3:]).path == "/pairs" and read_result(kept_path(fit)).table.x[0] == 1.5
    printed = capsys.readouterr().out
    assert f"{ids[0]},upload,Råg," in printed and "england-simulated,library," in printed


def test_a_shared_server_takes_datasets_from_a_backup_but_no_fits(backed_up, serve):
    path, ids, _, _, fit = backed_up
    client = serve()
    assert "only datasets" in client.post("/api/files", data=path.read_bytes()).json["said"]
    assert {item.id for item in list_uploads(client.get_cookie("oneprice-owner").value)} == set(ids)
    assert not kept_path(fit).exists()


def test_damage_to_a_backup_costs_only_the_damaged_dataset(backed_up):
    path, ids, *_ = backed_up
    content = bytearray(path.read_bytes())
    content[zipfile.ZipFile(path).getinfo(f"uploads/{ids[0]}.oneprice").header_offset + 500] ^= 1
    restored = backup.restore(bytes(content), None, trusted=True)
    assert not restored.whole and "“Råg”" in restored.said
    assert [item.id for item in all_uploads()] == [ids[1]]


def test_a_backup_never_overwrites_another_file_and_other_files_are_not_restored(home, tmp_path, capsys):
    (thesis := tmp_path / "thesis.zip").write_bytes(b"years of work")
    assert main(["backup", str(thesis)], None) == main(["restore", str(thesis)], None) == 2
    assert thesis.read_bytes() == b"years of work" and "not a whole" in capsys.readouterr().err
