from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.ripples import PAPER, PAPER_RIPPLES
from benchmarks.ripples_simulation import FINNISH_SCALARS, grid, simulate
from engine import InputError, Result, run
from engine.core import progress
from engine.core.result import OK
from engine.methods.ripples import RIPPLES, ripple_from, verdict
from engine.methods.ripples.sample import choose_sample, offers
from tests.engine.methods.ripples.support import linked_panel, small_panel
from tests.support import make_panel


def inside(table, truth):
    return ((table.low <= np.ravel(truth)) & (np.ravel(truth) <= table.high)).mean()


def test_known_parameters_are_recovered():
    links = grid(3, 4)
    truth = simulate(links, 72, FINNISH_SCALARS, 0.1, np.random.default_rng(2))
    kinds = {f"M{i}": "town" if i < 4 else "rural" for i in range(12)}
    fit = Result.from_bytes(RIPPLES.run(linked_panel(truth.logs, links, kinds=kinds), draws=2000).to_bytes())
    table = fit.table.set_index("parameter")
    assert list(table.index) == list(FINNISH_SCALARS)
    assert (abs(table["mean"] - list(FINNISH_SCALARS.values())) < 3 * table.sd).all()
    assert (table.sd[["sigma_y", "sigma_mu"]] < 0.005).all()
    assert fit.summary["converged"] and not fit.mark and not fit.warnings
    assert 0.9 < inside(fit.tables["prices"], np.exp(truth.latent)) < 0.99
    assert inside(fit.tables["trend"], truth.trend) > 0.8
    assert np.corrcoef(fit.tables["trend"].alpha, truth.trend)[0, 1] > 0.6
    assert inside(fit.tables["markets"], truth.exposure) > 0.8
    assert inside(fit.tables["short_run"], truth.b[links]) > 0.8
    assert inside(fit.tables["speeds"], -truth.gamma[:, links]) > 0.85
    assert inside(ripple_from(fit, "M5", ["1803-01"]).tables["paths"][12:], truth.ripple(5, 36, 12)) > 0.8
    by_kind = fit.tables["speeds_by_kind"].groupby(["market_kind", "neighbour_kind"]).links.first()
    assert by_kind.to_dict() == {
        ("rural", "rural"): 20,
        ("rural", "town"): 4,
        ("town", "rural"): 4,
        ("town", "town"): 6,
    }


def test_the_price_unit_does_not_matter():
    panel = small_panel()
    marks, pennies = (RIPPLES.run(replace(panel, prices=panel.prices * unit), draws=400) for unit in (1, 1e6))
    assert (abs(marks.table["mean"] - pennies.table["mean"]) < 0.7 * marks.table.sd).all()
    np.testing.assert_allclose(
        pennies.tables["prices"].latent, 1e6 * marks.tables["prices"].latent, rtol=0.03
    )


def test_a_short_fit_reports_a_rough_picture_and_admits_that_it_has_not_converged():
    reports = []
    with progress.listening(lambda *report: reports.append(report)):
        fit = RIPPLES.run(small_panel(), draws=100)
    (rough,) = [result for _, _, result in reports if result]
    assert rough.preliminary and not rough.summary["converged"] and "preliminary" in rough.warnings[0]
    assert ripple_from(rough, "M0", ["1801"]).preliminary
    assert [share for share, _, _ in reports] == sorted(share for share, _, _ in reports)
    assert fit.mark == "NOT CONVERGED." and "has not converged" in fit.warnings[0] and not fit.preliminary


def test_scales_far_beyond_their_prior_are_named():
    table = pd.DataFrame({"parameter": list(FINNISH_SCALARS), "mean": list(FINNISH_SCALARS.values())})
    assert verdict.prior_warning(table) == verdict.exposure_warning(table) == ""
    table.loc[table.parameter == "sigma_lambda", "mean"] = 2.7
    assert "lasting price gaps" in verdict.exposure_warning(table)
    table.loc[table.parameter == "sigma_alpha", "mean"] = 0.15
    assert "(sigma_alpha)" in verdict.prior_warning(table)


def test_markets_that_cannot_be_fitted_keep_a_row_with_the_reason():
    logs = np.random.default_rng(0).normal(3, 0.05, (40, 5))
    logs[2:, 3] = logs[:3, :3] = np.nan
    panel = make_panel(logs, neighbours=(("M0", "M1"), ("M1", "M2"), ("M2", "M3"), ("M3", "M4")))
    fit = RIPPLES.run(panel, draws=100)
    reasons = [OK, OK, OK, "fewer than 4 prices", "no neighbour among the markets used"]
    assert fit.tables["markets"].status.tolist() == reasons
    assert fit.nobs == 37 * 3 and fit.tables["prices"].date[0] == "1800-04"
    assert ripple_from(fit, "M0", ["1801"]).table.status.tolist()[1:] == reasons[1:]
    with pytest.raises(InputError, match="fewer than 4 prices"):
        ripple_from(fit, "M3", ["1801"])


@pytest.mark.parametrize(
    ("panel", "reason"),
    [
        (make_panel(small_panel().logs), "which markets adjoin"),
        (small_panel().select(["M0"]), "at least two markets"),
        (small_panel().select(["M0", "M3"]), "No two of these markets are neighbours"),
        (small_panel(20), "at least 24 months, and there are 20"),
        (linked_panel(np.ones((40, 4)), grid(2, 2)), "No price ever changes"),
        (linked_panel(np.tile(np.sin(np.arange(60))[:, None], 4), grid(2, 2)), "follow one another exactly"),
    ],
)
def test_hopeless_requests_are_refused_with_the_cause(panel, reason):
    with pytest.raises(InputError, match=reason):
        RIPPLES.run(panel, draws=1000)


def test_too_large_a_dataset_is_offered_its_best_recorded_part():
    logs = np.random.default_rng(0).normal(3, 0.1, (1200, 100))
    logs[:900, 10:] = logs[1100:, 10:] = logs[::2, 60:] = np.nan
    panel = linked_panel(logs, grid(10, 10))
    settings = RIPPLES.resolve(panel, {"min_coverage": 0})
    block, lower = offers(panel, settings)
    assert block.sample.panel.markets == panel.markets[:60] and block.sample.panel.observed.all()
    assert lower.changes == {"frequency": "quarterly"}
    for offer in (block, lower):
        chosen = RIPPLES.resolve(panel, {"min_coverage": 0, **offer.changes})
        assert choose_sample(chosen.prepare(panel), chosen).cells == offer.sample.cells
    with pytest.raises(
        InputError, match=r"too many for one fit\. Try start=.* best_covered=60, or frequency="
    ):
        RIPPLES.run(panel, min_coverage=0)


@pytest.mark.slow
def test_finland_agrees_with_the_paper(finland):
    fit = run("ripples", finland)
    assert fit.summary["converged"]
    for row in fit.table.itertuples():
        assert PAPER[row.parameter][1] < row.mean < PAPER[row.parameter][2]
    for origin, market, date, paper in PAPER_RIPPLES:
        assert ripple_from(fit, origin, [date]).table.set_index("market").peak[market] == pytest.approx(
            paper, abs=0.1
        )
