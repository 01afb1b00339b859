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
_WARMING, _DRAWING = "Warming up the sampler", "Drawing from the model"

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


class Chains:
    """Each chain has its own generator, so the draws do not depend on how many threads run them."""

    def __init__(self, logs: Floats, network: Network, rng: np.random.Generator) -> None:
        self._chains = [Chain(logs, network, own) for own in rng.spawn(CHAINS)]
        self._shape, self._network = (len(logs), network.size), network

    def start(self, sweeps: int, listener: Listener) -> Draws:
        """Warm up, then make this many sweeps."""
        warm = warm_up(sweeps)
        total, rough_end = warm + sweeps, min(ROUGH_SWEEPS, warm)
        self._advance(rough_end // 2, warm, None, lambda done: listener(done / total, _WARMING, None))
        rough = self._record(rough_end - rough_end // 2, ROUGH_KEPT)
        self._advance(rough_end, warm, rough, lambda done: listener(done / total, _WARMING, None))
        listener(rough_end / total, _WARMING, rough.draws)
        self._advance(warm, warm, None, lambda done: listener(done / total, _WARMING, None))
        record = self._record(sweeps, KEPT_PER_CHAIN)
        self._advance(total, warm, record, lambda done: listener(done / total, _DRAWING, None))
        return record.draws

    def extend(self, draws: Draws, sweeps: int, listener: Listener) -> Draws:
        """Go on from where the chains stand, with the same tuning."""
        first = self._chains[0].sweeps
        record = self._record(sweeps, max(round(KEPT_PER_CHAIN * sweeps / (draws.sweeps + sweeps)), 1))
        self._advance(
            first + sweeps, 0, record, lambda done: listener((done - first) / sweeps, _DRAWING, None)
        )
        return draws.followed_by(record.draws)

    def _record(self, sweeps: int, kept: int) -> _Record:
        return _Record(self._shape, self._network.links, sweeps, kept)

    def _advance(self, last: int, warm: int, record: _Record | None, tell: Callable[[int], None]) -> None:
        first = self._chains[0].sweeps

        def advance(index: int, until: int) -> None:
            chain = self._chains[index]
            for sweep in range(chain.sweeps, until):
                chain.sweep(learning=min(0.05, max(0.004, 3 / (sweep + 1))) if sweep < warm else 0.0)
                if not min(chain.sigma_y, chain.sigma_mu) > SMALLEST_SIGMA:
                    raise InputError(
                        "These prices follow one another exactly, so the model has no shocks to measure. "
                        "Check whether one market's series is a copy of another's."
                    )
                if record:
                    record.add(index, chain, sweep - first)

        cells = self._shape[0] * self._network.links
        threads = min(THREADS, os.cpu_count() or 1) if cells >= THREADED_CELLS else 1
        stride = max(1, round(0.5 / sweep_seconds(cells, self._network.size)))
        with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
            for until in (*range(first + stride, last, stride), last):
                list(pool.map(advance, range(CHAINS), [until] * CHAINS))
                tell(until)
