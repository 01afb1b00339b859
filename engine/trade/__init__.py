"""How often markets really traded, and at what cost."""
