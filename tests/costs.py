"""`pytest --costs` lists the CPU seconds of each test file. Unlike `--durations`, it ignores a busy machine.

Servers, jobs and browsers count too. Each file's latest cost stays in pytest's cache, so partial runs add up.
"""

import os
from contextlib import suppress

import psutil
import pytest

KEY = "oneprice/costs"
_costs = {}


def cpu_seconds():
    total = sum(os.times()[:4])
    if hasattr(os, "waitid"):  # listing processes is slow, and most tests start none
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return total
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total


def pytest_addoption(parser):
    parser.addoption("--costs", action="store_true", help="list the CPU seconds of each test file")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    item.cpu_before = cpu_seconds()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.when == "call":  # before the teardown kills servers, whose jobs' time would go with them
        report.cpu_seconds = max(0.0, cpu_seconds() - item.cpu_before)
    return report


def pytest_runtest_logreport(report):
    if hasattr(report, "cpu_seconds"):
        _costs[report.nodeid] = round(report.cpu_seconds, 2)


def pytest_terminal_summary(terminalreporter, config):
    if not hasattr(config, "cache") or hasattr(config, "workerinput"):
        return
    known = config.cache.get(KEY, {}) | _costs
    config.cache.set(KEY, known)
    if config.getoption("costs"):
        files = {}
        for test, seconds in known.items():
            file = test.partition("::")[0]
            files[file] = files.get(file, 0) + seconds
        for file, seconds in [*sorted(files.items(), key=lambda pair: pair[1]), ("all", sum(files.values()))]:
            terminalreporter.write_line(f"{seconds:7.1f} s  {file}")
