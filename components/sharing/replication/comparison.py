"""Comparing a table with its published copy. Everything below this line is copied into reproduce.py."""

import hashlib
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

ROUNDING = 1e-9
FEWEST_SEEDS, MOST_SEEDS = 3, 8  # the further runs from which a simulation's error is computed
# Two runs agree within this many standard errors of their difference. It is wide because a table has many
# figures, and each one's error is itself estimated from a few runs.
STANDARD_ERRORS = 5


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


def _numbers(column: pd.Series) -> Any:
    return pd.to_numeric(column, errors="coerce").to_numpy(float)


def _simulation_error(runs: Sequence[pd.Series]) -> Any:
    """Each figure's standard deviation over the runs, or its column's median one if that is larger."""
    numbers = pd.DataFrame(np.array([_numbers(run) for run in runs])).replace([np.inf, -np.inf], np.nan)
    error = numbers.std().fillna(0).to_numpy()
    return np.where(error > 0, np.maximum(error, np.median(error)), 0)


@np.errstate(invalid="ignore", divide="ignore")
def _compared(
    published_csv: str, computed_csv: str, precision: Mapping[str, Any], reseeded: Sequence[str]
) -> tuple[str, str]:
    """Where the tables differ, and which figure moved most beside its simulation error."""
    published, computed = _cells(published_csv), _cells(computed_csv)
    if missing := [name for name in published if name not in computed]:
        return f"no column {', '.join(missing)}", ""
    if len(published) != len(computed):
        return f"{len(computed)} rows in place of {len(published)}", ""
    if not len(published):
        return "", ""
    runs = [computed, *(run for run in map(_cells, reseeded) if run.shape == computed.shape)]
    computed, *others = (_in_order_of(published, run) for run in runs)
    farthest = 0.0, ""
    for name in published.columns.drop(list(precision["diagnostics"]), errors="ignore"):
        old, new = _numbers(published[name]), _numbers(computed[name])
        agree, error = (published[name] == computed[name]).to_numpy(), np.zeros(len(old))
        if _measured(published[name]) is not None:
            agree = agree | (np.abs(old - new) <= _allowance(published, name, precision))
        if others and not agree.all():
            error = _simulation_error([run[name] for run in (computed, *others)])
            moved = np.where(agree, 0, np.abs(old - new) / (np.sqrt(2) * error))
            varies = np.any([run[name] != computed[name] for run in others], axis=0)
            # A word, such as a status, has no error: it may differ only where the seed changes it too.
            agree = agree | (moved <= STANDARD_ERRORS) | (varies & ~np.isfinite(old - new))
            row = int(np.nan_to_num(moved, posinf=0).argmax())
            said = f"{name} in row {row + 1} moved by {abs(old[row] - new[row]):.2g}"
            if np.isfinite(moved[row]):
                farthest = max(
                    farthest, (moved[row], f"{said}, and its simulation error is {error[row]:.2g}")
                )
        if not agree.all():
            row = int(agree.argmin())
            return (
                f"{name} differs in {(~agree).sum()} of {len(agree)} rows; in row {row + 1} it is "
                f"{computed[name][row] or 'empty'}, not {published[name][row] or 'empty'}"
                + (f", with a simulation error of {error[row]:.2g}" if others else "")
            ), ""
    return "", farthest[1]


def difference(
    published_csv: str, computed_csv: str, precision: Mapping[str, Any], reseeded: Sequence[str] = ()
) -> str:
    """Where the tables differ, or nothing. Columns are matched by name; new ones are no difference.

    `reseeded` is the computed table again from other seeds, which show its simulation error.
    """
    return (
        ""
        if published_csv == computed_csv
        else _compared(published_csv, computed_csv, precision, reseeded)[0]
    )


def column_means(csv: str) -> str:
    """What stands in a zip for a table that may not be passed on: enough to check it when it is rebuilt."""
    table = _cells(csv)
    sizes = {name: np.abs(_numbers(table[name])) for name in table if _measured(table[name]) is not None}
    means = {name: size[np.isfinite(size)].mean() for name, size in sizes.items() if np.isfinite(size).any()}
    return pd.DataFrame([{"rows": len(table), **means}]).to_csv(index=False, lineterminator="\n")


def prices_digest(panel: Any) -> str:
    """Of seven digits of every price, so that no processor's rounding changes it."""
    prices = (np.nan_to_num(good.prices).astype("<f4") for good in panel.goods.values() or [panel])
    return hashlib.sha256(b"".join(block.tobytes() for block in prices)).hexdigest()


def changed_data(entries: Sequence[Mapping[str, Any]], panels: Sequence[Any]) -> Iterator[str]:
    """A changed price may move a simulated figure by less than its error, so prices are checked as well."""
    for entry, panel in zip(entries, panels, strict=True):
        found = prices_digest(panel) if "prices" in entry else panel.fingerprint
        if found != entry.get("prices", entry["fingerprint"]):
            yield f"DIFFERENT data {entry['id']}: these are not the prices that the zip was made from"


def check(
    name: str, entry: Mapping[str, Any], published: Mapping[str, str], compute: Callable[..., Any]
) -> Iterator[tuple[str, str, str]]:
    """Each table's file, its CSV, and a line that starts with `same`, `written` or `DIFFERENT`.

    `entry` is the analysis in the zip's list of contents, and `compute(**changed_settings)` runs it.
    """
    precision, result = entry["precision"], compute()
    reruns: list[Any] = []
    seeds = [seed for seed in range(1, MOST_SEEDS + 2) if str(seed) != entry["settings"].get("seed")]
    for number, table in enumerate(entry["tables"]):
        file = f"{name}-{number}.csv"
        if table not in result.tables:
            yield file, "", f"DIFFERENT {file} {table}: this version gives no such table"
            continue
        means, csv = entry.get("left_out", {}).get(file), result.to_csv(table)
        old, form = (means, column_means) if means else (published.get(file), str)
        if old is None:
            yield file, csv, f"written   {file} {table}: the zip has no copy to compare it with"
            continue
        fault, farthest = ("", "") if old == form(csv) else _compared(old, form(csv), precision, ())
        for runs in range(FEWEST_SEEDS, MOST_SEEDS + 1) if fault and precision.get("simulated") else ():
            reruns += [compute(seed=seed) for seed in seeds[len(reruns) : runs]]
            reseeded = [form(rerun.to_csv(table)) for rerun in reruns if table in rerun.tables]
            fault, farthest = _compared(old, form(csv), precision, reseeded)
            if not fault:
                break
        how = "" if old == form(csv) else f", to {precision['reason']}"
        if farthest:
            how = f", within simulation error ({len(reruns) + 1} seeds): at most, {farthest}"
        how += "; rebuilt, and checked by its columns' means" if means else ""
        yield file, csv, f"DIFFERENT {file} {table}: {fault}" if fault else f"same      {file} {table}{how}"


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
