import gzip
import io
import json
import re
import shlex
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from components.command_line import main
from components.frame.outline import outline
from components.frame.view import open_view
from components.link import Address
from components.sharing import replication
from components.sharing.snippets import python_snippet, shell_command, shell_snippet, unescaped
from engine.core.attachments import save_attachment
from engine.core.versions import RELEASE
from engine.datasets import list_uploads, panel_to_bytes, save_upload, upload_originals
from engine.errors import InputError
from engine.panel import About
from engine.reading import read
from tests.server import environment
from tests.support import ROOT, integrated_logs, make_panel, with_gaps


@pytest.fixture
def view(home):
    rng = np.random.default_rng(0)
    names = ("Åbo", 'St. "John\'s", Quay', "=C")
    panel = make_panel(with_gaps(integrated_logs(150, 3, rng), 0.03, rng), markets=names)
    upload = save_upload(replace(panel, about=About(title="Mine")), {"mine.csv": b"original"}, {}, "author")
    return open_view(Address("/pairs", {"data": upload, "lags": "1", "a": names[1], "events": "1805:Fire"}))


def test_the_script_gives_the_same_numbers_and_notices_different_ones(view, tmp_path):
    zipfile.ZipFile(io.BytesIO(replication.build(view))).extractall(tmp_path / "zip")

    def reproduce():
        env = environment(tmp_path / "another home") | {"PYTHONPATH": str(ROOT)}
        return subprocess.run(
            [sys.executable, tmp_path / "zip" / "reproduce.py"], env=env, capture_output=True, text=True
        )

    (tmp_path / "zip" / "engine.py").write_text("raise SystemExit('the referee has an engine.py')")
    done = reproduce()
    assert done.returncode == 0 and done.stdout.startswith("same"), done.stderr
    assert f"Made with: oneprice {RELEASE}, python" in done.stdout
    assert "@misc{brunt" in (tmp_path / "zip" / "references.bib").read_text(encoding="utf-8")
    table = tmp_path / "zip" / "tables" / "1-pairs-0.csv"
    table.write_bytes(table.read_bytes().replace(b",0.", b",1.", 1))
    assert "DIFFERENT 1-pairs-0.csv" in reproduce().stdout


def test_every_zip_carries_the_answer_and_what_would_change_it(view):
    archive = zipfile.ZipFile(io.BytesIO(replication.build(view)))
    readme = " ".join(archive.read("README.txt").decode().split())
    (file,) = (name for name in archive.namelist() if name.endswith("-answer-0.csv"))
    answer = pd.read_csv(archive.open(file))
    assert answer.strength.notna().any() and all(" ".join(text.split()) in readme for text in answer.sentence)


def test_restoring_brings_back_the_dataset_its_original_and_the_view(view, tmp_path, monkeypatch):
    content = replication.build(view, originals=True)
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "another home"))
    restored = open_view(replication.restore(content, "colleague"))
    assert (restored.pinned, restored.notices) == (view.pinned, ())
    assert [upload.title for upload in list_uploads("colleague")] == ["Mine"]
    assert upload_originals(view.dataset.about.id) == {"mine.csv": b"original"}


@pytest.mark.parametrize("path", ["/prices", "/pairs"])
def test_library_prices_go_in_by_reference(spain, path):
    archive = zipfile.ZipFile(
        io.BytesIO(replication.build(open_view(Address(path, {"data": "spain-wheat"}))))
    )
    assert not [name for name in archive.namelist() if name.startswith(("data/", "charts/"))]
    tables = [pd.read_csv(archive.open(name)) for name in archive.namelist() if name.endswith(".csv")]
    numbers = [table[column].dropna() for table in tables for column in table.select_dtypes("float")]
    assert numbers and not [n.name for n in numbers if len(n) > 100 and np.isin(n, spain.prices).all()]


@pytest.mark.parametrize(
    ("manifest", "cause"), [({"format": 99}, "newer"), ({"format": 1}, "damaged"), ([], "damaged")]
)
def test_a_zip_that_cannot_be_restored_says_why(home, manifest, cause):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(replication.MANIFEST, json.dumps(manifest))
    with pytest.raises(InputError, match=cause):
        replication.restore(buffer.getvalue(), "colleague")


def test_the_snippets_give_the_numbers_on_the_page(view, capsys):
    for index in range(len(view.page.sections)):
        for request, result in outline(view, index).used:
            names = {}
            exec(python_snippet(request), names)
            assert names["result"].to_csv() == result.to_csv()
            capsys.readouterr()
            assert main(shlex.split(shell_snippet(request))[1:], None) == 0
            assert capsys.readouterr().out == result.to_csv()


