"""Do shocks fade or last? Unit-root tests of single series and of panels."""

from engine.methods.unit_roots.analyses import PANEL_UNIT_ROOTS, UNIT_ROOTS

__all__ = ["PANEL_UNIT_ROOTS", "UNIT_ROOTS"]
