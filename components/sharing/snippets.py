"""The Python and shell equivalents of a result."""

import re

from components.server.results import Request
from engine.core.dataset_settings import held_by
from engine.core.settings import to_text

# Between double quotes, these mean themselves in sh, zsh, cmd and PowerShell alike.
_AWKWARD = re.compile(r"[^\w =,.:;'()/+*&|<>?@#~\[\]-]")
_ESCAPE = re.compile(r"~([0-9a-f]{2,6})~")


def _written(request: Request) -> dict[str, str]:
    """A setting that is unset here, but held by the study, is cleared in so many words."""
    return dict.fromkeys(held_by(request.dataset, type(request.settings)), "") | request.settings.as_text()


def python_call(request: Request, source: str | None = None) -> str:
    """`source` is a Python expression for the data; by default, the dataset's id."""
    arguments = [repr(request.analysis.name), source or repr(request.dataset.about.id)]
    written = _written(request)
    arguments += [
        f"{name}={value if isinstance(value, bool | int | float) else to_text(value)!r}"
        for name, value in request.settings
        if name in written
    ]
    return f"oneprice.run({', '.join(arguments)})"


def python_snippet(request: Request) -> str:
    return f"import oneprice\n\nresult = {python_call(request)}\nprint(result.table)"


def _escaped(word: str) -> str:
    return "".join(f"~{ord(sign):02x}~" if sign == "~" or _AWKWARD.match(sign) else sign for sign in word)


def unescaped(word: str) -> str:
    """What `--escaped` does: `~22~` becomes the character with that code, a double quote."""
    return _ESCAPE.sub(lambda code: chr(min(int(code[1], 16), 0x10FFFF)), word)


def shell_command(words: list[str]) -> str:
    """One line for every shell. No way of quoting `"`, `$` or `%` suits them all, so those go by code."""
    if any(map(_AWKWARD.search, words)):
        words = [*map(_escaped, words), "--escaped"]
    return " ".join(word if re.fullmatch(r"[\w=.-]+", word, re.ASCII) else f'"{word}"' for word in words)


def shell_snippet(request: Request) -> str:
    settings = [f"{name}={value}" for name, value in _written(request).items()]
    return shell_command(["oneprice", "run", request.analysis.name, request.dataset.about.id, *settings])
