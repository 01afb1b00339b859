"""A file that starts this installation with a double click, in a window whose closing stops it."""

import os
import re
import shlex
import sys
from pathlib import Path

import platformdirs

from engine.errors import InputError
from engine.files import home

_ROOT = Path(__file__).parents[2]


def _windows(command: list[str], work: str) -> str:
    lines = [
        "@echo off",
        "chcp 65001 >nul",  # or cmd misreads a path with accents
        "title One Price",
        *([f'set "ONEPRICE_HOME={work}"'] if work else []),
        " ".join(f'"{word}"' for word in command),
        "if errorlevel 1 pause",
    ]
    return "".join(f"{line.replace('%', '%%')}\r\n" for line in lines)


def _mac(command: list[str], work: str) -> str:
    return f"#!/bin/sh\nexec {shlex.join(_with_home(command, work))}\n"


def _linux(command: list[str], work: str) -> str:
    quoted = " ".join('"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"' for word in _with_home(command, work))
    line = quoted.replace("\\", "\\\\").replace("%", "%%")  # the format escapes twice
    icon = next(_ROOT.glob("components/assets/icon.svg"), _ROOT / "assets" / "icon.svg")
    return f"[Desktop Entry]\nType=Application\nName=One Price\nExec={line}\nIcon={icon}\nTerminal=true\n"


def _with_home(command: list[str], work: str) -> list[str]:
    return ["env", f"ONEPRICE_HOME={work}", *command] if work else command


def create(folder: str | None, system: str = sys.platform) -> Path:
    place = Path(folder or platformdirs.user_desktop_dir())
    if not place.is_dir():
        raise InputError(f"There is no folder “{place}”. Name one: oneprice shortcut FOLDER")
    suffix, text = {"win32": (".cmd", _windows), "darwin": (".command", _mac)}.get(
        system, (".desktop", _linux)
    )
    work = str(home().absolute()) if os.environ.get("ONEPRICE_HOME") else ""
    path = place / f"One Price{suffix}"
    path.write_bytes(text([sys.executable, str(_ROOT / "app.py")], work).encode())
    path.chmod(0o755)
    return path
