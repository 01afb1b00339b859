"""Updates of the adjustment speeds and of σ_γ, the size of their steps through time."""

import math

import numpy as np
import scipy

from engine.methods.ripples.model import FIRST_LOGIT_MEAN, PRIOR_RATES, Floats, Network
from engine.methods.ripples.sampler import walks

LEAPFROG_STEPS = 3
LARGEST_ANGLE = 0.6
DIVERGENT_ENERGY = 1000.0  # Stan's threshold
DIVERGENCE_PENALTY = 6  # in tuning the step, a divergence counts as this many more rejections
SCALE_PROPOSALS = 2
TENT_REACHES = (16, 32, 64, 128, 512)


class Adjustment:
    """The speeds of one chain, with a Gaussian approximation to them that is learnt during warm-up.

    The approximation only shapes proposals. Every move is accepted or rejected against the exact posterior.
    """

    def __init__(self, network: Network, steps: int, rng: np.random.Generator) -> None:
        self.network, self.rng = network, rng
        shape = (steps, network.links)
        self.sigma = rng.uniform(0.05, 0.4)
        # Start with speeds that add up to less than one in every market, so that nothing overshoots.
        start = rng.normal(-1.5, 0.7, network.links) - np.log(np.diff(network.starts))[network.market]
        walk = rng.normal(0, self.sigma, shape).cumsum(axis=0)
        self.logits = start + walk - scipy.ndimage.uniform_filter1d(walk, 24, axis=0)
        self.speed = np.empty(shape)
        walks.logistic(self.logits, self.speed)
        self.diverged = np.zeros(network.size, bool)  # in the latest sweep
        self._anchor = np.tile(start, (steps, 1))
        self._slopes = (self.speed * (1 - self.speed)) ** 2
        self._angles = np.full(network.size, LARGEST_ANGLE / 4)
        self._scale_step = 0.05
        self._reaches = np.array([reach for reach in TENT_REACHES if reach < 2 * steps], np.intp)
        (self._gaps, self._weight, self._pivots, self._mean, self._new_pivots, self._new_mean) = np.empty(
            (6, *shape)
        )
        self._new_logits, self._new_speed, self._velocity, self._push = np.empty((4, *shape))
        self._new_shocks = np.empty((steps, network.size))

    def update(self, prices: Floats, shocks: Floats, sigma_mu: float, learning: float) -> None:
        """One move of every walk and of σ_γ, keeping `shocks` in step. `learning` is zero after warm-up."""
        network, precision = self.network, sigma_mu**-2
        walks.gaps_and_weights(
            prices, network.market, network.neighbour, self._slopes, self._gaps, self._weight
        )
        self._weight *= precision
        walks.approximate(self._weight, self._anchor, self.sigma**-2, self._pivots, self._mean)
        acceptance = self._move_walks(shocks, precision)
        state = self.logits, self.speed, shocks, self._gaps
        walks.lift_stretches(*state, network.starts, self._reaches, self.sigma**-2, precision, self.rng)
        scale_acceptance = np.mean([self._move_scale(shocks, precision) for _ in range(SCALE_PROPOSALS)])
        if learning:
            excess = acceptance - 0.8 - DIVERGENCE_PENALTY * self.diverged
            self._angles = np.minimum(self._angles * np.exp(3 * learning * excess), LARGEST_ANGLE)
            self._scale_step = min(self._scale_step * math.exp(4 * learning * (scale_acceptance - 0.4)), 2.0)
            self._anchor += learning * (self.logits - self._anchor)
            self._slopes += learning * ((self.speed * (1 - self.speed)) ** 2 - self._slopes)

    def speeds_at_every_date(self) -> Floats:
        """With a row for the last period, whose step is not observed and so follows the prior."""
        last = self.logits[-1] + self.rng.normal(0, self.sigma, self.network.links)
        return np.vstack([self.speed, scipy.special.expit(last)])

    def _move_walks(self, shocks: Floats, precision: float) -> Floats:
        """Split Hamiltonian Monte Carlo (Shahbaba et al. 2014), with mass matrix M.

        Given the prices, markets are independent, so each has its own step size and is accepted on its own.
        """
        network, stiffness = self.network, self.sigma**-2
        logits, velocity = self._new_logits, self._velocity
        angle = (self._angles * self.rng.uniform(0.5, 1.2, network.size))[network.market]
        cos, sin = np.cos(angle), np.sin(angle)
        self.rng.standard_normal(out=velocity)
        walks.colour(self._pivots, stiffness, velocity)
        logits[:] = self.logits
        error = -self._energy(shocks, precision)
        self._accelerate(self.speed, shocks, precision)
        for step in range(LEAPFROG_STEPS):
            walks.kick_and_turn(
                logits, velocity, self._push, self._mean, angle if step else angle / 2, cos, sin
            )
            self._try_logits(shocks)
            self._accelerate(self._new_speed, self._new_shocks, precision)
        self._push *= angle / 2
        velocity += self._push
        error += self._energy(self._new_shocks, precision)
        error[np.isnan(error)] = np.inf
        self.diverged = error > DIVERGENT_ENERGY
        acceptance = np.exp(-np.maximum(error, 0))
        accepted = self.rng.random(network.size) < acceptance
        links = accepted[network.market]
        np.copyto(self.logits, logits, where=links)
        np.copyto(self.speed, self._new_speed, where=links)
        np.copyto(shocks, self._new_shocks, where=accepted)
        return acceptance

    def _try_logits(self, shocks: Floats) -> None:
        walks.logistic(self._new_logits, self._new_speed)
        walks.shocks_after(
            shocks, self.speed, self._new_speed, self._gaps, self.network.starts, self._new_shocks
        )

    def _accelerate(self, speed: Floats, shocks: Floats, precision: float) -> None:
        approximation = self._gaps, self._weight, self._anchor
        walks.residual_force(
            self._new_logits, speed, shocks, *approximation, self.network.market, precision, self._push
        )
        walks.solve(self._pivots, self.sigma**-2, self._push)

    def _energy(self, shocks: Floats, precision: float) -> Floats:
        """Each market's Hamiltonian at the trial logits."""
        stiffness, velocity = self.sigma**-2, self._velocity
        per_link = walks.walk_energy(self._new_logits, FIRST_LOGIT_MEAN, stiffness)
        per_link += walks.walk_energy(velocity, 0.0, stiffness)
        per_link += 0.5 * np.einsum("te,te,te->e", self._weight, velocity, velocity)
        misfit = 0.5 * precision * np.einsum("ti,ti->i", shocks, shocks)
        return misfit + np.bincount(self.network.market, per_link, self.network.size)

    def _move_scale(self, shocks: Floats, precision: float) -> float:
        """A Metropolis step in log σ_γ that carries the walks along, holding their whitened values fixed.

        Wiggles that the data cannot see are rescaled and those it can see stay put. Were the approximation
        exact, this would sample σ_γ with the walks integrated out (compare Murray and Adams 2010).
        """
        sigma = self.sigma * math.exp(self._scale_step * self.rng.standard_normal())
        old, new = self.sigma**-2, sigma**-2
        walks.whiten(self._pivots, old, self.logits, self._mean, self._new_logits)
        walks.approximate(self._weight, self._anchor, new, self._new_pivots, self._new_mean)
        walks.colour(self._new_pivots, new, self._new_logits)
        self._new_logits += self._new_mean
        self._try_logits(shocks)
        np.divide(self._new_pivots, self._pivots, out=self._push)
        log_jacobian = 0.5 * np.log(self._push, out=self._push).sum()
        increments = self.logits.size - self.network.links
        log_ratio = (
            log_jacobian
            + (2 - increments) * math.log(sigma / self.sigma)
            - PRIOR_RATES["sigma_gamma"] * (sigma - self.sigma)
            + walks.walk_energy(self.logits, FIRST_LOGIT_MEAN, old).sum()
            - walks.walk_energy(self._new_logits, FIRST_LOGIT_MEAN, new).sum()
            + 0.5 * precision * (np.vdot(shocks, shocks) - np.vdot(self._new_shocks, self._new_shocks))
        )
        acceptance = math.exp(min(log_ratio, 0)) if math.isfinite(log_ratio) else 0.0
        if self.rng.random() < acceptance:
            self.sigma, shocks[:] = sigma, self._new_shocks
            self.logits, self._new_logits = self._new_logits, self.logits
            self.speed, self._new_speed = self._new_speed, self.speed
            self._pivots, self._new_pivots = self._new_pivots, self._pivots
            self._mean, self._new_mean = self._new_mean, self._mean
        return acceptance
