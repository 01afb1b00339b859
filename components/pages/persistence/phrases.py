"""Wording that the sections of the Persistence page share."""

import pandas as pd

from components.frame.blocks import Table
from components.pages.persistence.link import TEST_NAMES, PageView
from engine.core.result import OK


def spoken(view: PageView, label: str) -> str:
    return view.panel.calendar.spoken(view.panel.calendar.span(label)[0])


def stretch(view: PageView, start: str, end: str) -> str:
    return f"{spoken(view, start)} to {spoken(view, end)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def p_value(p: float) -> str:
    return "p ≤ 0.001" if p <= 0.001 else "p ≤ 0.005" if p <= 0.005 else f"p = {p:.2g}"


def reason(what: str, status: str) -> str:
    """Why `what`, such as "The test", gave nothing."""
    if status.startswith(("needs", "takes", "has")):
        return f"{what} {status}."
    return f"{what} gives no answer: {status}."


def tests_table(title: str, tests: pd.DataFrame, **extra: str) -> Table:
    """Outcomes with their columns in words; `extra` names further columns to show."""
    findings = [
        status if status != OK else f"{'rejects' if p <= 0.05 else 'does not reject'} “{null}”"
        for status, p, null in zip(tests.status, tests.p, tests.null, strict=True)
    ]
    columns = {"test": "Test", "finding": "At the 5% level", **extra, "statistic": "Statistic", "p": "p"}
    columns |= {"critical_5": "5% critical value", "lags": "Lags", "nobs": "Observations"}
    worded = tests.assign(test=tests.test.map(TEST_NAMES), finding=findings)
    return Table(title, worded[list(columns)].rename(columns=columns))
