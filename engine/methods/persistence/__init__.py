"""How long did shocks last? Direct measures of persistence, and the parts that a series is made of."""

from engine.methods.persistence.one_series import LONG_MEMORY, PERSISTENCE
from engine.methods.persistence.structural import STRUCTURAL
from engine.methods.persistence.variance_ratio import PERSISTENCE_MAP, PERSISTENCE_OVER_TIME

__all__ = ["LONG_MEMORY", "PERSISTENCE", "PERSISTENCE_MAP", "PERSISTENCE_OVER_TIME", "STRUCTURAL"]
