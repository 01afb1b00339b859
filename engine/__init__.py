"""Measures of market integration. Nothing here knows about the dashboard.

`import oneprice` is the public name for what `__all__` lists; `import engine` stays supported too. Inside
One Price, import from submodules only, since a user's own `engine.py` may take this file's place.
"""

from engine.api import load, run
from engine.core.result import Result
from engine.errors import InputError
from engine.methods import analyses
from engine.panel import Panel

__all__ = ["InputError", "Panel", "Result", "analyses", "load", "run"]
