import errno
import io
import json
import os
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import datasets
from engine.datasets import archive, uploads
from engine.errors import InputError
from engine.panel import FREQUENCIES, About, Calendar, Geography, Panel
from tests.support import ROOT, make_panel

pytestmark = pytest.mark.usefixtures("home")
FORMAT_1 = Path(__file__).with_name("format-1.zip")
ORIGINALS = {"../../prices.csv": b"date,market,price\n", "C:\\con\x00": b"\xff\x00"}
OPTIONS = {"decimal": ","}


def sample():
    calendar = Calendar("weekly", year_start=10, weekday=5)
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    geography = Geography(
        {"Åbo": (60.45, 22.27)}, {"Åbo": "West"}, {"蘇州": "town"}, (("Åbo", "蘇州"),), {"Åbo": square}
    )
    about = About("", "Rye <b>", "marks", "Archive", "Cite me", ("Thin",))
    prices = [[1.5, np.nan], [0.1, 3], [np.nan, 1e-7]]
    return Panel(calendar, calendar.span("1650-03-05")[0], prices, ("Åbo", "蘇州"), geography, about)


def save(panel=None, owner="ann"):
    return datasets.save_upload(panel or sample(), ORIGINALS, OPTIONS, owner)


def edited(content, name, change):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return buffer.getvalue()


def with_header(content, **changes):
    return edited(content, "dataset.json", lambda text: json.dumps(json.loads(text) | changes))


def test_everything_comes_back_and_neither_names_nor_tokens_reach_the_disk(home):
    dataset_id = save(owner="secret-token")
    panel = datasets.load_dataset(dataset_id)
    assert panel.fingerprint == sample().fingerprint and panel.about == replace(sample().about, id=dataset_id)
    assert (
        datasets.upload_originals(dataset_id) == ORIGINALS and datasets.upload_options(dataset_id) == OPTIONS
    )
    files = [path for path in home.parent.rglob("*") if path.is_file() and path.name != ".lock"]
    assert {path.stem for path in files} == {dataset_id}
    assert not any(b"secret-token" in path.read_bytes() + bytes(path) for path in files)


def test_format_1_still_opens_under_the_same_id():
    dataset_id = datasets.import_upload(FORMAT_1.read_bytes(), "ann")
    assert dataset_id == save() == "u-243be5f1f1bcc209617d72fa"
    panel = datasets.load_dataset(dataset_id)
    assert (
        panel.dates == ["1650-03-05", "1650-03-12", "1650-03-19"]
        and panel.fingerprint == sample().fingerprint
    )
    assert datasets.upload_originals(dataset_id) == ORIGINALS


def test_the_id_follows_numbers_and_labels_but_not_the_uploader():
    panel = sample()
    variants = [
        replace(panel, prices=np.nextafter(panel.prices, 9)),
        replace(panel, first=panel.first + 1),
        replace(panel, markets=panel.markets[::-1]),
        replace(panel, geography=Geography()),
        replace(panel, about=replace(panel.about, unit="roubles")),
    ]
    assert len({save(variant) for variant in (panel, *variants)}) == 6
    assert save(owner="bob") == save() == save(datasets.load_dataset(save()))


def test_only_an_uploader_deletes_and_only_their_own_claim():
    dataset_id = save(owner="ann")
    save(owner="bob")
    for stranger in ("eve", None, ""):
        assert datasets.list_uploads(stranger) == []
        with pytest.raises(InputError, match="Only the browser"):
            datasets.delete_upload(dataset_id, stranger)
    assert datasets.delete_upload(dataset_id, "ann") is False
    assert datasets.list_uploads("ann") == [] and datasets.load_dataset(dataset_id).nobs == 4
    assert [(upload.id, upload.prices) for upload in datasets.list_uploads("bob")] == [(dataset_id, 4)]
    assert datasets.delete_upload(dataset_id, "bob") is True
    for read in (datasets.load_dataset, datasets.export_upload, datasets.upload_originals):
        with pytest.raises(InputError, match="not stored here"):
            read(dataset_id)


def test_a_deletion_elsewhere_stops_a_memoised_upload_from_loading():
    dataset_id = save()
    assert datasets.load_dataset(dataset_id) is datasets.load_dataset(dataset_id)
    code = f"from engine.datasets import delete_upload; delete_upload({dataset_id!r}, 'ann')"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
    with pytest.raises(InputError, match="not stored here"):
        datasets.load_dataset(dataset_id)


def test_a_deletion_racing_with_anothers_save_loses_nothing():
    with ThreadPoolExecutor(2) as pool:
        for level in range(15):
            panel = make_panel([[level]])
            deleting = pool.submit(datasets.delete_upload, save(panel), "ann")
            dataset_id = pool.submit(save, panel, "bob").result()
            deleting.result()
            assert datasets.load_dataset(dataset_id).nobs == 1
    assert len(uploads._memo) <= uploads.MEMO_PANELS


