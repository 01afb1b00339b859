"""One Markov chain: a sweep updates every block of the model in turn."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from engine.methods.ripples.model import (
    DRIFT_SD,
    FIRST_PRICE_SD,
    PRIOR_RATES,
    SIGMA_LAMBDA_SCALE,
    Floats,
    Network,
    first_price_centre,
)
from engine.methods.ripples.sampler import gaussian
from engine.methods.ripples.sampler.adjustment import Adjustment
from engine.methods.ripples.sampler.short_run import draw_short_run

REFRESH_EVERY = 50  # sweeps between recomputing what is otherwise updated in place, lest rounding build up


class Chain:
    """Starts from its own scattered values, so that agreement between chains means something."""

    def __init__(self, logs: Floats, network: Network, rng: np.random.Generator) -> None:
        self.network, self.rng, self.sweeps = network, rng, 0
        self.centre = first_price_centre(logs)
        self._logs = np.ascontiguousarray(logs - self.centre)
        self._observed = np.isfinite(logs).astype(float)
        self._logs_or_zero, self._nobs = np.nan_to_num(self._logs), int(self._observed.sum())
        steps = len(logs) - 1
        self.prices = _roughly_filled(self._logs)
        typical = max(float(np.diff(self.prices, axis=0).std()), 1e-3)
        self.sigma_y, self.sigma_mu, self.sigma_alpha = typical * rng.uniform(0.3, 1.2, 3)
        self.prices += rng.normal(0, self.sigma_y, logs.shape)
        self.phi, self.drift, self.sigma_lambda = rng.uniform(0.1, 0.9), 0.0, rng.uniform(0.1, 0.8)
        self.trend, self.exposure = np.zeros(steps), np.ones(network.size)
        self.beta = (
            rng.uniform(0, rng.uniform(0.2, 0.9), network.links) / np.diff(network.starts)[network.market]
        )
        self.adjustment = Adjustment(network, steps, rng)
        self._shocks = np.empty((steps, network.size))

    @property
    def scalars(self) -> tuple[float, ...]:
        """In the order of SCALARS."""
        return (
            self.sigma_y,
            self.sigma_mu,
            self.phi,
            self.sigma_alpha,
            self.adjustment.sigma,
            self.sigma_lambda,
        )

    def sweep(self, learning: float = 0.0) -> None:
        if self.sweeps % REFRESH_EVERY == 0:
            self._multiplier = self.network.multiplier(self.beta)
            self._shocks = self._unexplained(self.prices) - np.outer(self.trend, self.exposure)
        self.sweeps += 1
        self._update_trend()
        self._update_short_run()
        self.adjustment.update(self.prices, self._shocks, self.sigma_mu, learning)
        self._update_prices()
        self._update_noise()

    def _unexplained(self, prices: Floats) -> Floats:
        network, out = self.network, np.empty_like(self._shocks)
        gaussian.unexplained_changes(
            prices, self.beta, self.adjustment.speed, network.starts, network.neighbour, out
        )
        return out

    def _update_prices(self) -> None:
        network = self.network
        gaussian.draw_prices(
            self.prices,
            self._shocks,
            self._logs,
            self.beta,
            self.adjustment.speed,
            network.starts,
            network.neighbour,
            network.reverse,
            (self.sigma_mu / self.sigma_y) ** 2,
            self.sigma_mu,
            self.sigma_mu * self.rng.standard_normal(self.prices.shape[::-1]),
        )

    def _update_short_run(self) -> None:
        changes = np.ascontiguousarray((self.prices[1:] - self.prices[:-1]).T)
        links = self.network.starts, self.network.neighbour
        draw_short_run(self.beta, self._multiplier, self._shocks, changes, *links, self.sigma_mu, self.rng)

    def _update_noise(self) -> None:
        """σ_y given the prices, then given the standardised errors (Yu and Meng 2011); then σ_μ.

        The first step alone stalls when σ_y is small, because the prices then pin it down.
        """
        errors = (self.prices - self._logs_or_zero) * self._observed
        self.sigma_y = self._draw_deviation("sigma_y", self.sigma_y, self._nobs, errors)
        effect, precision, sigma = self._unexplained(errors), self.sigma_mu**-2, self.sigma_y
        square = float(precision * np.vdot(effect, effect) + errors[0] @ errors[0] / FIRST_PRICE_SD**2)
        slope = float(
            precision * np.vdot(effect, self._shocks) + errors[0] @ self.prices[0] / FIRST_PRICE_SD**2
        )

        def stretched(trial: float) -> float:
            stretch = trial / sigma - 1
            return _log_prior("sigma_y", trial) - stretch * (slope + 0.5 * stretch * square)

        self.sigma_y = self._slice_positive(stretched, sigma)
        self.prices += (self.sigma_y / sigma - 1) * errors
        self._shocks += (self.sigma_y / sigma - 1) * effect
        self.sigma_mu = self._draw_deviation("sigma_mu", self.sigma_mu, self._shocks.size, self._shocks)

    def _draw_deviation(self, name: str, now: float, count: int, values: Floats) -> float:
        squares = float(np.vdot(values, values))
        return self._slice_positive(
            lambda sigma: _log_prior(name, sigma) - count * math.log(sigma) - 0.5 * squares / sigma**2, now
        )

    def _update_trend(self) -> None:
        """The trend's parameters with the trend integrated out, then the trend; likewise the exposures."""
        common = self._shocks + np.outer(self.trend, self.exposure)
        square = float(self.exposure @ self.exposure)
        signal, variance = common @ self.exposure / square, self.sigma_mu**2 / square
        self._draw_trend_parameters(signal, variance)
        self._draw_trend(signal, variance)
        square = float(self.trend @ self.trend)
        self._draw_exposure(self.trend @ common / square, self.sigma_mu**2 / square)
        np.subtract(common, np.outer(self.trend, self.exposure), out=self._shocks)

    def _draw_trend_parameters(self, signal: Floats, variance: float) -> None:
        def density(drift: float, phi: float, sigma: float) -> float:
            if not 0 < phi < 1:
                return -math.inf
            prior = (
                math.log(phi * (1 - phi)) - 0.5 * (drift / DRIFT_SD) ** 2 + _log_prior("sigma_alpha", sigma)
            )
            return prior + gaussian.trend_log_likelihood(signal, variance, drift, phi, sigma)

        width = 8 * math.sqrt((self.sigma_alpha**2 + variance) / len(signal))
        self.drift = self._slice(lambda drift: density(drift, self.phi, self.sigma_alpha), self.drift, width)
        self.phi = self._slice(lambda phi: density(self.drift, phi, self.sigma_alpha), self.phi, 0.7)
        self.sigma_alpha = self._slice_positive(
            lambda sigma: density(self.drift, self.phi, sigma), self.sigma_alpha
        )

    def _draw_trend(self, signal: Floats, variance: float) -> None:
        steps, precision, level = len(signal), self.sigma_alpha**-2, self.drift / (1 - self.phi)
        diagonal = np.full(steps, (1 + self.phi**2) * precision + 1 / variance)
        diagonal[0] = diagonal[-1] = precision + 1 / variance
        deviation = (signal - level) / variance
        above = np.full(steps, -self.phi * precision)
        gaussian.draw_tridiagonal(diagonal, above, deviation, self.rng.standard_normal(steps))
        self.trend = level + deviation

    def _draw_exposure(self, estimates: Floats, variance: float) -> None:
        """λ averages exactly 1, and each λ has prior standard deviation σ_λ."""
        size = self.network.size
        contrasts = estimates - estimates.sum() / size
        squares, widening = float(contrasts @ contrasts), size / (size - 1)

        def density(sigma: float) -> float:
            total = widening * sigma**2 + variance
            return -0.5 * ((sigma / SIGMA_LAMBDA_SCALE) ** 2 + (size - 1) * math.log(total) + squares / total)

        self.sigma_lambda = self._slice_positive(density, self.sigma_lambda)
        share = 1 / (1 + variance / (widening * self.sigma_lambda**2))
        noise = self.rng.normal(0, math.sqrt(share * variance), size)
        self.exposure = 1 + share * contrasts + noise - noise.sum() / size

    def _slice_positive(self, log_density: Callable[[float], float], now: float) -> float:
        return math.exp(self._slice(lambda log: log_density(math.exp(log)) + log, math.log(now), 1.5))

    def _slice(self, log_density: Callable[[float], float], now: float, width: float) -> float:
        """Slice sampling by shrinking a randomly placed interval (Neal 2003)."""
        uniform = self.rng.random
        level, low = log_density(now) + math.log(1 - uniform()), now - width * uniform()
        high = low + width
        while high - low > 1e-12 * width:
            trial = low + (high - low) * uniform()
            if log_density(trial) >= level:
                return trial
            low, high = (trial, high) if trial < now else (low, trial)
        return now


def _log_prior(name: str, sigma: float) -> float:
    return math.log(sigma) - PRIOR_RATES[name] * sigma


def _roughly_filled(logs: Floats) -> Floats:
    """Starting values: the common level plus each market's interpolated distance from it."""
    frame = pd.DataFrame(logs)
    level = (frame - frame.mean()).mean(axis=1).interpolate(limit_direction="both")
    distances = frame.sub(level, axis=0).interpolate(limit_direction="both").fillna(0)
    return np.array(distances.add(level, axis=0), order="C")
