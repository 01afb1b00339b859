"""Labels wherever they stand: one small invented file for each kind of fault."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.written_files.__main__ import ONE, SEVERAL, UNASKED, outcomes
from engine.errors import InputError
from engine.reading import read
from engine.reading.read_settings import added_up
from tests.engine.reading.support import long, prices, question, reading
from tests.server import ROOT, environment

FOLDER = Path(__file__).parent / "labels"
CASES = json.loads((FOLDER / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_right_prices_or_the_right_question(case):
    files = [(case["file"], (FOLDER / case["file"]).read_bytes())]
    options = added_up([setting.partition("=")[::2] for setting in case["settings"]])
    if "good" in case:
        with pytest.raises(InputError) as asked:
            read(files, options)
        assert set(asked.value.answers) == {"Wheat", "Barley", "Oats"}
        options["commodity"] = case["good"]
    if case["rows"]:
        assert long(read(files, options).panel) == {(date, name): price for date, name, price in case["rows"]}
    else:
        with pytest.raises(InputError) as asked:
            read(files, options)
        assert all(word in str(asked.value) for word in case["mentions"])


COINS = (
    "year,market,currency,unit,price|1800,Ayr,real,fanega,10|1801,Ayr,peseta,fanega,3|1800,Ely,real,cahiz,90"
)


def test_each_price_keeps_its_own_money_and_measure_for_conversion():
    panel = reading(COINS, currency="convert").panel
    assert long(panel) == {("1800", "Ayr"): 10, ("1801", "Ayr"): 3, ("1800", "Ely"): 90}
    assert panel.about.same_unit is False
    assert panel.about.quoted == (
        ("Ayr", 1800, "real", "fanega"), ("Ayr", 1801, "peseta", "fanega"), ("Ely", 1800, "real", "cahiz"),
    )  # fmt: skip
    twice = COINS + "|1801,Ayr,real,fanega,12"
    assert set(question(twice, currency="convert").answers) == {"peseta", "real"}
    assert prices(twice, currency="convert", confirm="currency=peseta") == long(panel)
    assert reading("year,Ayr|1800,1", unit="convert").panel.about.quoted == ()
    one_cell = reading("year,Ayr,Ely|unit,reales per fanega,sols/setier|1800,1,2", unit="convert").panel
    assert [run[2:] for run in one_cell.about.quoted] == [("reales", "fanega"), ("sols", "setier")]


def test_agencies_exports_that_were_once_misread():
    once = ("025", "038", "040", "042", "047", "053", "055", "057", "066", "083", "088", "091", "097")
    found = {name: result for name, result, _ in outcomes(once)}
    assert len(found) == len(once) and set(found.values()) <= {UNASKED, ONE, SEVERAL}, found


def test_a_user_can_add_words(tmp_path):
    (tmp_path / "words.toml").write_text('[goods]\nother = "sarplar kiddle"\n[headings]\nyear = "godina"')
    (tmp_path / "p.csv").write_text("Sarplar,Kiddle,godina\n1,2,1800\n")
    command = [sys.executable, "app.py", "read", tmp_path / "p.csv", "commodity=all"]
    done = subprocess.run(command, cwd=ROOT, env=environment(tmp_path), capture_output=True, text=True)
    assert done.stdout.splitlines() == [
        "date,market,price,commodity",
        "1800,p,1.0,Sarplar",
        "1800,p,2.0,Kiddle",
    ]
