"""Backups and replication zips after a browser has unpacked them, or somebody has packed them again."""

import io
import zipfile

import pytest

from components.command_line import main
from engine.datasets import all_uploads
from tests.support import ROOT

RELEASED = ROOT / "tests" / "released"


def repacked(name, *folders, slash="/"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(RELEASED / name) as released, zipfile.ZipFile(buffer, "w") as again:
        for folder in folders:
            for member in released.namelist():
                again.writestr(f"{folder}/{member}".replace("/", slash), released.read(member))
                inner, _, file = f"__MACOSX/{folder}/{member}".rpartition("/")
                again.writestr(f"{inner}/._{file}", b"\x00\x05\x16\x07\xff")
    return buffer.getvalue()


@pytest.mark.parametrize("name", ["backup-1.zip", "replication-1.zip"])
@pytest.mark.parametrize("form", ["folder", "folder in a folder", "zip", "PowerShell's zip", "sent"])
def test_it_restores_however_it_was_unpacked_or_packed_again(serve, tmp_path, name, form):
    path = tmp_path / "Mes données"
    content = repacked(name, "copy (1)", slash="\\" if "PowerShell" in form else "/")
    if form.startswith("folder"):
        zipfile.ZipFile(io.BytesIO(content)).extractall(path)
    else:
        path.write_bytes(content)
    if form == "sent":
        assert "go" in serve().post("/api/files", data=content).json
    else:
        assert main(["restore", str(path / "copy (1)" if form == "folder" else path)], None) == 0
    assert len(all_uploads()) == 1


def test_an_unpacked_replication_zip_reproduces(home, tmp_path, capsys):
    zipfile.ZipFile(io.BytesIO(repacked("replication-1.zip", "copy"))).extractall(tmp_path / "unpacked")
    (tmp_path / "unpacked" / "copy" / "tables" / ".DS_Store").write_bytes(b"\xff\xff")
    assert main(["reproduce", str(tmp_path / "unpacked")], None) == 0
    assert capsys.readouterr().out.startswith("same")


def test_of_two_backups_in_one_zip_neither_is_guessed(serve):
    refusal = serve().post("/api/restore", data=repacked("backup-1.zip", "May", "June"))
    assert refusal.status_code == 400 and "June/ and May/" in refusal.text and not all_uploads()
