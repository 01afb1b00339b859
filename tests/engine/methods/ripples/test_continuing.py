import numpy as np
import pytest

from benchmarks.ripples_simulation import grid
from engine.core import progress
from engine.methods.ripples import RIPPLES, fit
from engine.methods.ripples.model import Network
from engine.methods.ripples.sampler import running
from tests.engine.methods.ripples.support import small_panel


def test_continued_chains_go_on_from_where_they_stood(monkeypatch):
    monkeypatch.setattr(running, "KEPT_PER_CHAIN", 150)  # keeping a draw uses random numbers

    def chains():
        return running.Chains(
            small_panel().logs, Network.from_adjacency(grid(2, 2)), np.random.default_rng(0)
        )

    def quiet(*_):
        pass

    stopped = chains()
    continued, unbroken = stopped.extend(stopped.start(100, quiet), 50, quiet), chains().start(150, quiet)
    np.testing.assert_array_equal(continued.scalars, unbroken.scalars)
    np.testing.assert_array_equal(continued.beta[:, -1], unbroken.beta[:, -1])


def test_a_fit_continues_until_it_converges():
    shares = []
    with progress.listening(lambda share, *_: shares.append(share)):
        result = RIPPLES.run(small_panel(), draws=100, until_converged=True)
    assert result.summary["converged"] and result.summary["draws"] > 100 and not result.mark
    assert shares == sorted(shares)


def test_it_stops_at_the_limit_and_says_so(monkeypatch):
    monkeypatch.setattr(fit, "MAX_DRAWS", 110)
    monkeypatch.setattr(fit.verdict, "MAX_DRAWS", 110)
    result = RIPPLES.run(small_panel(), draws=100, until_converged=True)
    assert result.summary["draws"] == 110 and "as many draws as it may" in result.warnings[0]


def test_fits_kept_without_the_setting_are_still_found():
    assert "until_converged" not in RIPPLES.resolve(small_panel(), {}).as_text()


@pytest.mark.slow
def test_spain_converges(spain):
    assert RIPPLES.run(spain, start="1865", end="1879", until_converged=True).summary["converged"]
