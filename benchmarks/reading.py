"""Reading a clean CSV file into a Panel, against pandas.read_csv alone: python -m benchmarks.reading"""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import peak_memory, print_table
from engine.errors import InputError
from engine.panel import Calendar
from engine.reading import limits, read

WEEKS = 2_500


def clean_table(prices: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    calendar = Calendar("weekly", weekday=5)
    dates = calendar.labels(calendar.span("1770")[0] + np.arange(WEEKS))
    markets = [f"Market {number:04d}" for number in range(prices // WEEKS)]
    index = pd.MultiIndex.from_product([dates, markets], names=["date", "market"])
    return pd.DataFrame({"price": rng.lognormal(4, 0.3, prices).round(2)}, index).reset_index()


def seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs disturb less than the clock. Both readers use one thread."""
    started = time.process_time()
    work()
    return time.process_time() - started


def extra_megabytes(content: bytes) -> str:
    """Measured in a fresh process, because this one keeps the memory that it has freed."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "prices.csv").write_bytes(content)
        command = [sys.executable, "-m", "benchmarks.reading", str(path)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def compare(name: str, content: bytes, table: pd.DataFrame, **dialect: str) -> tuple[object, ...]:
    files, repeats = [("prices.csv", content)], 5 if len(table) < 2_000_000 else 1
    np.testing.assert_array_equal(read(files, {}).panel.prices.ravel(), table.price)
    both = (lambda: read(files, {}), lambda: pd.read_csv(io.BytesIO(content), **dialect))
    ours, theirs = np.min([list(map(seconds, both)) for _ in range(repeats)], axis=0).tolist()
    return (
        name,
        f"{len(table):,}",
        len(content) / 1e6,
        ours,
        theirs,
        f"{ours / theirs:.1f}×",
        extra_megabytes(content),
    )


def comparisons() -> Iterator[tuple[object, ...]]:
    for prices in (100_000, 1_000_000, 3_000_000):
        table = clean_table(prices)
        yield compare("long", table.to_csv(index=False).encode(), table)
        if prices == 1_000_000:
            european = table.to_csv(index=False, sep=";", decimal=",").encode()
            yield compare("long, decimal commas", european, table, sep=";", decimal=",")
            titled = b"Wheat prices\n\n" + table.to_csv(index=False).encode()
            yield compare("long, under a title", titled, table, comment="W")
            yield compare(
                "wide", table.pivot(index="date", columns="market", values="price").to_csv().encode(), table
            )
    table = clean_table(limits.MAX_PRICES)
    yield compare(
        "wide, at the limits",
        table.pivot(index="date", columns="market", values="price").to_csv().encode(),
        table,
    )


def refusals() -> Iterator[tuple[object, ...]]:
    def wide(markets: int, dates: list[str]) -> bytes:
        head = "date," + ",".join(f"Market {number}" for number in range(markets))
        return "\n".join([head, *(date + ",1" * markets for date in dates)]).encode()

    for name, content in (
        ("a file of 101 MB", b"1800,1\n" * 14_500_000),
        ("6 million prices", wide(2_000, [str(year) for year in range(1, 3_001)])),
        ("2,001 markets", wide(2_001, ["1800", "1801"])),
        ("a daily year mistyped as 8161", wide(100, ["1861-01-01", "1861-01-02", "8161-01-03"])),
    ):
        started = time.process_time()
        try:
            read([("prices.csv", content)], {})
        except InputError:
            yield name, time.process_time() - started
        else:
            raise AssertionError(f"{name} was not refused")


def main() -> None:
    if len(sys.argv) > 1:
        content = Path(sys.argv[1]).read_bytes()
        before, _ = peak_memory(lambda: time.sleep(0.05))
        print(round(peak_memory(lambda: read([("prices.csv", content)], {}))[0] - before))
        return
    print_table(
        ["file", "prices", "MB", "One Price (s)", "read_csv (s)", "ratio", "extra memory (MB)"], comparisons()
    )
    print_table(["refused", "seconds"], refusals())


if __name__ == "__main__":
    main()
