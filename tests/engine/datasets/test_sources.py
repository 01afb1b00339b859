"""Downloads, from a server of our own on loopback."""

import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from engine.core.progress import listening
from engine.core.sources import obtain_source
from engine.datasets import Entry, SourceFile, converters, entries, fetch, is_ready, load_dataset
from engine.errors import InputError
from tests.support import make_panel

CONTENT = np.random.default_rng(0).bytes(100_000)


@pytest.fixture
def requests_seen():
    return []


@pytest.fixture
def file(home, monkeypatch, requests_seen):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests_seen.append(self.path)
            body = {"/changed": CONTENT[::-1], "/cut": CONTENT[:500], "/huge": CONTENT * 120}.get(
                self.path, CONTENT
            )
            self.send_response(404 if self.path == "/missing" else 200)
            self.send_header("Content-Length", str(max(len(body), len(CONTENT))))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    monkeypatch.delenv("ONEPRICE_OFFLINE")
    monkeypatch.delenv("ONEPRICE_SOURCES")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/"
        yield SourceFile("my prices.xls", url, hashlib.sha256(CONTENT).hexdigest(), len(CONTENT))
        server.shutdown()


def test_a_dataset_downloads_once_with_progress(file, requests_seen, monkeypatch):
    entry = Entry(replace(entries.find_entry("spain-wheat").about), "", "", file)
    monkeypatch.setattr(entries, "catalogue", lambda: (entry,))
    panel = make_panel(np.ones((3, 2)))
    monkeypatch.setitem(converters.CONVERTERS, entry.id, lambda path: path.read_bytes() == CONTENT and panel)
    assert not is_ready(entry.id)
    shares = []
    with listening(lambda share, *_: shares.append(share)):
        fetch(entry.id)
    assert shares == sorted(shares) and len(set(shares)) > 5 and shares[-1] == 1
    assert is_ready(entry.id) and load_dataset(entry.id).nobs == 6
    assert obtain_source(file).read_bytes() == CONTENT and len(requests_seen) == 1


@pytest.mark.parametrize(
    ("path", "cause"), [("changed", "checksum"), ("huge", "checksum"), ("cut", "broke"), ("missing", "404")]
)
def test_a_failed_download_keeps_nothing_and_says_what_to_do(file, home, path, cause):
    file = replace(file, url=file.url + path)
    with pytest.raises(InputError) as refusal:
        obtain_source(file)
    assert all(part in str(refusal.value) for part in (cause, file.name, file.url, str(home / "sources")))
    assert not [path for path in home.rglob("*") if path.is_file()]


def test_offline_opens_no_connection_and_takes_a_file_put_in_place(file, home, requests_seen, monkeypatch):
    monkeypatch.setenv("ONEPRICE_OFFLINE", "1")
    with pytest.raises(InputError, match="offline"):
        obtain_source(file)
    by_hand = home / "sources" / file.name
    by_hand.parent.mkdir(parents=True)
    by_hand.write_bytes(CONTENT[::-1])
    with pytest.raises(InputError, match="not the published version"):
        obtain_source(file)
    by_hand.write_bytes(CONTENT)
    assert obtain_source(file) == by_hand and requests_seen == []


def test_a_download_leaves_the_users_namesake_alone(file, home):
    own = home / "sources" / file.name
    own.parent.mkdir(parents=True)
    own.write_bytes(b"edited")
    assert obtain_source(file).read_bytes() == CONTENT and own.read_bytes() == b"edited"


def test_a_download_of_many_files_goes_on_from_where_it_broke(file, requests_seen, monkeypatch):
    files = [replace(file, name=f"{n}.tab", url=file.url + str(n)) for n in range(3)]
    entry = Entry(entries.find_entry("allen-unger").about, "", "", file)
    monkeypatch.setattr(entries, "catalogue", lambda: (entry,))
    monkeypatch.setitem(converters.CONVERTERS, entry.id, lambda *paths: make_panel(np.ones((len(paths), 2))))
    monkeypatch.setattr(Entry, "files", [*files[:2], replace(files[2], url=file.url + "cut")])
    with pytest.raises(InputError, match="2 of its 3 files are here"):
        fetch(entry.id)
    assert not is_ready(entry.id)
    monkeypatch.setattr(Entry, "files", files)
    assert load_dataset(entry.id).nobs == 6 and requests_seen == ["/0", "/1", "/cut", "/2"]