SAVER = """
import itertools, os, signal, sys
import numpy as np
from engine.datasets import save_upload
from engine.panel import Calendar, Panel

fatal, calls, fsync = int(sys.argv[1]), itertools.count(), os.fsync
def dying_fsync(descriptor):
    if next(calls) == fatal:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    fsync(descriptor)
os.fsync = dying_fsync
for number in range(1, 9):
    panel = Panel(Calendar("annual"), 1000 + fatal, np.full((500, 2), number), ("a", "b"))
    print(save_upload(panel, {"f": b"x" * number}, {}, "ann"), flush=True)
"""


def test_a_kill_at_any_step_of_a_save_loses_nothing_acknowledged(home):
    acknowledged = []
    for fatal in range(4, 8):  # before and after the renames of the second save's claim and dataset
        run = subprocess.run(
            [sys.executable, "-c", SAVER, str(fatal)], cwd=ROOT, capture_output=True, text=True
        )
        assert run.returncode != 0 and run.stdout and not run.stderr
        acknowledged += run.stdout.split()
    listed = {upload.id for upload in datasets.list_uploads("ann")}
    assert listed >= set(acknowledged)
    assert listed == {path.stem for path in (home / "uploads").glob("u-*")}
    for dataset_id in listed:  # importing checks the content against the id; no lock is left held
        assert datasets.import_upload(datasets.export_upload(dataset_id), "ann") == dataset_id


def test_a_full_disk_is_reported_and_harms_nothing(monkeypatch):
    earlier = save()

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(make_panel([[1]]))
    assert [upload.id for upload in datasets.list_uploads("ann")] == [earlier]


def test_saving_again_repairs_a_damaged_file(home):
    dataset_id = save()
    (home / "uploads" / f"{dataset_id}.zip").write_bytes(b"PK")
    with pytest.raises(InputError, match="not a whole"):
        datasets.load_dataset(dataset_id)
    assert datasets.load_dataset(save()).nobs == 4


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: content[:-40], "not a whole"),
        (lambda content: with_header(content, format=4), "newer One Price"),
        (lambda content: with_header(content, markets=["a", "b"]), "does not match its id"),
        (lambda content: with_header(content, markets=["a", 2]), "markets"),
        (lambda content: with_header(content, periods=10**9), "markets × periods"),
        (lambda content: with_header(content, first=10**30), "outside the years"),
        (lambda content: edited(content, "prices.f8", lambda _: bytes(10**7)), "too large"),
        (lambda content: edited(content, "prices.f8", lambda old: bytes(len(old))), "positive"),
        (lambda content: edited(content, "originals/0", lambda _: b"other"), "checksum"),
        (lambda content: edited(content, "dataset.json", lambda _: "[" * 10**5), "not a whole"),
    ],
)
def test_a_damaged_export_is_refused_and_nothing_is_stored(damage, cause):
    with pytest.raises(InputError, match=cause):
        datasets.import_upload(damage(FORMAT_1.read_bytes()), "ann")
    assert datasets.list_uploads("ann") == []


def test_any_changed_byte_is_refused_or_harmless():
    content = FORMAT_1.read_bytes()
    for place in range(len(content)):
        with suppress(InputError):
            changed = content[:place] + bytes([content[place] ^ 0x81]) + content[place + 1 :]
            assert datasets.panel_from_bytes(changed).fingerprint == sample().fingerprint


def test_limits_hold_both_ways(monkeypatch):
    monkeypatch.setattr(archive, "MAX_ORIGINAL_BYTES", 19)
    with pytest.raises(InputError, match="together"):
        save()
    with pytest.raises(InputError, match="too large"):
        datasets.import_upload(FORMAT_1.read_bytes(), "ann")


def test_an_export_whose_boundary_is_not_an_area_is_refused():
    panel = replace(sample(), geography=Geography(boundaries={"Åbo": {"type": "Polygon", "coordinates": 3}}))
    with pytest.raises(InputError, match="not an area"):
        datasets.import_upload(datasets.export_upload(save(panel)), "bob")


@given(
    st.sampled_from(FREQUENCIES),
    st.integers(1, 12),
    st.sampled_from(["0001-01-01", "1650-06-01", "9000-01-01"]),
    st.lists(st.text('aÅ蘇<\\"\n\0😀'), min_size=2, max_size=2, unique=True),
    st.lists(st.floats(1e-300, 1e300) | st.just(np.nan), min_size=4, max_size=4),
)
def test_any_panel_survives_as_bytes(frequency, year_start, date, markets, prices):
    calendar = Calendar(frequency, year_start)
    panel = Panel(calendar, calendar.span(date)[0], np.reshape(prices, (2, 2)), markets)
    assert datasets.panel_from_bytes(datasets.panel_to_bytes(panel)).fingerprint == panel.fingerprint
