"""Reading large files in a process of their own, so that the server goes on answering other visitors."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.panel import Panel
from engine.reading.read_settings import ReadSettings
from engine.reading.reader import read_prices
from engine.reading.report import Report

# Starting a process takes about a second, which is what these take to read. A workbook is packed.
LARGE_TEXT_BYTES, LARGE_WORKBOOK_BYTES = 4_000_000, 1_000_000
_LONGEST_SECONDS = 900
Paths = Sequence[tuple[str, Path]]  # the user's name for each file, and where it is


@dataclass(frozen=True)
class Attempt:
    """How far reading came: a panel, or the question or refusal that stopped it."""

    report: Report
    panel: Panel | None = None
    problem: InputError | None = None


def attempt_reading(files: Paths, options: Mapping[str, str]) -> Attempt:
    return _read_apart(files, options) if _are_large(files) else _read_here(files, options)


def _are_large(files: Paths) -> bool:
    load = len(files) / 200
    for _, path in files:
        with path.open("rb") as file:
            start = file.read(1000)
        plain = not start.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b")) and b"<" not in start
        load += path.stat().st_size / (LARGE_TEXT_BYTES if plain else LARGE_WORKBOOK_BYTES)
    return load > 1


def _read_here(files: Paths, options: Mapping[str, str]) -> Attempt:
    report = Report(keeps_all_goods=True)
    try:
        report.settings = ReadSettings.parse(options)
        return Attempt(report, read_prices([(name, path.read_bytes()) for name, path in files], report))
    except InputError as problem:
        return Attempt(report, problem=problem.with_traceback(None))


def _read_apart(files: Paths, options: Mapping[str, str]) -> Attempt:
    import psutil

    search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(search_path)},
    ) as child:
        with suppress(psutil.Error):  # pages come first
            psutil.Process(child.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
        try:
            answer, _ = child.communicate(pickle.dumps((list(files), dict(options))), _LONGEST_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
            raise InputError("These files take too long to read. Save them as CSV, or in parts.") from None
    if child.returncode:
        raise InputError("Reading stopped, perhaps for want of memory. Save the files as CSV, or in parts.")
    return Attempt(*pickle.loads(answer))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C reaches this process too, and needs no traceback
    attempt = _read_here(*pickle.load(sys.stdin.buffer))
    pickle.dump((attempt.report, attempt.panel, attempt.problem), sys.stdout.buffer, protocol=5)
