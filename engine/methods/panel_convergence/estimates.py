"""Panel convergence by region and window (Bernhofen, Eberhardt, Li and Morgan 2025, section 3)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.analysis import Analysis
from engine.core.progress import report
from engine.core.result import Result
from engine.errors import InputError
from engine.methods.panel_convergence.cd_test import dependence_rows
from engine.methods.panel_convergence.references import HAMILTON, MODEL, PESARAN
from engine.methods.panel_convergence.windows_and_regions import ConvergenceSettings
from engine.models.adjustment.cross_check import doubts_about_least_squares
from engine.models.mean_group.sample import FIXED_PRICE, NO_PRICES, Design, Sample
from engine.models.mean_group.whole_panel import BERNHOFEN, add_half_lives
from engine.models.mean_group.window_fit import WindowFit, fit_window
from engine.models.pair_model.windows import in_windows, years_spanned
from engine.panel import Panel

MAX_MARKETS = 2500  # the CD test holds several markets × markets matrices
MAX_CELLS = 3e8  # market-periods over all windows: each window's pattern of gaps is kept
STICKY_SHARE = 0.25
SHORT_WINDOW = 25  # β is biased by about -5/T, so below this |β|·T the bias passes a fifth

_FIRST = ["region", "start", "end", "markets", "beta", "half_life", "half_life_low", "half_life_high"]


@dataclass(frozen=True)
class Place:
    """One region in one span of rows."""

    region: str
    columns: NDArray[np.intp]
    rows: slice
    is_window: bool
    is_whole: bool

    def labels(self, panel: Panel) -> dict[str, str]:
        dates = panel.dates
        return {"region": self.region, "start": dates[self.rows.start], "end": dates[self.rows.stop - 1]}


@dataclass(frozen=True)
class Estimates:
    """A row of `table`, a place and a design for each region and span."""

    table: pd.DataFrame
    places: list[Place]
    designs: list[Design | None]
    details: dict[str, pd.DataFrame]


def places(panel: Panel, settings: ConvergenceSettings) -> list[Place]:
    windows, spans = len(settings.windows(panel)), settings.spans(panel)
    return [
        Place(region, columns, rows, index < windows, index == len(spans) - 1)
        for region, columns in settings.groups(panel).items()
        for index, rows in enumerate(spans)
    ]


def samples(panel: Panel, settings: ConvergenceSettings, where: list[Place]) -> Iterator[Sample]:
    logs, seasons = np.ascontiguousarray(panel.logs.T), settings.seasons(panel)
    for place in where:
        if len(place.columns) > MAX_MARKETS:
            raise InputError(f"A region can have at most {MAX_MARKETS:,} markets. Divide them into regions.")
        yield Sample(logs[place.columns, place.rows], seasons[place.rows], settings.lags, settings.min_obs)


def ordered(table: pd.DataFrame, first: list[str]) -> pd.DataFrame:
    return table[[*first, *(name for name in table if name not in (*first, "status")), "status"]]


def split(table: pd.DataFrame, where: list[Place]) -> dict[str, pd.DataFrame]:
    return {
        "windows": table[[place.is_window for place in where]].reset_index(drop=True),
        "whole_period": table[[place.is_whole for place in where]].reset_index(drop=True),
    }


def estimate(panel: Panel, settings: ConvergenceSettings, share_of_job: float = 1) -> Estimates:
    where = places(panel, settings)
    if workload(panel, settings).prod(axis=1).sum() > MAX_CELLS:
        raise InputError(
            "That is too many windows for so many prices. Use a larger step or a lower frequency."
        )
    fits, dependence = [], []
    for place, sample in zip(where, samples(panel, settings, where), strict=True):
        fits.append(fit_window(sample))
        if place.is_whole:
            dependence += [place.labels(panel) | row for row in dependence_rows(sample, fits[-1])]
        report(share_of_job * len(fits) / len(where), "Estimating each window")
    table = pd.DataFrame([place.labels(panel) | fit.row for place, fit in zip(where, fits, strict=True)])
    details = {
        "dependence": pd.DataFrame(dependence),
        "markets": _by_market(panel, [(p, f) for p, f in zip(where, fits, strict=True) if p.is_whole], True),
        "market_windows": _by_market(
            panel, [(p, f) for p, f in zip(where, fits, strict=True) if p.is_window]
        ),
    }
    return Estimates(table, where, [fit.design for fit in fits], details)


def _by_market(
    panel: Panel, fitted: list[tuple[Place, WindowFit]], keep_absent: bool = False
) -> pd.DataFrame:
    figures = {
        name: np.concatenate([fit.markets[name] for _, fit in fitted]) for name in fitted[0][1].markets
    }
    kept = np.flatnonzero(keep_absent | (figures["status"] != NO_PRICES))
    owner = np.repeat(np.arange(len(fitted)), [len(place.columns) for place, _ in fitted])[kept]
    columns = np.concatenate([place.columns for place, _ in fitted])[kept]
    table = pd.DataFrame([place.labels(panel) for place, _ in fitted]).take(owner).reset_index(drop=True)
    table = table.assign(
        market=pd.array(panel.markets, "str").take(columns),
        **{name: values[kept] for name, values in figures.items()},
    )
    table["t"] = table["beta"] / table["se"]
    table = add_half_lives(table, panel).drop(columns=["beta_low", "beta_high"])
    return ordered(table, ["market", *_FIRST[:3], "nobs", *_FIRST[4:], "se", "t"])


def as_result(
    panel: Panel, settings: ConvergenceSettings, found: Estimates, tests: tuple[str, ...] = ("cips", "ncips")
) -> Result:
    tables = split(ordered(add_half_lives(found.table, panel), [*_FIRST, *tests]), found.places)
    tables |= found.details
    unit = panel.own_calendar.period_name
    notes = [
        f"Half-lives are in {unit}s; beta is per {panel.calendar.period_name}. Intervals are 95%, and lie "
        "mostly on the slow side, because short series make gaps look faster to close.",
        "beta is the robust mean over markets and beta_mean the plain mean. Columns ending in _without come "
        "from the model without cross-section averages.",
        "In the dependence table, taking an average from every market pushes the residuals' cd below zero: "
        "read it against cd_expected, not against the normal table.",
        *window_notes(panel, settings),
    ]
    cautions = _cautions(tables["windows"], tables["markets"])
    return Result(
        tables,
        nobs=int(tables["whole_period"]["nobs"].sum()),
        notes=tuple(notes),
        warnings=tuple(cautions.values()),
        summary={"cautions": cautions},
    )


def window_notes(panel: Panel, settings: ConvergenceSettings) -> list[str]:
    windows = settings.windows(panel)
    years = years_spanned(panel)
    if isinstance(settings.window, int) and settings.window > years:
        return [
            f"The prices cover less than {settings.window} years, so there is one window, of all of them."
        ]
    if windows[-1].stop < len(panel.prices):
        return [
            f"Prices after {panel.dates[windows[-1].stop - 1]} fall in no window; a smaller step uses them."
        ]
    return []


def _cautions(windows: pd.DataFrame, markets: pd.DataFrame) -> dict[str, str]:
    """Warnings by subject, so that a page can put each beside the number that it weakens."""
    cautions = {}
    fitted = windows[windows["beta"].notna()]
    if (open_ended := fitted["beta_high"] >= 0).any():
        cautions["open"] = (
            f"{_in_windows(open_ended)} the interval has no upper limit: the prices cannot rule out gaps "
            "that never close."
        )
    short = fitted["beta"].abs() * fitted["nobs"] / fitted["markets"] < SHORT_WINDOW
    if short.any():
        cautions["short"] = (
            f"{_in_windows(short)} the series are short for gaps this slow, so least squares is too fast, by "
            "about a fifth or more. The truth is likelier to lie in the upper part of the interval."
        )
    if (fast := fitted["beta"] < -0.5).mean() > 0.5:
        cautions["fast"] = (
            f"{_in_windows(fast)} more than half of a gap closes between one price and the next, so the "
            "half-life is inferred, not observed. More frequent prices could give a very different figure."
        )
    if (few := fitted["markets"] < 5).any():
        cautions["few"] = (
            f"{_in_windows(few)} there are fewer than five markets, so each is a large part of the average "
            "that it is compared with."
        )
    counts = fitted.groupby("region")["markets"]
    if (counts.max() >= 2 * counts.min()).any():
        cautions["sample"] = (
            "The number of markets at least doubles between windows, so a change may reflect which markets "
            "were recorded."
        )
    if len(fitted) and (share := np.average(fitted["unchanged"], weights=fitted["nobs"])) > STICKY_SHARE:
        cautions["sticky"] = (
            f"{share:.0%} of prices repeat the one before. Where a clerk copied an old price, its later "
            "correction looks like a gap closing, which favours a finding of integration. The half-life that "
            "allows for recording error leaves such prices out."
        )
    if fixed := markets.loc[markets["status"] == FIXED_PRICE, "market"].tolist():
        names = ", ".join(fixed[:5]) + (f" and {len(fixed) - 5} more" if len(fixed) > 5 else "")
        cautions["fixed"] = f"Left out, of the average too, because the price hardly ever changes: {names}."
    return cautions


def _in_windows(affected: pd.Series) -> str:
    return in_windows(int(affected.sum()), len(affected))


def convergence_estimates(panel: Panel, settings: ConvergenceSettings) -> Result:
    """The CCEMG estimates of `convergence`, without its simulated tests. The half-life is ln ½ / ln(1 +
    β)."""
    return as_result(panel, settings, estimate(panel, settings))


def workload(panel: Panel, settings: ConvergenceSettings) -> NDArray[np.float64]:
    """For each region and span, roughly how many markets take part, and the number of periods."""
    seen = np.vstack([np.zeros(len(panel.markets), np.int32), panel.observed.cumsum(axis=0, dtype=np.int32)])
    starts, stops = np.array([(rows.start, rows.stop) for rows in settings.spans(panel)]).T
    present = seen[stops] - seen[starts] > 3
    sizes = [
        np.column_stack([present[:, columns].sum(axis=1), stops - starts])
        for columns in settings.groups(panel).values()
    ]
    return np.concatenate(sizes).astype(float)


def cell_seconds(lags: int) -> float:
    """Time to regress one market-period in double precision."""
    columns = 2 * lags + 5
    return 1e-9 * (4 + 1.2 * columns + 0.08 * columns**2)


def estimate_seconds(panel: Panel, settings: ConvergenceSettings) -> float:
    markets, periods = workload(panel, settings).T
    cells = markets * periods
    return float(
        (1e-3 + cells * (2e-8 + cell_seconds(settings.lags)) + markets**2 * (3e-8 + 2e-10 * periods)).sum()
    )


ESTIMATES = Analysis(
    name="convergence-estimates",
    title="Panel convergence, without critical values",
    settings=ConvergenceSettings,
    function=convergence_estimates,
    method=MODEL,
    references=(BERNHOFEN, PESARAN, HAMILTON),
    seconds=estimate_seconds,
    cross_check=doubts_about_least_squares,
)
