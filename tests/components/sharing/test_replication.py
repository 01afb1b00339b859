import io
import json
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
from components.sharing.snippets import python_snippet, shell_snippet
from engine.datasets import list_uploads, save_upload, upload_originals
from engine.errors import InputError
from engine.panel import About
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

    done = reproduce()
    assert done.returncode == 0 and done.stdout.startswith("same"), done.stderr
    assert "@misc{brunt" in (tmp_path / "zip" / "references.bib").read_text(encoding="utf-8")
    table = tmp_path / "zip" / "tables" / "1-pairs-0.csv"
    table.write_bytes(table.read_bytes().replace(b",0.", b",1.", 1))
    assert "DIFFERENT 1-pairs-0.csv" in reproduce().stdout


def test_restoring_brings_back_the_dataset_its_original_and_the_view(view, tmp_path, monkeypatch):
    content = replication.build(view)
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
