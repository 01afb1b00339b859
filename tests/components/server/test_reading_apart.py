from components.server import reading_apart
from engine.reading import Question


def test_a_large_file_is_read_in_another_process_with_the_same_outcome(tmp_path, monkeypatch):
    (path := tmp_path / "staged").write_text(
        "date,market,crop,price\n01/02/1850,A,Rye,1\n01/03/1850,A,Oats,x2\n"
    )
    here = reading_apart.attempt_reading([("p.csv", path)], {"date_order": "day-first"})
    monkeypatch.setattr(reading_apart, "LARGE_TEXT_BYTES", 10)
    monkeypatch.setattr(reading_apart, "read_prices", None)  # this process can no longer do it
    apart = reading_apart.attempt_reading([("p.csv", path)], {"date_order": "day-first"})
    assert (apart.panel.fingerprint, apart.report.notes) == (here.panel.fingerprint, here.report.notes)
    asked = reading_apart.attempt_reading([("p.csv", path)], {}).problem
    assert isinstance(asked, Question) and asked.setting == "date_order"
