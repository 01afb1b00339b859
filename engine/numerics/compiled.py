"""The one way to compile a loop. Import it only from lazily loaded modules: numba is slow to load."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from engine.errors import InputError
from engine.files import home

try:
    import numba
    from numba.core.caching import FunctionCache
except (OSError, ImportError) as failure:  # llvmlite needs MSVCP140.dll, which a clean Windows lacks
    raise InputError(
        "This method needs numba, which could not be loaded; the other methods are not affected. On Windows, "
        "install the Microsoft Visual C++ Redistributable (in a terminal: winget install "
        "Microsoft.VCRedist.2015+.x64), then start One Price again. Elsewhere, install One Price again."
    ) from failure

F = TypeVar("F", bound=Callable[..., Any])


class _OptionalCache(FunctionCache):
    """A cache that is damaged, unreadable or on a full disk costs a compilation, and nothing more."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


def _cache_for(function: Callable[..., Any]) -> _OptionalCache:
    """Numba's own places are beside the source and in the user's home. ONEPRICE_HOME is the last resort."""
    try:
        return _OptionalCache(function)
    except RuntimeError:
        os.environ["NUMBA_CACHE_DIR"] = folder = str(home() / "compiled")
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        return _OptionalCache(function)


def compiler(**options: Any) -> Callable[[F], F]:
    """A decorator like `numba.njit(cache=True, **options)`, which works with nowhere to write too."""

    def compile_lazily(function: F) -> F:
        dispatcher: Any = numba.njit(**{"nogil": True, "error_model": "numpy", **options})(function)
        with suppress(RuntimeError, OSError):
            dispatcher._cache = _cache_for(function)  # what `cache=True` does, with our cache
        return cast(F, dispatcher)

    return compile_lazily


def compiled(function: F) -> F:
    """Compile on first use. Division by zero gives infinity or NaN, as in NumPy."""
    return compiler()(function)
