"""Data health: signs that prices were repeated, filled in, mistyped, copied or given in another unit."""

from engine.methods.health.checkup import HEALTH, HealthSettings

__all__ = ["HEALTH", "HealthSettings"]
