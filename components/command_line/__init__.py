"""The `oneprice` command. Each subcommand imports only what it needs."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

from components.command_line import computing, keeping
from engine.core.versions import RELEASE
from engine.errors import InputError

_USAGE = """\
oneprice [serve] [--host H] [--port P] [--no-browser]   the dashboard
       oneprice shortcut [FOLDER]                              a file that starts it with a double click
       oneprice read SOURCE [name=value ...]                   the prices as CSV
       oneprice run ANALYSIS SOURCE [name=value ...]           an analysis as CSV
       oneprice run [ANALYSIS]                                 list the analyses, or the settings of one
       oneprice datasets [--delete ID]                         the library and every upload, as CSV
       oneprice backup [FILE]                                  all your work as one zip
       oneprice restore FILE                                   add a backup or a replication zip
       oneprice reproduce FILE                                 check the tables of a replication zip
       oneprice worker                                         run jobs for a cluster"""


def _serve(flags: argparse.Namespace) -> None:
    from components.server.hosting.serving import serve

    serve(flags.build_server, flags.host, flags.port, open_browser=not flags.no_browser)


def _work(_flags: argparse.Namespace) -> None:
    from components.server.jobs.cluster import work

    work()


_COMMANDS: dict[str, Callable[[argparse.Namespace], int | None]] = {
    "serve": _serve,
    "shortcut": keeping.make_shortcut,
    "read": computing.read,
    "run": computing.run_analysis,
    "datasets": keeping.datasets,
    "backup": keeping.back_up,
    "restore": keeping.restore,
    "reproduce": computing.reproduce,
    "worker": _work,
}


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="oneprice", usage=_USAGE, allow_abbrev=False)
    add = parser.add_argument
    if command == "serve":
        add("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
        add("--port", type=int, help="the port (8050, or the next that is free)")
        add("--no-browser", action="store_true", help="do not open a browser")
        add("--version", action="version", version=f"One Price {RELEASE}")
    if command in ("read", "run"):
        add("words", nargs="*", metavar="SOURCE", help="dataset ids, files or a study; several are joined")
        for name, meaning in computing.SIDE_FILES.items():
            add(f"--{name}", metavar="FILE", help=meaning)
        add("--output", metavar="FILE", help="write the table to this file: UTF-8 CSV, .gpkg or .geojson")
        add("--escaped", action="store_true", help="read ~22~ in a setting as the character with that code")
    if command == "run":
        add("--table", metavar="NAME", help="print this table instead of the main one")
    if command == "reproduce":
        add("--output", metavar="FOLDER", help="write every table here, not just those that the zip left out")
    if command == "datasets":
        add("--delete", metavar="ID", help="delete an upload and everything computed from it, for good")
    if command == "shortcut":
        add("folder", nargs="?", metavar="FOLDER", help="where to put it (the desktop)")
    if command in ("backup", "restore", "reproduce"):
        add("file", nargs="?" if command == "backup" else None, metavar="FILE")
    return parser


def main(arguments: Sequence[str], build_server: Callable[[], Any]) -> int:
    """Run a command and return its exit status: 2, with a message and no traceback, for refused input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    command, *rest = arguments if arguments and not arguments[0].startswith("-") else ["serve", *arguments]
    if command not in _COMMANDS:
        _parser("serve").error(f"there is no command “{command}”")
    flags = _parser(command).parse_intermixed_args(rest, argparse.Namespace(build_server=build_server))
    try:
        return _COMMANDS[command](flags) or 0
    except BrokenPipeError:  # as with `| head`; stop Python from complaining again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as refusal:
        print(f"oneprice: {refusal}", file=sys.stderr)
        return 2
    except MemoryError:
        print(
            "oneprice: this needs more memory than is free. Read one good (commodity=NAME), fewer years "
            "(keep_years=1700-1850) or fewer files at a time.",
            file=sys.stderr,
        )
        return 2
    except KeyboardInterrupt:
        return 130
