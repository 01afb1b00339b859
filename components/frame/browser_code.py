"""Where the browser's scripts and styles are."""

from pathlib import Path

import plotly

_PACKAGE = Path(__file__).parents[1]
# A checkout keeps assets/ at the top level; the wheel carries it inside the package.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
PLOTLY_SCRIPT = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
