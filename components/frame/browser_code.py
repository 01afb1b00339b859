"""The browser's ES modules and styles, as the dashboard loads them and as a saved file holds them."""

import base64
import hashlib
import json
import posixpath
import re
from collections.abc import Iterable
from pathlib import Path

import plotly

_PACKAGE = Path(__file__).parents[1]
# A checkout keeps assets/ at the top level; the wheel carries it inside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
PLOTLY_SCRIPT = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
_IMPORT = re.compile(r"""^((?:import|export|\}) (?:[^"\n]*from )?)"(\.[^"]+\.js)";$""", re.M)


def module_tags(folder_url: str) -> str:
    """Every module, under the address by which the others import it, so that each runs once."""
    names = sorted(path.relative_to(ASSETS).as_posix() for path in ASSETS.rglob("*.js"))
    names = [name for name in names if not name.startswith("vendor/")]  # those load when they are needed
    return "".join(f'<script type="module" src="{folder_url}/{name}"></script>' for name in names)


def _gather(name: str, found: dict[str, str]) -> str:
    """Add a module and all that it imports to `found`, and return its name in the import map."""

    def by_name(line: re.Match[str]) -> str:
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), line[2]))
        return f'{line[1]}"{_gather(imported, found)}";'

    key = f"oneprice/{name}"
    if key not in found:
        found[key] = ""
        source = _IMPORT.sub(by_name, (ASSETS / name).read_text("utf-8"))
        found[key] = "data:text/javascript;base64," + base64.b64encode(source.encode()).decode()
    return key


def embedded(modules: Iterable[str], body: str) -> tuple[str, str]:
    """Script tags that run Plotly and these modules with no server, and the `script-src` that allows them.

    The nonce is a digest of the page's `body`, so no text in it can know the nonce.
    """
    found: dict[str, str] = {}
    imports = "".join(f'import "{_gather(name, found)}";' for name in modules)
    nonce = hashlib.sha256(body.encode()).hexdigest()
    scripts = {
        "text/javascript": PLOTLY_SCRIPT.read_text("utf-8"),
        "importmap": json.dumps({"imports": found}),
        "module": imports,
    }
    tags = (f'<script type="{kind}" nonce="{nonce}">{text}</script>' for kind, text in scripts.items())
    return "\n".join(tags), f"'nonce-{nonce}'"
