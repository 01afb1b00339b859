"""A study, a dataset with units by price, and a backup of them, as a release stored them."""

from pathlib import Path

import numpy as np

import oneprice
from components.sharing import backup
from engine.datasets import all_uploads, import_dataset, load_dataset, upload_originals
from engine.datasets.studies import store
from engine.datasets.studies.opening import open_study

HERE = Path(__file__).parent
DATASET, STUDY = "u-2b23ce202a40bf878b59ac45", "s-3abc55c5c96b9b1cdc40b469"
PRICES = [[1, 0.8], [1, 0.6], [1.25, 0.2], [np.nan, 0.5]]  # worked out by hand from the study's tables


def test_a_format_3_dataset_opens_under_its_id_with_each_coin_apart(home):
    assert import_dataset((HERE / "dataset-3.zip").read_bytes(), "reader") == DATASET
    assert load_dataset(DATASET).markets == ("Ulm (gulden per Malter)", "Ulm (thaler per Malter)", "Bonn")
    assert load_dataset(DATASET).nobs == 6 and not upload_originals(DATASET)


def test_a_format_1_study_opens_whole_under_its_id(home):
    np.testing.assert_allclose(oneprice.load(HERE / "study-1.oneprice").prices, PRICES)
    assert import_dataset((HERE / "study-1.oneprice").read_bytes(), "reader") == STUDY
    study, built = store.read_study(STUDY), open_study(STUDY)
    np.testing.assert_allclose(built.panel.prices, PRICES)
    assert (study.author, study.exhibits[0].caption, study.settings) == (
        "A. N. Author",
        "Ulm",
        {"events": "1701:Fire"},
    )
    assert built.panel.about.outside.names == ("wages",) and list(built.lapsed.values()) == ["changed"]
    assert list(upload_originals(DATASET)) == ["towns.csv"]


def test_a_format_2_backup_restores_versions_and_history(home):
    assert backup.restore(HERE / "backup-2.zip", "reader", trusted=True).whole
    (history,) = store.histories("reader")
    assert [step.what for step in history.steps] == ["Began", "Joined"] and history.latest.id == STUDY
    assert [upload.version for upload in all_uploads()] == [1, 2, 1]
    np.testing.assert_allclose(load_dataset(STUDY).prices, PRICES)
