"""The `pair-detail` analysis: everything that the pair model says about two markets."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.analysis import Analysis
from engine.core.common_settings import PairChoice, SeedSettings
from engine.core.progress import listening
from engine.core.result import Result
from engine.core.settings import setting
from engine.methods.pairs.decomposition import variance_parts
from engine.methods.pairs.single import (
    SingleFit,
    autocorrelation_tests,
    bootstrap,
    fit_single,
    price_responses,
)
from engine.models.pair_model import dynamics
from engine.models.pair_model.fits import PairFits, fit_pairs
from engine.models.pair_model.intervals import DICKEY_FULLER_5, NORMAL_ENOUGH
from engine.models.pair_model.pair_choice import ModelSettings
from engine.models.pair_model.references import (
    BRUNT_CANNON,
    GENERALISED_RESPONSES,
    KILIAN,
    PAIR_MODEL,
    PESARAN_SHIN,
)
from engine.models.pair_model.status import Status, status_column
from engine.models.pair_model.summaries import half_life_note, sample_warnings
from engine.models.pair_model.tables import measure_columns, name_columns
from engine.numerics.bootstrap import percentile_interval
from engine.numerics.least_squares import Floats
from engine.panel import Panel

_THE_PAIR = np.array([[0, 1]])
_A_SEASON_OF_LAGS = {"daily": 7, "weekly": 13, "twice-monthly": 6, "monthly": 6}
_TEST_ORDER = 4
_RUNAWAY = 1e6  # an explosive model's responses are left blank beyond this


class DetailSettings(PairChoice, ModelSettings, SeedSettings):
    horizon: int | None = setting(
        None,
        "Periods to follow a shock",
        "At the chosen frequency. Left empty, it is about five half-lives.",
        ge=2,
        le=500,
    )
    draws: int = setting(
        399, "Bootstrap draws", "More give steadier intervals and take longer.", ge=99, le=9999
    )


def pair_detail(panel: Panel, settings: DetailSettings) -> Result:
    """One pair's VECM, with its persistence profile (Pesaran and Shin 1996), and its generalised and Cholesky
    impulse responses and forecast-error variance decomposition (Pesaran and Shin 1998)."""
    panel = panel.select([str(settings.a), str(settings.b)])
    compared = sorted({0, 1, 2, 3, _A_SEASON_OF_LAGS.get(panel.calendar.frequency, 0), settings.lags})
    models = {lags: replace(settings.model, lags=lags) for lags in compared}
    with listening(None):
        fits = {lags: fit_pairs(panel, _THE_PAIR, models[lags], intervals=True)[0] for lags in compared}
    rows = {lags: _row(panel, fits[lags], lags, settings.min_obs) for lags in compared}
    chosen = fits[settings.lags]
    gap = 100 * (panel.logs[:, 0] - panel.logs[:, 1])
    if panel.about.same_unit is False and np.isfinite(gap).any():
        gap -= np.nanmean(gap)
    tables = {
        "pair": rows[settings.lags],
        "by_lags": pd.concat(rows.values(), ignore_index=True),
        "gap": pd.DataFrame({"date": panel.dates, "gap": gap}),
    }
    notes = (
        half_life_note(panel),
        f"Horizons are in {panel.own_calendar.period_name}s. half_life_low and half_life_high are the quick "
        "95% interval of the table of all pairs; bootstrap_low and bootstrap_high allow for small samples "
        "and for shocks of changing size.",
    )
    if not chosen.estimated[0]:
        return Result(tables, int(chosen.nobs[0]), notes)

    scale = panel.own_periods_per_row
    horizon = settings.horizon or math.ceil(min(max(5 * chosen.half_life[0] / scale, 8), 120))
    singles = {lags: fit_single(panel, models[lags]) for lags in compared if fits[lags].estimated[0]}
    fit = singles[settings.lags]
    with np.errstate(over="ignore", invalid="ignore"):
        drawn = bootstrap(fit, settings.draws, np.random.default_rng(settings.seed))
        band = _tame(percentile_interval(_profile(*drawn, horizon)))
        tables["profile"] = _profiles(singles, settings.lags, band, scale)
        tables["responses"], tables["forecast_errors"] = _responses(panel, fit, horizon)
    low, high = scale * percentile_interval(dynamics.half_lives(*drawn))
    may_not_close = tables["pair"].t_ratio[0] > DICKEY_FULLER_5 or chosen.status[0] == Status.DOES_NOT_CLOSE
    if tables["pair"].t_ratio[0] > NORMAL_ENOUGH:  # resampling falls short of the slow end of slow gaps
        high = max(high, tables["pair"].half_life_high[0])
    tables["pair"].insert(9, "bootstrap_low", min(low, chosen.half_life[0]))
    tables["pair"].insert(10, "bootstrap_high", np.inf if may_not_close else max(high, chosen.half_life[0]))
    parts = variance_parts(chosen)
    tables["decomposition"] = pd.DataFrame({"part": list(parts), "value": np.ravel(list(parts.values()))})
    tables["autocorrelation"] = _autocorrelation(panel, fit)

    warnings = sample_warnings(panel, chosen.half_life[0], chosen.nobs[0])
    p = min(3 * tables["autocorrelation"].p.min(), 1)  # Bonferroni: three series are tested
    if p < 0.05:
        seasons = "" if settings.seasonal or settings.frequency == "annual" else " So do seasons left out."
        evidence = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
        warnings.insert(
            0,
            f"The model's errors follow a pattern (autocorrelation, {evidence}), so least squares may be "
            f"biased. Recording error and averaged prices leave such a pattern.{seasons} Quote the half-life "
            "that allows for recording error instead.",
        )
    return Result(tables, int(chosen.nobs[0]), notes, tuple(warnings), {"autocorrelation_p": float(p)})


def _row(panel: Panel, fits: PairFits, lags: int, min_obs: int) -> pd.DataFrame:
    columns: dict[str, Any] = name_columns(panel, _THE_PAIR) | {"lags": lags} | measure_columns(fits)
    return pd.DataFrame(columns | {"status": status_column(fits.status, min_obs)})


def _tame(values: Floats) -> Floats:
    return np.where(np.abs(values) < _RUNAWAY, values, np.nan)


def _profile(coefficients: Floats, omega: Floats, horizon: int) -> Floats:
    return dynamics.profile(dynamics.responses(coefficients, horizon)[1], omega)


def _profiles(singles: dict[int, SingleFit], chosen: int, band: Floats, scale: float) -> pd.DataFrame:
    steps = band.shape[1]
    frames = [
        pd.DataFrame(
            {
                "lags": lags,
                "horizon": scale * np.arange(steps),
                "profile": _tame(
                    _profile(fit.coefficients[..., None], fit.omega[..., None], steps - 1)[:, 0]
                ),
                "low": band[0] if lags == chosen else np.nan,
                "high": band[1] if lags == chosen else np.nan,
            }
        )
        for lags, fit in singles.items()
    ]
    return pd.concat(frames, ignore_index=True)


def _responses(panel: Panel, fit: SingleFit, horizon: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Responses in per cent, and each shock's share of each price's forecast error 1, 2... periods ahead."""
    by_method = price_responses(fit, horizon)
    response = _tame(np.array(list(by_method.values())))  # methods × horizons × prices × shocks
    squares = (response**2).cumsum(axis=1)
    labels = [list(by_method), np.arange(horizon + 1), panel.markets, panel.markets]
    keys = pd.MultiIndex.from_product(labels, names=["method", "horizon", "price", "shock"]).to_frame(
        index=False
    )
    scale = panel.own_periods_per_row
    errors = keys.assign(
        horizon=(keys.horizon + 1) * scale,
        share=(squares / squares.sum(axis=3, keepdims=True)).ravel(),
        share_unscaled=(squares / squares[1].sum(axis=2, keepdims=True)).ravel(),
    )
    return keys.assign(horizon=keys.horizon * scale, response=100 * response.ravel()), errors


