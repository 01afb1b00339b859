"""The Python and shell equivalents of a result."""

import shlex

from components.server.results import Request
from engine.core.settings import to_text


def python_call(request: Request, source: str | None = None) -> str:
    """`source` is a Python expression for the data; by default, the dataset's id."""
    arguments = [repr(request.analysis.name), source or repr(request.dataset.about.id)]
    written = request.settings.as_text()
    arguments += [
        f"{name}={value if isinstance(value, bool | int | float) else to_text(value)!r}"
        for name, value in request.settings
        if name in written
    ]
    return f"engine.run({', '.join(arguments)})"


def python_snippet(request: Request) -> str:
    return f"import engine\n\nresult = {python_call(request)}\nprint(result.table)"


def shell_snippet(request: Request) -> str:
    settings = [f"{name}={value}" for name, value in request.settings.as_text().items()]
    return shlex.join(["oneprice", "run", request.analysis.name, request.dataset.about.id, *settings])
