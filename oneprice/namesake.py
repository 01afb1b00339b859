"""Living beside a user's own `engine.py`, which Python finds before our package of that name.

One module then stands for both. Its submodules, which are all that One Price imports, are ours. Its
attributes are the user's, and their file runs only when they ask for one.
"""

import sys
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any


def _shared(name: str, ours: Path, spec: ModuleSpec | None, loaded: ModuleType | None) -> ModuleType:
    def theirs() -> ModuleType:
        nonlocal loaded
        if loaded is None:
            assert spec
            loaded = module_from_spec(spec)
            if spec.loader:
                spec.loader.exec_module(loaded)
        return loaded

    class Shared(ModuleType):
        def __getattr__(self, attribute: str) -> Any:
            if attribute == "__all__":
                return getattr(theirs(), "__all__", [key for key in vars(theirs()) if key[0] != "_"])
            if attribute.startswith("__") and loaded is None:  # libraries probe every module for these
                raise AttributeError(attribute)
            return getattr(theirs(), attribute)

        def __setattr__(self, attribute: str, value: Any) -> None:
            file = getattr(value, "__file__", None) if isinstance(value, ModuleType) else None
            if not (file and Path(file).is_relative_to(ours)):  # importing ours must not overwrite theirs
                setattr(theirs(), attribute, value)

    shared = Shared(name)
    vars(shared)["__path__"] = [str(ours), *((spec and spec.submodule_search_locations) or ())]
    vars(shared)["__spec__"] = spec
    return shared


def share_the_name(name: str) -> None:
    ours, loaded = Path(__file__).parents[1] / name, sys.modules.get(name)
    spec = loaded.__spec__ if loaded else find_spec(name)
    if not (spec and spec.origin and Path(spec.origin).resolve().parent == ours.resolve()) and (
        spec or loaded
    ):
        sys.modules[name] = _shared(name, ours, spec, loaded)
