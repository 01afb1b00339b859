"""A slow analysis that the tests control, loaded into every process that has this folder on PYTHONPATH.

It logs its process id to `<home>/started-<gate>` and runs until `<home>/open-<gate>` exists.
"""

import os
import time

import pandas as pd

from components.frame.blocks import Controls, Finding
from components.frame.page import Page, Section
from engine.core import progress
from engine.core.analysis import Analysis
from engine.core.result import Result
from engine.core.settings import Settings, setting
from engine.errors import InputError
from engine.files import home


class GatedSettings(Settings):
    gate: int = setting(0, "Gate", ge=0)
    estimate: float = setting(60, "Expected seconds", ge=0)
    refuse: bool = setting(False, "Refuse")


def wait_at_gate(panel, settings):
    with open(home() / f"started-{settings.gate}", "a") as log:
        log.write(f"{os.getpid()}\n")
    if settings.refuse:
        raise InputError("The gate is locked.")
    tables = {"gate": pd.DataFrame({"gate": [settings.gate]})}
    progress.report(0.5, "At the gate", Result(tables, 1, preliminary=True))
    deadline = time.monotonic() + 300
    while not (home() / f"open-{settings.gate}").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return Result(tables, panel.nobs)


GATED = Analysis("gated", "The gate", GatedSettings, wait_at_gate, "It waits.", (), lambda _, s: s.estimate)


def section(view):
    yield Controls("gate")
    result = view.run(GATED)
    yield Finding(f"{'Near' if result.preliminary else 'Through'} gate {result.table.gate[0]}.")


Page("/gated", "Gated", "Is the gate open?", None, settings=GatedSettings, sections=(Section("", section),))
