"""Download addresses of the first two releases, which counted sections, blocks and tables: `/pairs/0/r0-1`.

released_downloads.json says what each meant, if it meant the same in both releases and on several kinds of
data. Any other is refused, since a count that has come to mean another table would look right.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from engine.errors import InputError

OUTDATED = (
    "This download address was saved from an earlier One Price, which counted the tables on a page, and it "
    "might now give another table. Open {page} and copy the download's address again: it now names its table."
)


@cache
def _meanings() -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_suffix(".json").read_bytes())


def counted_table(path: str, section: str, item: str) -> tuple[str, str] | None:
    """The analysis and table of an item such as `r0-1`."""
    if parts := re.fullmatch(r"(r[0-9]{1,3})-([0-9]{1,3})", item):
        analysis, *tables = _meanings()["results"].get(f"{path}/{section}/{parts[1]}", [""])
        if int(parts[2]) < len(tables):
            return analysis, tables[int(parts[2])]
    return None


def counted_block(path: str, section: str, item: str) -> tuple[str, list[str]]:
    """The title and columns of a chart or table."""
    if found := _meanings()["blocks"].get(f"{path}/{section}/{item}"):
        return found[0], found[1:]
    raise outdated(path)


def outdated(path: str) -> InputError:
    return InputError(OUTDATED.format(page=f"the page {path[:60]}"))
