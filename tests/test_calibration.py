"""The calibration benchmark must notice a test that is off, even in a corner of its range."""

import pytest

from benchmarks.calibration import Case, covers, rejects
from benchmarks.calibration.__main__ import rows


def report(kind, trial, **floor):
    case = Case("invented", kind, lambda rng: {"length": int(rng.integers(20, 200))}, trial, 90, **floor)
    return next(rows(case, 1))


def test_an_honest_test_passes_and_one_that_fails_in_short_samples_is_named():
    assert report("size", lambda rng, length: {"t": rejects(rng.random(100))})[-1] == ""
    off = report("size", lambda rng, length: {"t": rejects(rng.random(100) / (2.5 if length < 80 else 0.8))})
    assert off[-1].startswith("length 2")


def test_withheld_intervals_are_counted_apart():
    def trial(rng, length):
        centre = rng.standard_normal(100)
        centre[:50] = float("nan")
        return {"t": covers(centre - 1, 0, centre + 1)}

    *_, withheld, rate, _, off = report("coverage", trial)
    assert withheld == "50" and 66 < float(rate) < 71 and off.startswith("overall")


def test_power_below_its_floor_fails_and_a_case_cannot_do_without_one():
    def trial(rng, length):
        return {"t": rng.random(100) < 0.5}

    assert [report("power", trial, floor=floor)[-1] for floor in (0.4, 0.6)] == ["", "overall"]
    with pytest.raises(ValueError, match="floor"):
        report("power", trial)