def test_the_zip_carries_corrections_conversions_and_versions_and_reproduces(view, tmp_path, capsys):
    conversions = save_attachment("market,start,end,factor\nÅbo,,1805,2\n".encode())
    edits = {"corrections": "=C,1803,1804,aside,Siege", "conversions": conversions}
    (path := tmp_path / "r.zip").write_bytes(replication.build(open_view(view.address.changed(edits))))
    archive = zipfile.ZipFile(path)
    listed = pd.read_csv(archive.open("data/edits.csv"))
    assert list(listed.kind) == ["correction", "conversion"] and listed.reason[0] == "Siege"
    readme = " ".join(archive.read("README.txt").decode().split())
    assert "set aside (Siege)" in readme and f"numpy {np.__version__}" in readme
    assert main(["reproduce", str(path)], None) == 0
    assert capsys.readouterr().out.startswith("same")


def test_a_zip_is_taken_back_however_large_its_tables(view, serve, monkeypatch):
    monkeypatch.setattr("engine.reading.MAX_FILE_BYTES", 1000)
    assert "/pairs?" in serve().post("/api/files", data=replication.build(view)).json["go"]
    monkeypatch.setattr(replication.packing, "MAX_ARCHIVE_BYTES", replication.packing.SPARE_BYTES + 15_000)
    archive = zipfile.ZipFile(io.BytesIO(replication.build(view)))
    prices = f"data/{view.dataset.about.id}.csv"
    assert prices not in archive.namelist() and prices in archive.read("README.txt").decode()


@pytest.mark.parametrize("name", ["Åbo", "St. John's, Quay", 'a "b" $c `d` %e% ^f! \\ ~22~ “g”\n'])
def test_a_shell_snippet_holds_nothing_that_any_shell_would_change(name):
    command = shell_command(["oneprice", f"a={name}"])
    assert re.fullmatch(r'oneprice "[^"$`%!^\\“”\n]*"( --escaped)?', command)
    _, word, *escaped = shlex.split(command)
    assert (unescaped(word) if escaped else word) == f"a={name}"


def test_tables_that_repeat_a_librarys_prices_are_named_rebuilt_and_checked(
    spain, tmp_path, capsys, monkeypatch
):
    link = {"data": "spain-wheat", "only": "Burgos,Segovia,Lorca", "frequency": "annual"}
    zipfile.ZipFile(io.BytesIO(replication.build(open_view(Address("/prices", link))))).extractall(
        tmp_path / "z"
    )
    manifest = json.loads((tmp_path / "z" / replication.MANIFEST).read_bytes())
    left_out = [file for entry in manifest["analyses"].values() for file in entry["left_out"]]
    readme = (tmp_path / "z" / "README.txt").read_text("utf-8")
    assert left_out and all(
        file in readme and not (tmp_path / "z" / "tables" / file).exists() for file in left_out
    )
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", "z"], None) == 0 and capsys.readouterr().out.count("rebuilt, and") == len(
        left_out
    )
    rebuilt = [pd.read_csv(tmp_path / "z-rebuilt" / file) for file in left_out]
    assert any("date" in table and len(table) > 50 for table in rebuilt)
    for entry in manifest["analyses"].values():
        entry["settings"]["corrections"] = "Burgos,1850,1850,2" if entry["left_out"] else ""
    (tmp_path / "z" / replication.MANIFEST).write_text(json.dumps(manifest))
    assert main(["reproduce", "z"], None) == 1


def test_one_changed_price_fails_whatever_it_does_to_the_tables(view, tmp_path):
    zipfile.ZipFile(io.BytesIO(replication.build(view))).extractall(tmp_path / "z")
    prices = view.dataset.prices.copy()
    prices[np.isfinite(prices[:, 0]).argmax(), 0] *= 1.00001
    (stored,) = (tmp_path / "z" / "data").glob("*.oneprice")
    stored.write_bytes(panel_to_bytes(replace(view.dataset, prices=prices)))
    assert next(replication.reproduce(tmp_path / "z")).startswith("DIFFERENT data u-")


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_the_prices_that_we_write_are_read_back_unchanged(view, packed):
    written = zipfile.ZipFile(io.BytesIO(replication.build(view))).read(f"data/{view.dataset.about.id}.csv")
    again = read([("prices.csv", packed(written))], {}).panel
    assert set(again.markets) == set(view.dataset.markets)
    order = [again.column(market) for market in view.dataset.markets]
    np.testing.assert_array_equal(again.prices[:, order], view.dataset.prices)
