"""How far apart prices lay through time, like for like."""

from engine.methods.gaps.like_for_like import GAP_INDEX

__all__ = ["GAP_INDEX"]
