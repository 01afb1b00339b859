"""Measures of market integration. Nothing here knows about the dashboard.

The names in `__all__` are the public interface, and stay supported. Everything else may change.
"""

from engine.api import load, run
from engine.core.analysis import analyses
from engine.core.result import Result
from engine.errors import InputError
from engine.panel import Panel

__all__ = ["InputError", "Panel", "Result", "analyses", "load", "run"]
