"""Running the chains: warm-up, thinning, progress and a first rough set of draws."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from engine.errors import InputError
from engine.methods.ripples.draws import CHAINS, KEPT_PER_CHAIN, Draws
from engine.methods.ripples.effort import THREADED_CELLS, THREADS, sweep_seconds, warm_up
from engine.methods.ripples.model import SCALARS, Floats, Network
from engine.methods.ripples.sampler.chain import Chain

ROUGH_SWEEPS = 200  # the rough draws are the second half of this many warm-up sweeps
ROUGH_KEPT = 20
SMALLEST_SIGMA = 1e-7

Listener = Callable[[float, str, Draws | None], None]


class _Record:
    """Collects Draws while `sweeps` sweeps of each chain go by, keeping `kept` evenly spaced."""

    def __init__(self, shape: tuple[int, int], links: int, sweeps: int, kept: int) -> None:
        (periods, markets), each = shape, (CHAINS, min(kept, sweeps))
        self._slots = {int(sweep): slot for slot, sweep in enumerate(np.linspace(0, sweeps - 1, each[1]))}
        self.draws = Draws(
            scalars=np.empty((CHAINS, sweeps, len(SCALARS))),
            drift=np.empty(each),
            trend=np.empty((*each, periods - 1)),
            exposure=np.empty((*each, markets)),
            beta=np.empty((*each, links)),
            speed=np.empty((*each, periods, links), np.float16),
            logs=np.empty((*each, periods, markets), np.float32),
            divergences=np.zeros((CHAINS, markets), np.int64),
        )

    def add(self, index: int, chain: Chain, sweep: int) -> None:
        draws = self.draws
        draws.scalars[index, sweep] = chain.scalars
        draws.divergences[index] += chain.adjustment.diverged
        if sweep in self._slots:
            at = index, self._slots[sweep]
            draws.drift[at], draws.trend[at], draws.exposure[at] = chain.drift, chain.trend, chain.exposure
            draws.beta[at], draws.speed[at] = chain.beta, chain.adjustment.speeds_at_every_date()
            draws.logs[at] = chain.prices + chain.centre


def run_chains(
    logs: Floats, network: Network, sweeps: int, rng: np.random.Generator, listener: Listener
) -> Draws:
    """Each chain has its own generator, so the draws do not depend on how many threads run them."""
    warm = warm_up(sweeps)
    total, rough_end = warm + sweeps, min(ROUGH_SWEEPS, warm)
    chains = [Chain(logs, network, own) for own in rng.spawn(CHAINS)]
    rough = _Record(logs.shape, network.links, rough_end - rough_end // 2, ROUGH_KEPT)
    record = _Record(logs.shape, network.links, sweeps, KEPT_PER_CHAIN)

    def advance(index: int, until: int) -> None:
        chain = chains[index]
        for sweep in range(chain.sweeps, until):
            chain.sweep(learning=min(0.05, max(0.004, 3 / (sweep + 1))) if sweep < warm else 0.0)
            if not min(chain.sigma_y, chain.sigma_mu) > SMALLEST_SIGMA:
                raise InputError(
                    "These prices follow one another exactly, so the model has no shocks to measure. "
                    "Check whether one market's series is a copy of another's."
                )
            if sweep >= warm:
                record.add(index, chain, sweep - warm)
            elif rough_end // 2 <= sweep < rough_end:
                rough.add(index, chain, sweep - rough_end // 2)

    cells = len(logs) * network.links
    threads = min(THREADS, os.cpu_count() or 1) if cells >= THREADED_CELLS else 1
    stride = max(1, round(0.5 / sweep_seconds(cells, network.size)))
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        for until in sorted({*range(stride, total, stride), rough_end, total}):
            list(pool.map(advance, range(CHAINS), [until] * CHAINS))
            message = "Warming up the sampler" if until < warm else "Drawing from the model"
            listener(until / total, message, rough.draws if until == rough_end else None)
    return record.draws
