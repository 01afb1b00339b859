"""Posterior draws, and the compact form in which a fit stores what ripples need."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.methods.ripples.model import Floats

CHAINS = 4
KEPT_PER_CHAIN = 100
INTERVAL = (0.025, 0.975)


@dataclass(frozen=True, eq=False)
class Draws:
    """Every array starts with chains × draws. Only `scalars` has every sweep; the rest are thinned."""

    scalars: Floats  # in the order of SCALARS
    drift: Floats
    trend: Floats  # × steps
    exposure: Floats  # × markets
    beta: Floats  # × links
    speed: NDArray[np.float16]  # × periods × links
    logs: NDArray[np.float32]  # × periods × markets: the latent log prices
    divergences: NDArray[np.int64]  # chains × markets

    @property
    def sweeps(self) -> int:
        return int(self.scalars.shape[1])

    def followed_by(self, later: "Draws") -> "Draws":
        """Both stretches as one. The earlier is thinned to leave room for all that the later has kept."""
        kept = self.drift.shape[1]
        earlier = np.linspace(0, kept - 1, kept - later.drift.shape[1]).round().astype(int)
        thinned = {
            name: np.concatenate([getattr(self, name)[:, earlier], getattr(later, name)], axis=1)
            for name in (field.name for field in fields(self))
            if name not in ("scalars", "divergences")
        }
        scalars = np.concatenate([self.scalars, later.scalars], axis=1)
        return Draws(scalars=scalars, divergences=self.divergences + later.divergences, **thinned)


def pooled(draws: NDArray[Any]) -> Floats:
    """All chains' draws along one axis."""
    return draws.reshape(-1, *draws.shape[2:]).astype(float)


def pack_speeds(speeds: NDArray[Any]) -> NDArray[np.uint8]:
    """A byte for each speed's square root: the error is under 0.004, and 0.001 for a speed of 0.05."""
    return np.stack([np.rint(255 * np.sqrt(chain, dtype=np.float32)).astype(np.uint8) for chain in speeds])


def unpack_speeds(packed: NDArray[np.uint8]) -> Floats:
    return (packed / 255) ** 2
