"""Which versions of One Price and its libraries are computing."""

import platform
from importlib import metadata

RELEASE = "0.3.0"
_NUMERICAL = ("numpy", "scipy", "pandas", "numba", "statsmodels", "arch")


def versions() -> dict[str, str]:
    """The versions of One Price, Python and the libraries that can move a result, and the kind of machine."""
    return {
        "oneprice": RELEASE,
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in _NUMERICAL},
        "system": f"{platform.system()} {platform.machine()}",
    }
