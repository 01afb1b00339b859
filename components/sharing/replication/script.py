"""The text of a zip's reproduce.py."""

import inspect
from collections.abc import Collection, Mapping, Sequence

from components.server.results import Request
from components.sharing.replication import comparison
from components.sharing.replication.opening import MANIFEST
from components.sharing.snippets import python_call
from engine.datasets import is_library

_SCRIPT = '''\
"""Computes each table again, writes it to reproduced/, and compares it with the one in tables/."""

import json
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import oneprice

HERE = Path(__file__).parent
DATA = [{loads}]
ANALYSES = {{
{calls}
}}

{comparison}

def main():
    manifest = json.loads((HERE / "{manifest}").read_text(encoding="utf-8"))
    (HERE / "reproduced").mkdir(exist_ok=True)
    lines = list(changed_data(manifest["datasets"], DATA))
    print(*lines, sep="\\n", end="\\n" if lines else "")
    published = {{path.name: path.read_bytes().decode("utf-8") for path in HERE.glob("tables/[0-9]*.csv")}}
    for name, compute in ANALYSES.items():
        for file, csv, line in check(name, manifest["analyses"][name], published, compute):
            (HERE / "reproduced" / file).write_bytes(csv.encode("utf-8"))
            lines.append(line)
            print(line, flush=True)
    different = any(line.startswith("DIFFERENT") for line in lines)
    print(*closing_lines(manifest["versions"], oneprice.versions(), different), sep="\\n")
    return 1 if different else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")
    with tempfile.TemporaryDirectory() as empty:  # so that no fit is taken from this computer's store
        os.environ["ONEPRICE_HOME"] = empty
        sys.exit(main())
'''


def script(requests: Mapping[str, Request], dataset_ids: Sequence[str], attached: Collection[str]) -> str:
    loads = [
        f"oneprice.load({repr(name) if is_library(name) else f'HERE / {_stored(name)!r}'})"
        for name in dataset_ids
    ]
    calls = []
    for name, request in requests.items():
        call = python_call(request, f"DATA[{dataset_ids.index(request.dataset.about.id)}]")
        for attachment in attached:
            call = call.replace(f"={attachment!r}", f"=HERE / 'data/{attachment}'")
        calls.append(f"    {name!r}: partial(oneprice.run, {call.removeprefix('oneprice.run(')},")
    return _SCRIPT.format(
        loads=", ".join(loads),
        calls="\n".join(calls),
        comparison=inspect.getsource(comparison).partition("\n\n")[2],
        manifest=MANIFEST,
    )


def _stored(dataset_id: str) -> str:
    return f"data/{dataset_id}.oneprice"
