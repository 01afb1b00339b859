"""The one list of prices that findings leave out, and which findings do."""

import numpy as np
import pandas as pd

from engine.cleaning.doubted import REASONS
from engine.cleaning.packed import Mask
from engine.cleaning.record import Record

EVERY_FINDING, SPEED_AND_PULL = "gaps, speed and pull", "speed and pull"


def _kinds(record: Record) -> list[tuple[str, Mask, str]]:
    doubted = [
        (reason, record.doubted & (record.doubts.reasons == n), EVERY_FINDING)
        for n, reason in enumerate(REASONS)
    ]
    return [
        *doubted,
        ("filled in", record.filled, EVERY_FINDING),
        ("repeated", record.repeated, SPEED_AND_PULL),
    ]


def left_out_counts(record: Record) -> dict[str, int]:
    return {
        "doubted": int(record.doubted.sum()),
        "filled": int(record.filled.sum()),
        "repeated": int(record.repeated.sum()),
    }


def left_out_table(record: Record, most: int) -> pd.DataFrame:
    """At most so many of each reason. `size` is a doubted price over the one expected there."""
    panel, parts = record.panel, []
    for reason, mask, findings in _kinds(record):
        columns, rows = (places[:most] for places in np.nonzero(mask.T))
        size = np.exp(record.doubts.sizes[rows, columns]) if reason in REASONS else np.nan
        market, date = np.array(panel.markets)[columns], np.array(panel.dates)[rows]
        parts.append(
            pd.DataFrame(
                {"market": market, "date": date, "reason": reason, "size": size, "left_out_of": findings}
            )
        )
    return pd.concat(parts, ignore_index=True).astype(
        dict.fromkeys(["market", "date", "reason", "left_out_of"], "str")
    )
