"""How fast each market returns to its region's price, and whether it does at all (Bernhofen et al. 2025)."""

from engine.methods.panel_convergence.estimates import ESTIMATES
from engine.methods.panel_convergence.fragmentation import CONVERGENCE
from engine.methods.panel_convergence.pairwise import PAIRWISE
from engine.models.mean_group.whole_panel import panel_half_life

__all__ = ["CONVERGENCE", "ESTIMATES", "PAIRWISE", "panel_half_life"]
