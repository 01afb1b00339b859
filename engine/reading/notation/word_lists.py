"""The reader's word lists: those of data/words, and a user's additions in words.toml in their home folder.

Words are set apart by spaces, and an underscore joins a phrase. Capitals and accents do not matter.
"""

import tomllib
import warnings
from functools import cache

from engine.files import DATA, home

OWN_WORDS = "words.toml"


def word_lists(table: str) -> dict[str, str]:
    return _tables()[table]


@cache
def _tables() -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = {}
    for path in sorted((DATA / "words").glob("*.toml")):
        tables |= tomllib.loads(path.read_text("utf-8"))
    if (own := home() / OWN_WORDS).is_file():
        try:
            _extend(tables, tomllib.loads(own.read_text("utf-8-sig")))
        except (ValueError, OSError) as fault:  # a slip there must not keep the dashboard from starting
            warnings.warn(f"The words in {own} were not used: {fault}", stacklevel=1)
    return tables


def _extend(tables: dict[str, dict[str, str]], own: dict[str, object]) -> None:
    added = []
    for table, lists in own.items():
        if table not in tables or not isinstance(lists, dict):
            raise ValueError(f"there is no table [{table}]. Use: {', '.join(tables)}.")
        for name, words in lists.items():
            if name not in tables[table] or not isinstance(words, str):
                raise ValueError(f'write {name} in [{table}] as one of {", ".join(tables[table])} = "words".')
            added.append((table, name, words))
    for table, name, words in added:
        tables[table][name] += f" {words}"
