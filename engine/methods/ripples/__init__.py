"""Price ripples: how a shock in one market spreads to the others (Pasanen et al. 2022)."""

from engine.methods.ripples.fit import RIPPLES
from engine.methods.ripples.ripple import RIPPLE
from engine.methods.ripples.spread import ripple_from

__all__ = ["RIPPLE", "RIPPLES", "ripple_from"]
