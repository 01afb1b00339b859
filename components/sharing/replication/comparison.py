"""Comparing a table with its published copy. Everything below this line is copied into reproduce.py."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

ROUNDING = 1e-9


def _cells(csv: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(csv), dtype=str, keep_default_na=False) if csv.strip() else pd.DataFrame()


def _measured(column: pd.Series) -> Any:
    """The column's numbers, or None if it holds labels, such as names, dates and counts."""
    if column.str.fullmatch(r"-?[0-9]*").all():
        return None
    try:
        return column.replace("", "nan").to_numpy(float)
    except ValueError:
        return None


def _in_order_of(published: pd.DataFrame, computed: pd.DataFrame) -> pd.DataFrame:
    """Match rows by the first labels that tell them apart, in case they are ranked by a close contest."""
    labels = []
    for name in published:
        if _measured(published[name]) is None:
            labels.append(name)
            if not published.duplicated(labels).any():
                wanted, present = (pd.MultiIndex.from_frame(table[labels]) for table in (published, computed))
                if present.is_unique and (rows := present.get_indexer(wanted)).min() >= 0:
                    return computed.iloc[rows].reset_index(drop=True)
                break
    return computed


def _allowance(published: pd.DataFrame, name: str, precision: Mapping[str, Any]) -> Any:
    numbers = _measured(published[name])
    sizes = np.abs(np.where(np.isfinite(numbers), numbers, 0))
    slack = precision["of_column"] * (np.median(sizes[sizes > 0]) if sizes.any() else 0)
    if name in precision["alike"]:  # a shock that is next to nothing has no digits to repeat
        alike = published.filter(precision["alike"]).apply(pd.to_numeric, errors="coerce")
        slack = precision["of_column"] * alike.abs().max(axis=1).to_numpy()
    stem = name.removesuffix("_low").removesuffix("_high")
    ends = [f"{stem}_low", f"{stem}_high"] if f"{stem}_low" in published else ["low", "high"]
    if precision["of_interval"] and set(ends) <= set(published):
        low, high = (_measured(published[end]) for end in ends)
        if low is not None and high is not None:
            slack = np.where(np.isfinite(high - low), precision["of_interval"] * (high - low), slack)
    return ROUNDING + precision["relative"] * sizes + slack


@np.errstate(invalid="ignore")
def difference(published_csv: str, computed_csv: str, precision: Mapping[str, Any]) -> str:
    """Where the tables differ, or nothing. Columns are matched by name; new ones are no difference."""
    if published_csv == computed_csv:
        return ""
    published, computed = _cells(published_csv), _cells(computed_csv)
    if missing := [name for name in published if name not in computed]:
        return f"no column {', '.join(missing)}"
    if len(published) != len(computed):
        return f"{len(computed)} rows in place of {len(published)}"
    computed = _in_order_of(published, computed) if len(published) else computed
    for name in published.columns.drop(list(precision["diagnostics"]), errors="ignore"):
        old, new = _measured(published[name]), _measured(computed[name])
        agree = (published[name] == computed[name]).to_numpy()
        if old is not None and new is not None:
            agree = agree | (np.abs(old - new) <= _allowance(published, name, precision))
        if not agree.all():
            row = int(agree.argmin())
            return (
                f"{name} differs in {(~agree).sum()} of {len(agree)} rows; in row {row + 1} it is "
                f"{computed[name][row] or 'empty'}, not {published[name][row] or 'empty'}"
            )
    return ""


def verdict(file: str, name: str, published: str | None, computed: str | None, precision: Any) -> str:
    """A line that starts with `same`, `written` or `DIFFERENT`."""
    if computed is None:
        return f"DIFFERENT {file} {name}: this version gives no such table"
    if published is None:
        return f"written   {file} {name}: the zip has no copy to compare it with"
    if found := difference(published, computed, precision):
        return f"DIFFERENT {file} {name}: {found}"
    return f"same      {file} {name}" + ("" if published == computed else f", to {precision['reason']}")


def closing_lines(made_with: Mapping[str, str], run_with: Mapping[str, str], different: bool) -> list[str]:
    lines = [
        f"{label} {', '.join(f'{name} {version}' for name, version in versions.items())}"
        for label, versions in (("Made with:", made_with), ("Run with: ", run_with))
    ]
    if different and made_with["oneprice"] != run_with["oneprice"]:
        lines.append(
            "Another release made this zip. One Price's docs/corrections.md lists corrected results."
        )
    return lines
