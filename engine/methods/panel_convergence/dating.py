"""Whether the rolling tests show that gaps began or ceased to close, and when it came."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.methods.panel_convergence.estimates import Place, samples
from engine.methods.panel_convergence.windows_and_regions import ConvergenceSettings
from engine.models.mean_group.sample import Sample
from engine.models.pair_model.windows import spoken_years
from engine.panel import Panel

LEVEL = 0.10  # the paper's
FIRM_LEVEL = 0.01
AGREEMENT = 0.7  # the share of windows on each side of a change that must fit it

STOPPED, BEGAN = "stopped closing", "began to close"
SLOWED, QUICKENED = "slowed", "quickened"
CLOSING, NEVER_SHOWN, UNCLEAR, UNTESTED = "closing throughout", "never shown", "unclear", "untested"


def date_changes(
    panel: Panel, settings: ConvergenceSettings, table: pd.DataFrame, where: list[Place]
) -> pd.DataFrame:
    """For each region, what its linear tests show, as a `finding` and a `sentence`."""
    rows = []
    for whole in (place for place in where if place.is_whole):
        own = np.array([place.is_window and place.region == whole.region for place in where])
        windows = table[own & table["cips_p"].notna()]
        rows.append({"region": whole.region} | _region(panel, settings, windows, where, whole))
    return pd.DataFrame(rows).astype({"year": "Int64", "window_start": "str", "window_end": "str"})


def _region(
    panel: Panel, settings: ConvergenceSettings, windows: pd.DataFrame, where: list[Place], whole: Place
) -> dict[str, Any]:
    spans = [where[index].rows for index in windows.index]
    years = panel.calendar.years(panel.periods)
    finding, switch = classify(windows, bool(spans) and spans[0].stop <= spans[-1].start)
    row: dict[str, Any] = {"finding": finding, "year": None, "window_start": None, "window_end": None}
    row |= {"windows": len(windows), "rejecting": int((windows["cips_p"] <= LEVEL).sum())}
    searched, exceptions, named = None, 0, ""
    if switch is not None:
        span = spans[switch]
        named = spoken_years(panel.calendar, panel.first + span.start, panel.first + span.stop - 1)
        length = span.stop - span.start
        row |= {"window_start": windows["start"].iloc[switch], "window_end": windows["end"].iloc[switch]}
        wandering = windows.iloc[switch:] if finding == STOPPED else windows.iloc[: switch + 1]
        exceptions = int((wandering["cips_p"] <= LEVEL).sum())
        searched = slice(max(span.start - length, 0), min(span.stop + length, len(years)))
    elif finding in (SLOWED, QUICKENED):
        searched = slice(spans[0].start, spans[-1].stop)
    if searched:
        sample = next(samples(panel, settings, [Place(whole.region, whole.columns, searched, False, False)]))
        row["year"] = best_break_year(sample, years[searched][settings.lags + 1 :])
    return row | {"sentence": _sentence(row, named, exceptions)}


def classify(windows: pd.DataFrame, ends_are_apart: bool) -> tuple[str, int | None]:
    """The finding and, if the verdict switches, the wandering window next to the switch.

    Overlapping windows reject in runs by chance, and a test also stops rejecting when records thin out. So a
    switch counts only if the closing side rejects firmly somewhere and its gaps also close clearly faster.
    """
    rejects = (windows["cips_p"] <= LEVEL).to_numpy()
    if not len(rejects):
        return UNTESTED, None
    if not rejects.any():
        return NEVER_SHOWN, None
    if rejects.all():
        first, last = windows.iloc[:1], windows.iloc[-1:]
        if ends_are_apart and _faster(first, last):
            return SLOWED, None
        return QUICKENED if ends_are_apart and _faster(last, first) else CLOSING, None

    # Windows that fit "closing, then not" for a switch after each window; the rest fit the reverse.
    fitting = (rejects.cumsum() + (~rejects).sum() - (~rejects).cumsum())[:-1]
    falling = fitting.max() >= len(rejects) - fitting.min()
    after = int(fitting.argmax() if falling else fitting.argmin()) + 1
    closing = (np.arange(len(rejects)) < after) == falling
    firm = (windows["cips_p"] <= FIRM_LEVEL).to_numpy()
    if (
        min(rejects[closing].mean(), 1 - rejects[~closing].mean()) >= AGREEMENT
        and not firm[-1 if falling else 0]
        and firm[closing].any()
        and _faster(windows[closing & firm], windows[~closing])
    ):
        return (STOPPED, after) if falling else (BEGAN, after - 1)
    return UNCLEAR, None


def _faster(these: pd.DataFrame, those: pd.DataFrame) -> bool:
    """Whether the typical intervals are apart."""
    return bool(these["beta_high"].median() < those["beta_low"].median())


def best_break_year(sample: Sample, years: np.ndarray) -> int | None:
    """The year from which new coefficients for every market fit best: a common break, as in Bai (2010).

    Minimises `Σ_i n_i log s²_i`, where `s²_i` pools market i's residuals on both sides over their degrees of
    freedom. `years` is the year of each regression row. The first and last tenth are not candidates, and
    a best fit at either end of the rest is no answer.
    """
    design = sample.design
    if not len(design.tested):
        return None
    usable = design.usable[design.tested]
    edge = len(years) // 10
    candidates = np.unique(years[edge : len(years) - edge])[1:].tolist()

    def misfit(year: int) -> float:
        total = 0.0
        for part in sample.chunks(len(usable)):
            sides = (usable[part] & (years < year), usable[part] & (years >= year))
            before, after = (sample.regress(design.tested[part], side).unexplained() for side in sides)
            variance = (before[0] + after[0]) / np.maximum(before[1] + after[1], 1)
            total += float(usable[part].sum(axis=1) @ np.log(np.maximum(variance, 1e-18)))
        return total

    best = _search(candidates, misfit) if candidates else None
    return best if best in candidates[1:-1] else None


def _search(candidates: list[int], misfit: Callable[[int], float]) -> int:
    """A grid of about sixteen, then ever finer grids around the best."""
    known: dict[int, float] = {}
    low, high, stride = 0, len(candidates) - 1, max(len(candidates) // 16, 1)
    while True:
        known |= {i: misfit(candidates[i]) for i in range(low, high + 1, stride) if i not in known}
        best = min(known, key=known.__getitem__)
        if stride == 1:
            return candidates[best]
        low, high, stride = (
            max(best - stride, 0),
            min(best + stride, len(candidates) - 1),
            max(stride // 3, 1),
        )


def _sentence(row: dict[str, Any], window: str, exceptions: int) -> str:
    finding, count = row["finding"], row["windows"]
    sudden = f" If the change was sudden, {row['year']} fits best." if row["year"] is not None else ""
    but = f" ({exceptions} of those windows {'is an exception' if exceptions == 1 else 'are exceptions'})"
    but = but if exceptions else ""
    if count == 1:
        verdict = "shows" if row["rejecting"] else "cannot show"
        return f"The test {verdict} that some recorded gaps closed. One window cannot date a change."
    return {
        STOPPED: f"From the window {window} on, the test no longer shows that recorded gaps closed{but}."
        + sudden,
        BEGAN: f"The test shows recorded gaps closing in later windows, but not up to the window {window}"
        f"{but}.{sudden}",
        SLOWED: f"Recorded gaps closed in every window, more slowly in the last than in the first.{sudden}",
        QUICKENED: f"Recorded gaps closed in every window, faster in the last than in the first.{sudden}",
        CLOSING: "Recorded gaps closed in every window, so this test dates no change. It is blind to a "
        "change in their size.",
        NEVER_SHOWN: "In no window can the test show that gaps closed, so it cannot date a change. The "
        "markets may have been fragmented, or the series may be too short.",
        UNCLEAR: f"The test shows recorded gaps closing in {row['rejecting']} of {count} windows, but with "
        "no single clear switch, so it cannot date a change.",
        UNTESTED: "No window has enough prices for the test, so it cannot date a change.",
    }[finding]
