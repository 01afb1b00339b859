"""The fragmentation tests. The statistics show at once, and their critical values when ready."""

from collections.abc import Iterator

import pandas as pd

from components.figures.speed import convergence as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Row, Table, Text
from components.pages.convergence.overview import robust_windows, scope
from components.pages.convergence.speed import PageView, in_focus, place
from engine.core.result import OK, Result
from engine.core.wording import duration, number
from engine.methods.closing import CLOSING_SPEED
from engine.methods.panel_convergence import CONVERGENCE, ESTIMATES
from engine.methods.panel_convergence.dating import BEGAN, LEVEL, QUICKENED, SLOWED, STOPPED
from engine.models.adjustment.speed import MAY_NOT_CLOSE
from engine.models.pair_model.windows import in_windows

TESTS = {"cips": "Linear CIPS test", "ncips": "Non-linear test"}
READING = {
    "cips": "Assumes that small and large gaps close at the same rate.",
    "ncips": "Allows large gaps to close while small ones linger.",
}
_IMPLIES = {BEGAN: "faster", QUICKENED: "faster", STOPPED: "slower", SLOWED: "slower"}


def tests(view: PageView) -> Iterator[Block]:
    quick = view.quietly(ESTIMATES)
    where = place(view, quick.table)
    result = view.attempt(CONVERGENCE) if quick.table.cips.notna().any() else None
    windows = in_focus(view, (result or quick).table)
    if result:
        dated = in_focus(view, result.tables["changes"]).iloc[0]
        sentence = " ".join([dated.sentence, *_second_opinion(view, dated)])
        yield Finding(f"{view.settings.region}: {sentence}" if where else sentence)
    elif windows.cips.notna().any():
        yield Finding(
            "The test statistics are ready. To judge them, simulate their critical values with the button."
        )
    else:
        yield Finding(f"The tests cannot be run{where}: {windows.status.mode()[0]}.")
    if where and quick.table[quick.table.status == OK].region.nunique() <= figures.MOST_BANDS:
        yield Controls("region")  # with more regions it stands beside the first chart
    if len(windows) > 1 and windows.cips.notna().any():
        yield Row(
            *(
                Chart(
                    title + where,
                    figures.fragmentation_test(windows, view.panel, test),
                    windows,
                    READING[test],
                )
                for test, title in TESTS.items()
            )
        )
    elif windows.cips.notna().any():
        yield Table(
            f"Fragmentation tests{where}",
            _one_window(windows.iloc[0]),
            "A statistic under its critical value shows that gaps closed.",
        )
    if result:
        yield from _reading(view, result, windows.dropna(subset="cips"))


def _second_opinion(view: PageView, dated: pd.Series) -> Iterator[str]:
    """Recording error alone makes the test reject, and changing records make it date a change."""
    if not dated.rejecting:
        return
    if dated.finding in _IMPLIES:
        if robust_windows(view).summary["verdict"] != _IMPLIES[dated.finding]:
            yield "Like for like and allowing for recording error, no such change is clear."
        return
    speed = view.run(CLOSING_SPEED, **scope(view, str(view.settings.region)))
    if speed.table.status[0] == MAY_NOT_CLOSE:
        yield "Allowing for recording error, however, these prices cannot show that gaps closed at all."
    elif speed.summary["pull"] == "none found":
        yield "No pull between the markets was found, so that is no evidence of trade."


def _one_window(row: pd.Series) -> pd.DataFrame:
    columns = {"": "Statistic", **{f"_critical_{n}": f"{n}% critical value" for n in (10, 5, 1)}, "_p": "p"}
    table = pd.DataFrame(
        {"Test": title}
        | {name: row[test + suffix] for suffix, name in columns.items() if test + suffix in row}
        for test, title in TESTS.items()
    )
    return (
        table.assign(p=[f"{p:.3f}" if p >= 0.001 else "< 0.001" for p in table.p]) if "p" in table else table
    )


def _reading(view: PageView, result: Result, tested: pd.DataFrame) -> Iterator[Block]:
    if len(tested):
        if differing := int(((tested.cips_p <= LEVEL) != (tested.ncips_p <= LEVEL)).sum()):
            yield Caution(
                f"{in_windows(differing, len(tested))} the non-linear test gives the other verdict."
            )
        text = (
            f"The test rejects, at the {number(100 * LEVEL)}% level, only the idea that every gap wandered "
            "for ever. Isolated towns reject it too, and so do errors in the record."
        )
        if tested.half_life_unconnected.notna().any():
            typical = duration(tested.half_life_unconnected.median(), view.panel)
            text += (
                f" With windows this long, gaps that never close would still show a half-life "
                f"of about {typical}."
            )
        yield Text(text)
    if len(changes := result.tables["changes"]) > 1:
        names = {
            "region": "Region",
            "finding": "Finding",
            "year": "Best year for a sudden change",
            "windows": "Windows tested",
            "rejecting": "Windows in which gaps closed",
        }
        shown = changes.assign(year=changes.year.astype("str").fillna(""))
        yield Table("Every region", shown[list(names)].rename(columns=names))
