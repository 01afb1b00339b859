"""What a saved report must carry to make PDFs with no server. assets/sharing/vendor.js unpacks it."""

import base64
import gzip
from functools import cache

from components.frame.browser_code import ASSETS


@cache
def print_kit() -> str:
    paths = sorted(path for path in (ASSETS / "vendor").iterdir() if path.suffix in (".js", ".ttf"))
    packed = {path.name: base64.b64encode(gzip.compress(path.read_bytes(), 6, mtime=0)) for path in paths}
    return "".join(
        f'<script type="application/gzip" id="vendor/{name}">{text.decode()}</script>'
        for name, text in packed.items()
    )
