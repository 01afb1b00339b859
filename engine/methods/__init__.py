"""One package for each family of measures, named for what it estimates. Each is found automatically."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from engine.core.analysis import Analysis, declared
from engine.errors import InputError


@cache
def _import_families() -> None:
    for family in pkgutil.iter_modules(__path__, f"{__name__}."):
        importlib.import_module(family.name)


def analyses() -> dict[str, Analysis[Any]]:
    """Every analysis that a family of methods declares or imports in its `__init__`, by name."""
    _import_families()
    return declared()


def find_analysis(name: str) -> Analysis[Any]:
    if name not in (known := analyses()):
        raise InputError(f"There is no analysis “{name}”. Choose from: {', '.join(known)}.")
    return known[name]
