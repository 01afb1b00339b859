"""The fragmentation tests. The statistics show at once, and their critical values when ready."""

from collections.abc import Iterator

import pandas as pd

from components.figures import convergence as figures
from components.frame.blocks import Block, Caution, Chart, Controls, Finding, Fold, Row, Table, Text
from components.pages.convergence.speed import PageView, in_focus, place
from components.wording import duration, number
from engine.core.result import OK, Result
from engine.methods.panel_convergence import CONVERGENCE, ESTIMATES
from engine.methods.panel_convergence.dating import LEVEL
from engine.models.pair_model.windows import in_windows

TESTS = {"cips": "Linear CIPS test", "ncips": "Non-linear test"}
READING = {
    "cips": "Assumes that small and large gaps close at the same rate.",
    "ncips": "Allows large gaps to close while small ones linger.",
}


def tests(view: PageView) -> Iterator[Block]:
    quick = view.recall(ESTIMATES)
    where = place(view, quick.table)
    result = view.attempt(CONVERGENCE) if quick.table.cips.notna().any() else None
    windows = in_focus(view, (result or quick).table)
    if result:
        sentence = in_focus(view, result.tables["changes"]).sentence.iloc[0]
        yield Finding(f"{view.settings.region}: {sentence}" if where else sentence)
    elif windows.cips.notna().any():
        yield Finding(
            "The test statistics are ready. To judge them, simulate their critical values with the button "
            "below."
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
            "Below a critical value means connected.",
        )
    if result:
        yield from _reading(view, result, windows.dropna(subset="cips"))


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
            f"“Connected” means that the test rejects, at the {number(100 * LEVEL)}% level, the idea that "
            "every market went its own way. It shows that some markets were connected, not that all were."
        )
        if tested.half_life_unconnected.notna().any():
            typical = duration(tested.half_life_unconnected.median(), view.panel)
            text += (
                f" With windows this long, wholly unconnected markets would still show a half-life "
                f"of about {typical}."
            )
        yield Text(text)
    if len(changes := result.tables["changes"]) > 1:
        names = {
            "region": "Region",
            "finding": "Finding",
            "year": "Best year for a sudden change",
            "windows": "Windows tested",
            "rejecting": "Windows shown connected",
        }
        shown = changes.assign(year=changes.year.astype("str").fillna(""))
        yield Table("Every region", shown[list(names)].rename(columns=names))
    cautions = dict(result.summary["cautions"])
    for subject in ("sticky", "sample"):
        if subject in cautions:
            yield Caution(cautions.pop(subject))
    if repeated := [
        w for w in result.warnings if w in cautions.values() or w not in result.summary["cautions"].values()
    ]:
        yield Fold("Cautions on the half-lives in these tables", [Caution(warning) for warning in repeated])
