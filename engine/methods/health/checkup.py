"""The `health` analysis: every check, with each warning in plain words."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from engine.cleaning.levels import LEAST_PRICES, OUTLIER_FACTOR, Levels, comparable_logs
from engine.cleaning.record import record_of
from engine.cleaning.spikes import SLIP_FACTOR, slip_sizes
from engine.core.analysis import Analysis
from engine.core.common_settings import PeriodSettings
from engine.core.progress import report
from engine.core.result import OK, Result
from engine.core.settings import setting
from engine.methods.health.duplicates import duplicates
from engine.methods.health.fault import CHECKS, Fault
from engine.methods.health.left_out import left_out_counts, left_out_table
from engine.methods.health.out_of_line import jumps_and_outliers, other_scales
from engine.methods.health.stretches import straight_stretches, unchanged_runs
from engine.models.blocks import find_blocks
from engine.panel import Panel
from engine.wording.sentences import blocks_sentence

LONG_RUN = {"daily": 30, "weekly": 13, "twice-monthly": 8, "monthly": 6, "quarterly": 5, "annual": 4}
MAX_LISTED = 20_000  # of each check; all are counted


class HealthSettings(PeriodSettings):
    run_length: int | None = setting(
        None,
        "Unchanged prices in a row",
        "A run of at least this many equal prices is reported.",
        ge=2,
        le=1000,
    )
    factor: float | None = setting(
        None,
        "Smallest ratio to report",
        "Jumps, differences of scale and outliers other than slips are never reported below it (1.5).",
        ge=1.05,
        le=1000,
    )
    slip_factor: float | None = setting(
        None,
        "Smallest slip to report",
        "For a lone price out of line in a calm series (1.2). If only factor is given, none is sought.",
        ge=1.05,
        le=1000,
    )

    def resolved(self, panel: Panel) -> Self:
        # Scripts from the first release spell out `factor` alone, and must keep their tables.
        return (
            super()
            .resolved(panel)
            .replace(
                run_length=self.run_length or LONG_RUN[panel.calendar.frequency],
                factor=self.factor or OUTLIER_FACTOR,
                slip_factor=self.slip_factor or (None if self.factor else SLIP_FACTOR),
            )
        )


def _slips(panel: Panel, factor: float, found: list[Fault]) -> Iterator[Fault]:
    """Those that are not yet reported as outliers."""
    sizes = slip_sizes(panel, factor)
    known = {(fault.first, fault.column) for fault in found if fault.check == "outlier"}
    for row, column in np.argwhere(sizes).tolist():
        if (row, column) not in known:
            yield Fault("outlier", column, row, row, np.exp(sizes[row, column]))


def _steps(panel: Panel, window: int, found: list[Fault]) -> Iterator[Fault]:
    """Those too small for a jump, in a series calm enough to show them."""
    jumps = [fault for fault in found if fault.check == "jump"]
    for step in record_of(panel).steps:
        if not any(f.column in (step.column, None) and abs(f.last - step.row) < window for f in jumps):
            yield Fault("jump", step.column, step.before, step.row, np.exp(step.size))


def _find_faults(panel: Panel, settings: HealthSettings, levels: Levels) -> list[Fault]:
    logs, least = comparable_logs(panel), np.log(settings.factor or OUTLIER_FACTOR)
    window = int(np.clip(panel.calendar.periods_per_year, 8, 26))
    faults = list(jumps_and_outliers(logs, levels, window, least))
    if settings.slip_factor:
        faults += list(_slips(panel, settings.slip_factor, faults))
    jumped = {fault.column for fault in faults if fault.check == "jump"}  # then it has no one scale
    if len(panel.markets) == 2 and jumped - {None}:  # nor has its only yardstick
        jumped = {0, 1}
    if settings.slip_factor:
        faults += list(_steps(panel, window, faults))
    if panel.about.same_unit is not False:
        faults += [fault for fault in other_scales(logs, levels, least) if fault.column not in jumped]
    report(0.5, "Looking for copied and filled-in prices")
    faults += duplicates(panel.logs)
    faults += straight_stretches(panel.prices)
    faults += unchanged_runs(panel.prices, settings.run_length or LONG_RUN[panel.calendar.frequency])
    faults = [replace(f, first=int(f.first), last=int(f.last), size=float(f.size)) for f in faults]
    return sorted(faults, key=lambda fault: (CHECKS.index(fault.check), -abs(np.log(fault.size))))


def _times(ratio: float) -> str:
    """`3.2 times` or `31% of`; a very small ratio as `1/240 of`."""
    if ratio >= 1:
        return f"{ratio:,.{0 if ratio >= 9.95 else 1}f} times"
    return f"{ratio:.0%} of" if ratio > 0.15 else f"1/{1 / ratio:,.0f} of"


def _describe(fault: Fault, panel: Panel) -> str:
    first, last = (panel.calendar.spoken(panel.first + row) for row in (fault.first, fault.last))
    place = "most markets" if fault.column is None else panel.markets[fault.column]
    match fault.check:
        case "scale":
            typical = "the other market's" if len(panel.markets) == 2 else "the typical market's"
            return f"Prices in {place} are usually {_times(fault.size)} {typical}."
        case "jump":
            alone = fault.column is None or np.isfinite(panel.prices[fault.last]).sum() == 1
            return (
                f"Between {first} and {last}, prices in {place} shift to about {_times(fault.size)} their "
                f"earlier level{'' if alone else ', measured against the other markets'}."
            )
        case "outlier":
            return (
                f"The price in {place} for {first} is {_times(fault.size)} what the prices around it suggest."
            )
        case "duplicate":
            other = panel.markets[fault.other or 0]
            pair = panel.select([place, other]).prices[fault.first : fault.last + 1]
            ratio = np.nanmedian(pair[:, 0] / pair[:, 1])
            copy = "repeats" if abs(np.log(ratio)) < 1e-4 else f"is {ratio:.4g} times"
            return f"{place} {copy} {other} in {fault.size:,.0f} prices, from {first} to {last}."
        case "interpolated":
            return f"{fault.size:,.0f} prices in {place} change by equal steps, from {first} to {last}."
    return f"The price in {place} is the same {fault.size:,.0f} times in a row, from {first} to {last}."


def _warnings_table(faults: list[Fault], panel: Panel) -> pd.DataFrame:
    def name(column: int | None) -> str:
        return "" if column is None else panel.markets[column]

    rows = [
        (
            name(f.column),
            f.check,
            panel.dates[f.first],
            panel.dates[f.last],
            f.size,
            name(f.other),
            _describe(f, panel),
        )
        for check in CHECKS
        for f in [fault for fault in faults if fault.check == check][:MAX_LISTED]
    ]
    columns = ["market", "check", "start", "end", "size", "other", "message"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns, "str") | {"size": "float64"})


def _markets_table(faults: list[Fault], panel: Panel, levels: Levels) -> pd.DataFrame:
    counts = {check: np.zeros(len(panel.markets), np.int64) for check in CHECKS}
    for fault in faults:
        counts[fault.check][[column for column in (fault.column, fault.other) if column is not None]] += 1
    changes = np.diff(panel.prices, axis=0)
    prices, compared = panel.observed.sum(axis=0), panel.observed[levels.counts > 1].sum(axis=0)
    status = np.select(
        [prices == 0, prices < LEAST_PRICES, compared < LEAST_PRICES],
        [
            "no prices",
            "too few prices to check for jumps and outliers",
            "too few dates shared with other markets",
        ],
        OK,
    )
    return pd.DataFrame(
        {
            "market": panel.markets,
            "prices": prices,
            "unchanged_share": pd.Series((changes == 0).sum(axis=0)) / np.isfinite(changes).sum(axis=0),
            "relative_level": np.nan if panel.about.same_unit is False else np.exp(levels.premiums),
            **{str(check): tally for check, tally in counts.items()},
            "status": status,
        }
    )


def health(panel: Panel, settings: HealthSettings) -> Result:
    levels = Levels.of(comparable_logs(panel))
    faults = _find_faults(panel, settings, levels)
    warnings, markets = _warnings_table(faults, panel), _markets_table(faults, panel, levels)
    changes = np.diff(panel.prices, axis=0)
    notes = [
        "A warning is a reason to check the source, not proof of an error.",
        "size is a ratio of prices for scale, jump and outlier, and a number of prices for the other checks. "
        "A warning with no market concerns most markets at once.",
    ]
    if not settings.slip_factor:
        notes.append(f"Small slips were not sought. Add slip_factor={SLIP_FACTOR} to seek them.")
    if panel.about.same_unit is False:
        notes.append(panel.about.withheld("each market's level against the others"))
    if len(warnings) < len(faults):
        notes.append(f"Only the {MAX_LISTED:,} largest warnings of each kind are listed; all are counted.")
    record = record_of(panel)
    if blocks := find_blocks(record.gaps):
        notes.append(blocks_sentence(blocks, panel))
    summary = {
        "blocks": notes[-1] if blocks else "",
        "left_out": left_out_counts(record),
        "counts": {check: sum(fault.check == check for fault in faults) for check in CHECKS},
        "markets_with_warnings": int(markets[list(CHECKS)].any(axis=1).sum()),
        "unchanged_share": float((changes == 0).sum() / max(np.isfinite(changes).sum(), 1)),
    }
    tables = {"warnings": warnings, "markets": markets, "doubted": left_out_table(record, MAX_LISTED)}
    return Result(tables, panel.nobs, tuple(notes), summary=summary)


def _seconds(panel: Panel, _settings: HealthSettings) -> float:
    cells = panel.prices.size
    return len(panel.markets) * (0.002 + 2e-11 * cells) + 4e-7 * cells + 2e-6 * panel.nobs


HEALTH = Analysis(
    "health",
    "Data health",
    HealthSettings,
    health,
    "Prices were screened for runs of equal values, stretches that change by equal steps for longer than "
    "chance explains, and series that copy another. Log prices were split by median polish into a common "
    "level, a premium for each market and a remainder. Unusual premiums were flagged as possible differences "
    "of unit, sudden lasting shifts in the remainder as possible changes of unit, and brief excursions as "
    "outliers. In a calm series, a lone price was also flagged if it stood five robust standard "
    "deviations from the prices before and after it, and "
    "neither the closest markets nor markets at large moved with it. Smaller steps were flagged if they "
    "came at once, lasted, and stood six robust standard deviations out. Runs and straight "
    "stretches end at a missing price; jumps and outliers compare the nearest observed "
    "prices. The screening itself changed no price.",
    (),
    seconds=_seconds,
)
