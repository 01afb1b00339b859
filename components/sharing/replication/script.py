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
from pathlib import Path

import oneprice

HERE = Path(__file__).parent
{loads}
ANALYSES = {{
{calls}
}}

{comparison}

def main():
    manifest = json.loads((HERE / "{manifest}").read_text(encoding="utf-8"))
    (HERE / "reproduced").mkdir(exist_ok=True)
    different = 0
    for name, compute in ANALYSES.items():
        result, published = compute(), manifest["analyses"][name]
        for number, table in enumerate(published["tables"]):
            file = HERE / "tables" / f"{{name}}-{{number}}.csv"
            old = file.read_bytes().decode("utf-8") if file.exists() else None
            new = result.to_csv(table) if table in result.tables else None
            (HERE / "reproduced" / file.name).write_bytes((new or "").encode("utf-8"))
            line = verdict(file.name, table, old, new, published["precision"])
            different += line.startswith("DIFFERENT")
            print(line, flush=True)
    print(*closing_lines(manifest["versions"], oneprice.versions(), different > 0), sep="\\n")
    return 1 if different else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")
    with tempfile.TemporaryDirectory() as empty:  # so that no fit is taken from this computer's store
        os.environ["ONEPRICE_HOME"] = empty
        sys.exit(main())
'''


def script(requests: Mapping[str, Request], dataset_ids: Sequence[str], attached: Collection[str]) -> str:
    loads = [
        f"data{n} = oneprice.load({repr(name) if is_library(name) else f'HERE / {_stored(name)!r}'})"
        for n, name in enumerate(dataset_ids)
    ]
    calls = []
    for name, request in requests.items():
        call = python_call(request, f"data{dataset_ids.index(request.dataset.about.id)}")
        for attachment in attached:
            call = call.replace(f"={attachment!r}", f"=HERE / 'data/{attachment}'")
        calls.append(f"    {name!r}: lambda: {call},")
    return _SCRIPT.format(
        loads="\n".join(loads),
        calls="\n".join(calls),
        comparison=inspect.getsource(comparison).partition("\n\n")[2],
        manifest=MANIFEST,
    )


def _stored(dataset_id: str) -> str:
    return f"data/{dataset_id}.oneprice"
