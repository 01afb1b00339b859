"""Price ripples: how a shock in one market spreads to the others (Pasanen et al. 2022)."""

from engine.ripples.fit import RIPPLES
from engine.ripples.ripple import RIPPLE
from engine.ripples.spread import ripple_from

__all__ = ["RIPPLE", "RIPPLES", "ripple_from"]
