"""One Price from Python: `load` prices, then `run` an analysis on them.

The names in `__all__` are the public interface, and stay supported. Everything else may change.
"""

from oneprice.namesake import share_the_name

share_the_name("engine")

from engine.api import load, run  # noqa: E402
from engine.core.result import Result  # noqa: E402
from engine.core.versions import RELEASE, versions  # noqa: E402
from engine.errors import InputError  # noqa: E402
from engine.methods import analyses  # noqa: E402
from engine.panel import Panel  # noqa: E402

__version__ = RELEASE
__all__ = ["InputError", "Panel", "Result", "analyses", "load", "run", "versions"]
