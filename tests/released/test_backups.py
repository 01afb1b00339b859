"""A backup as its format was first written. Never regenerate it: add a new file for a new format."""

from pathlib import Path

from components.sharing import backup, replication, short_links
from engine.core.attachments import load_attachment
from engine.core.kept import kept_paths, read_result
from engine.datasets import all_uploads, load_dataset, upload_originals

HERE = Path(__file__).parent


def test_a_format_1_backup_restores_whole(home):
    assert backup.restore(HERE / "backup-1.zip", None, trusted=True).whole
    (upload,) = all_uploads()
    assert (upload.id, upload.title) == ("u-8f933485778e817e64517803", "Råg")
    assert load_dataset(upload.id).prices.tolist() == [[10, 11], [12, 12.5], [9, 8]]
    assert upload_originals(upload.id) == {"rye.csv": b"as it was sent"}
    assert load_attachment("f-02bf517baaad39a674d77fb9") == b"market,date\n"
    assert str(short_links.expand("xbionlk44yuypzfb")) == f"/pairs?data={upload.id}"
    assert [read_result(path).notes for path in kept_paths()] == [("a note",)]


def test_a_format_1_replication_zip_is_checked_without_its_script(home):
    *tables, made_with, _ = replication.reproduce(HERE / "replication-1.zip")
    assert tables and all(line.startswith("same") for line in tables), tables
    assert made_with == "Made with: oneprice (uninstalled checkout)"
