"""Derive how far the fits' intervals are widened: `python -m engine.methods.trade.fit_constants`."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.methods.trade.fitting.estimation import Ensemble
from engine.methods.trade.fitting.moments import ShapeMoments
from engine.methods.trade.network import fit as network
from engine.methods.trade.network.model import Network
from engine.methods.trade.pair import fits as pair
from engine.methods.trade.pair.switching import Switching
from engine.numerics.fitted_constants import Recipe, draws, least_sufficient, print_constants
from engine.numerics.least_squares import Floats

STARTS, REFITS = 6, 39


def _stretch_needed(fits: list[tuple[Ensemble[Any], Floats]], measure: Any) -> float:
    """The factor on the refits' spread at which 95% intervals hold the truth 95 times in 100."""

    def missed(stretch: float) -> float:
        bounds = [(replace(models, stretch=stretch).interval(measure), truth) for models, truth in fits]
        return float(np.mean([(truth < low) | (truth > high) for (_, low, high), truth in bounds]))

    return least_sufficient(missed, 0.05, 4, 0.3)


def network_stretch(rng: np.random.Generator, effort: float) -> list[float]:
    def ratios(model: Network) -> Floats:
        noise = model.noise(10_000, np.random.default_rng(0))
        return np.asarray(model.simulate(noise).transmission()[np.triu_indices(3, 1)])

    fits, paper = [], Network.from_paper()
    for _ in range(draws(10, effort)):
        model = Network(**paper.parts() | {"log_costs": paper.log_costs + rng.uniform(-0.4, 0.4)})
        prices = model.simulate(model.noise(int(rng.integers(400, 1000)), rng)).prices
        fitted: Ensemble[Any] = network.fit_network(prices, True, STARTS, REFITS, rng)[0]
        fits.append((fitted.map(ratios), ratios(model)))
    return [_stretch_needed(fits, np.asarray)]


def _slow_pairs(rng: np.random.Generator, count: int, length: int) -> tuple[float, float]:
    """The widening that gaps of this length need in all, and the independent periods that they are worth."""
    fits, applied, worth = [], [], []
    for _ in range(count):
        cost = np.log(rng.uniform(0.05, 0.1))
        means, spreads = np.array([rng.uniform(0, 0.08), cost, cost]), np.array([0.1, 0.25, 0.25])
        model = Switching(means, spreads, np.array([0.94, 0.5, 0.5]))
        gap = model.simulate(rng.standard_normal((3, length)))[0]
        fits.append(
            (pair.fit_by_simulation(gap, ShapeMoments, STARTS, REFITS, rng)[0], model.probabilities())
        )
        applied.append(pair.widening(gap))
        worth.append(pair.independent_periods(gap))
    return float(np.median(applied)) * _stretch_needed(fits, Switching.probabilities), float(np.median(worth))


def pair_widening(rng: np.random.Generator, effort: float) -> list[float]:
    """Widening is √(enough / independent periods): `enough` from middling gaps, its cap from the shortest."""
    needed, worth = _slow_pairs(rng, draws(20, effort), 450)
    return [needed**2 * worth, _slow_pairs(rng, draws(20, effort), 150)[0]]


RECIPES = [
    Recipe(
        {"ENOUGH_INDEPENDENT": pair.ENOUGH_INDEPENDENT, "MOST_WIDENING": pair.MOST_WIDENING}, pair_widening
    ),
    Recipe({"STRETCH": network.STRETCH}, network_stretch),
]

if __name__ == "__main__":
    print_constants(RECIPES)
