"""Datasets as a release stored them. The fixture of format 1 is in tests/engine/datasets."""

from pathlib import Path

from engine.datasets import import_upload, load_dataset, upload_originals

FORMAT_2_ID = "u-0e29a9624c8b6606c04da3bd"


def test_a_format_2_dataset_opens_whole_under_its_id(home):
    assert import_upload((Path(__file__).parent / "dataset-2.zip").read_bytes(), "reader") == FORMAT_2_ID
    wheat = load_dataset(FORMAT_2_ID)
    rye = wheat.good("rye")
    assert (list(wheat.to_long().price), list(rye.to_long().price)) == ([10, 11, 12], [5, 6, 7, 8])
    assert (wheat.about.same_unit, rye.about.same_unit, rye.about.averaged) == (True, False, True)
    assert rye.about.units == (("Ely", "quarter"), ("York", "boll")) and rye.dates == ["1700", "1701"]
    assert list(rye.geography.boundaries) == ["Ely"] and list(upload_originals(FORMAT_2_ID)) == ["grains.csv"]


def test_library_fingerprints_are_those_that_released_links_hold(finland, spain, europe):
    panels = finland, spain, europe, load_dataset("england-simulated")
    assert [panel.version[:10] for panel in panels] == [
        "e1a05573ce",
        "a727602b58",
        "831d6b5734",
        "c84f374927",
    ]