def _autocorrelation(panel: Panel, fit: SingleFit) -> pd.DataFrame:
    order = min(_TEST_ORDER, fit.spare_rows // 4)
    statistic, p = autocorrelation_tests(fit, order)
    series = [*panel.markets, " − ".join(panel.markets)]
    return pd.DataFrame({"series": series, "order": order, "statistic": statistic, "p": p})


def _seconds(panel: Panel, settings: DetailSettings) -> float:
    rows, width = len(panel.prices), 2 * settings.lags + 3
    per_draw = rows * (8e-8 + 4e-9 * width + 3e-11 * width**2 + 1e-7 * settings.seasonal) + 1e-7 * width**2
    return 0.05 + 2e-5 * rows + settings.draws * (per_draw + 2e-5)


PAIR_DETAIL = Analysis(
    "pair-detail",
    "The price gap between two markets",
    DetailSettings,
    pair_detail,
    f"{PAIR_MODEL} The 95% band and interval come from a recursive wild bootstrap that keeps the pattern of "
    "missing prices and is corrected for small-sample bias (Kilian 1998); the interval has no upper limit "
    "unless a Dickey–Fuller test rejects a gap that never closes. Price responses and forecast-error shares "
    "are generalised (Pesaran and Shin 1998; shares rescaled to sum to one) or Cholesky with the first "
    "market first. Residuals are checked with Breusch–Godfrey tests.",
    (BRUNT_CANNON, PESARAN_SHIN, GENERALISED_RESPONSES, KILIAN),
    _seconds,
)
