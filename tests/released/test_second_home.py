"""What release e98f9e0 stored for two versions of an upload: invented prices of two goods in four markets."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import engine
from components.frame.view import open_view
from components.sharing import backup, replication, short_links
from engine.core.kept import kept_paths, read_result
from engine.datasets import list_uploads, upload_originals

HERE = Path(__file__).parent
FIRST, SECOND = "u-8fa8854bb039018789cfb796", "u-5c7dabecacd8cd81d130d699"
OWNER = "0123456789abcdef" * 2


def assert_shows_the_edited_rye(address):
    view = open_view(address)
    assert view.notices == () and len(view.events) == 1
    assert (view.panel.about.commodity, view.panel.nobs) == ("Rye", 459)
    assert np.nansum(view.panel.prices) == pytest.approx(4795.441)


@pytest.fixture(params=["folder", "backup"])
def stored(request, home):
    if request.param == "backup":
        assert backup.restore(HERE / "backup-1-versions.zip", OWNER, trusted=True).whole
    else:
        with zipfile.ZipFile(HERE / "home-2.zip") as archive:
            archive.extractall(home)


def test_uploads_links_and_fits_open_whole(stored):
    assert {upload.id for upload in list_uploads(OWNER)} == {FIRST, SECOND}
    assert set(engine.load(SECOND).goods) == {"Rye", "Wheat"}
    assert set(upload_originals(SECOND)) == {"prices.csv", "markets.csv"}
    assert_shows_the_edited_rye(short_links.expand("4mbkwdkwawgetgsd"))
    assert [read_result(path).analysis for path in kept_paths()] == ["ripples"]


def test_the_replication_zip_of_an_answer_restores_its_edits(home):
    assert_shows_the_edited_rye(replication.restore(HERE / "replication-1-answer.zip", OWNER))
