"""Reading a clean CSV file into a Panel, against pandas.read_csv alone: python -m benchmarks.reading"""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import peak_memory, print_table
from components.server.reading_apart import attempt_reading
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


def extra_megabytes(content: bytes) -> int:
    """Measured in a fresh process, because this one keeps the memory that it has freed."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "prices.csv").write_bytes(content)
        command = [sys.executable, "-m", "benchmarks.reading", str(path)]
        return int(subprocess.run(command, capture_output=True, check=True).stdout)


def compare(name: str, content: bytes, table: pd.DataFrame, **dialect: str) -> tuple[Any, ...]:
    files, repeats = [("prices.csv", content)], 5 if len(table) < 2_000_000 else 2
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
    )


def as_wide(table: pd.DataFrame) -> bytes:
    return table.pivot(index="date", columns="market", values="price").to_csv().encode()


def comparisons() -> Iterator[tuple[object, ...]]:
    small, table = clean_table(100_000), clean_table(1_000_000)
    yield compare("long", small.to_csv(index=False).encode(), small)
    yield compare("long", plain := table.to_csv(index=False).encode(), table)
    european = table.to_csv(index=False, sep=";", decimal=",").encode()
    yield compare("long, decimal commas", european, table, sep=";", decimal=",")
    yield compare("long, under a title", b"Wheat prices\n\n" + plain, table, comment="W")
    yield compare("wide", as_wide(table), table)


def tenfold() -> Iterator[tuple[object, ...]]:
    for name, most, write in (
        ("long", 3_000_000, lambda table: table.to_csv(index=False).encode()),
        ("wide", limits.MAX_PRICES, as_wide),
    ):
        costs = []
        for table in map(clean_table, (most // 10, most)):
            row = compare(name, content := write(table), table)
            costs.append((row[3], extra_megabytes(content)))
            growth = [f"{new / old:.1f}×" for old, new in zip(costs[0], costs[-1], strict=True)]
            yield *row, costs[-1][1], *growth


def load_on_the_server() -> Iterator[tuple[object, ...]]:
    """The processor time that an upload takes from the process that answers other visitors."""
    with tempfile.TemporaryDirectory() as folder:
        text, book = Path(folder) / "prices.csv", Path(folder) / "prices.xlsx"
        clean_table(1_000_000).to_csv(text, index=False)
        clean_table(100_000).to_excel(book, index=False, engine="xlsxwriter")
        for path in (text, book):
            here = seconds(partial(read, [(path.name, path.read_bytes())], {}))
            apart = seconds(partial(attempt_reading, [(path.name, path)], {}))
            yield path.name, path.stat().st_size / 1e6, here, apart


def refusals() -> Iterator[tuple[object, ...]]:
    def wide(markets: int, dates: list[str]) -> bytes:
        head = "date," + ",".join(f"Market {number}" for number in range(markets))
        return "\n".join([head, *(date + ",1" * markets for date in dates)]).encode()

    for name, content in (
        ("a file past the limit", b"1800,1\n" * (limits.MAX_PATH_BYTES // 7 + 1)),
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
        repeats = range(
            1 + 30_000_000 // len(content)
        )  # memory is sampled, and a short read may slip through
        peak, _ = peak_memory(lambda: [read([("prices.csv", content)], {}).panel.nobs for _ in repeats])
        print(round(peak - before))
        return
    headings = ["file", "prices", "MB", "One Price (s)", "read_csv (s)", "ratio"]
    print_table(headings, comparisons())
    print_table([*headings, "extra memory (MB)", "growth in time", "in memory"], tenfold())
    print_table(
        ["upload", "MB", "the server's seconds, reading it", "having it read apart"], load_on_the_server()
    )
    print_table(["refused", "seconds"], refusals())


if __name__ == "__main__":
    main()
