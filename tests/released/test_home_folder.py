"""A ONEPRICE_HOME and a replication zip as the first release wrote them, from three invented markets."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import app
import engine
from components.frame.blocks import Caution, Chart
from components.frame.outline import FAULT, flatten, outline
from components.frame.view import open_view
from components.link import Address
from components.sharing.replication import reproduce, restore
from engine.core.kept import read_result
from engine.datasets import export_upload, import_upload, list_uploads, upload_originals
from tests.support import ROOT

HERE = Path(__file__).parent
UPLOAD, OWNER = "u-f0cc940f93919f600c783293", "0123456789abcdef" * 2
REPLICATION = HERE / "replication-1-pairs.zip"
CORRECTED = ["half_life_low", "half_life_high"]  # see docs/corrections.md


@pytest.fixture
def released_home(home):
    with zipfile.ZipFile(HERE / "home-1.zip") as archive:
        archive.extractall(home)
    return home


def charts(view):
    sections = [outline(view, index) for index in range(len(view.page.sections))]
    blocks = [block for section in sections for block in flatten(section.blocks)]
    assert view.notices == () and Caution(FAULT) not in blocks
    return [block for block in blocks if isinstance(block, Chart)]


def test_the_upload_is_listed_whole_and_keeps_its_id_and_bytes(released_home):
    (listed,) = list_uploads(OWNER)
    assert (listed.id, listed.prices, listed.label) == (UPLOAD, 425, "prices")
    panel = engine.load(UPLOAD)
    assert (
        panel.to_long().to_csv(index=False).split() == upload_originals(UPLOAD)["prices.csv"].decode().split()
    )
    assert panel.geography.places["Borne"] == (51, 9)
    stored = export_upload(UPLOAD)
    assert import_upload(stored, "another") == UPLOAD
    with zipfile.ZipFile(released_home / "uploads" / f"{UPLOAD}.zip") as archive:
        assert archive.read("dataset.json").startswith(b'{"format": 1,')


def test_a_short_link_leads_to_its_view_and_side_file(released_home):
    target = app.server.test_client().get("/s/civkhgisrhvj3xia").location
    assert target.startswith("/drivers?") and charts(open_view(Address.parse(target)))


def test_every_kept_fit_opens_whole(released_home):
    results = {result.analysis: result for result in map(read_result, (released_home / "results").iterdir())}
    assert results["ripples"].table["mean"][0] == 0.027248465003205054 and results["ripples"].arrays
    assert results["transmission"].table["transmission"][0] == 0.24855


def test_a_kept_ripple_fit_is_recalled_and_drawn_without_fitting_again(released_home):
    ripples, panel, settings = (
        engine.analyses()["ripples"],
        engine.load(UPLOAD),
        {"draws": "100", "end": "1803"},
    )
    assert (
        ripples.kept_result(panel, ripples.resolve(panel, settings)).table["mean"][0] == 0.027248465003205054
    )
    assert len(charts(open_view(Address("/ripples", {"data": UPLOAD, **settings})))) >= 3


def differing(lines):
    assert sum(line.startswith(("same", "DIFFERENT")) for line in lines) == 9
    return {line.split()[1] for line in lines if line.startswith("DIFFERENT")}


def test_a_replication_zip_restores_its_view_and_runs_by_command_and_by_its_own_script(home, tmp_path):
    assert charts(open_view(restore(REPLICATION.read_bytes(), OWNER)))
    by_command = differing(list(reproduce(REPLICATION.read_bytes())))
    with zipfile.ZipFile(REPLICATION) as archive:
        archive.extractall(tmp_path / "unpacked")
    script = [sys.executable, str(tmp_path / "unpacked" / "reproduce.py")]
    ran = subprocess.run(script, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert "Traceback" not in ran.stderr and differing(ran.stdout.splitlines()) == by_command
    for file in by_command:
        tables = (pd.read_csv(tmp_path / "unpacked" / folder / file) for folder in ("reproduced", "tables"))
        pd.testing.assert_frame_equal(*(table.drop(columns=CORRECTED) for table in tables), rtol=1e-6)
