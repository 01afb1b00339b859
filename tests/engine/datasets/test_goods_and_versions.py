import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.datasets import (
    all_uploads,
    delete_upload,
    erase_upload,
    export_upload,
    import_upload,
    list_uploads,
    load_dataset,
    save_upload,
)
from engine.errors import InputError
from tests.support import make_panel, several_goods, with_about

pytestmark = pytest.mark.usefixtures("home")
SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
WHEAT = make_panel(np.log([[10, 11], [12, np.nan]]), boundaries={"M0": SQUARE})
RYE = with_about(
    make_panel(np.log([[5], [6], [7]]), "annual", "1700", boundaries={"M0": SQUARE}),
    same_unit=False,
    averaged=True,
    units=(("M0", "boll"),),
)


def header(dataset_id):
    return json.loads(zipfile.ZipFile(io.BytesIO(export_upload(dataset_id))).read("dataset.json"))


def test_every_good_comes_back_with_its_own_facts_here_and_elsewhere(tmp_path, monkeypatch):
    wheat = with_about(WHEAT, commodity="wheat", title="Two grains")
    dataset_id = save_upload(wheat, {}, {}, "ann", goods={"rye": RYE, "wheat": WHEAT})
    assert json.dumps(header(dataset_id)).count("Polygon") == 1 and list_uploads("ann")[0].goods == 2
    exported = export_upload(dataset_id)
    monkeypatch.setenv("ONEPRICE_HOME", str(tmp_path / "elsewhere"))
    assert import_upload(exported, "bob") == dataset_id
    dataset = load_dataset(dataset_id)
    assert (list(dataset.goods), dataset.about.commodity) == (["rye", "wheat"], "wheat")
    assert dataset.goods["rye"].fingerprint == RYE.fingerprint
    (tmp_path / "two.oneprice").write_bytes(exported)
    about = engine.load(tmp_path / "two.oneprice", commodity="rye").about
    assert (about.id, about.title, about.averaged, about.units) == (
        dataset_id,
        "Two grains",
        True,
        RYE.about.units,
    )


def test_format_2_is_written_only_when_needed_and_every_good_is_in_the_id():
    dearer = replace(RYE, prices=RYE.prices * 2)
    panels = [
        WHEAT,
        with_about(WHEAT, same_unit=True),
        *(several_goods(wheat=WHEAT, rye=r) for r in (RYE, dearer)),
    ]
    ids = [save_upload(panel, {}, {}, "ann") for panel in panels]
    assert [header(dataset_id)["format"] for dataset_id in ids] == [1, 2, 2, 2] and len(set(ids)) == 4


def test_a_new_version_leaves_the_old_one_as_it_was():
    def save(unit, replaces=None):
        return save_upload(with_about(WHEAT, title="Wheat", unit=unit), {}, {}, "ann", replaces=replaces)

    first = save("a")
    second = save("b", first)
    third = save("c", first)
    assert save("a", third) == first and save("b", second) == second
    labels = {upload.id: upload.label for upload in list_uploads("ann")}
    assert labels == {first: "Wheat", second: "Wheat (version 2)", third: "Wheat (version 3)"}
    delete_upload(second, "ann")
    assert load_dataset(first).about.unit == "a"


def test_all_uploads_are_listed_and_erased_whoever_claimed_them(home):
    shared, ownerless = save_upload(WHEAT, {}, {}, "ann"), save_upload(RYE, {}, {}, None)
    save_upload(WHEAT, {}, {}, "bob")
    next((home / "uploads/claims/nobody").iterdir()).unlink()
    assert {upload.id: upload.prices for upload in all_uploads()} == {shared: 3, ownerless: 3}
    for dataset_id in (shared, ownerless):
        load_dataset(dataset_id)
        erase_upload(dataset_id)
        with pytest.raises(InputError, match="not stored here"):
            load_dataset(dataset_id)
    assert not list(home.rglob("u-*"))
    with pytest.raises(InputError, match="not stored here"):
        erase_upload("*")
