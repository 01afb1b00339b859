"""Do shocks fade or last? Unit-root tests of single series and of panels."""

from engine.methods.unit_roots.every_series import UNIT_ROOTS
from engine.methods.unit_roots.pooled import PANEL_UNIT_ROOTS

__all__ = ["PANEL_UNIT_ROOTS", "UNIT_ROOTS"]
