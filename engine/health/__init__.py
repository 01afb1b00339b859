"""Data health: signs that prices were repeated, filled in, mistyped, copied or given in another unit."""

from engine.health.analysis import HEALTH, HealthSettings

__all__ = ["HEALTH", "HealthSettings"]
