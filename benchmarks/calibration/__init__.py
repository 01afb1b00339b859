"""Size of tests and coverage of intervals, over the whole range of settings that each accepts.

    python -m benchmarks.calibration [FAMILY[:CASE] ...] [--scale 0.1]

Each module in `cases/` is a family, and lists its `CASES`.
"""

from benchmarks.calibration.case import Case, covers, rejects

__all__ = ["Case", "covers", "rejects"]
