"""What downloads are called, in addresses and on disk. A name follows its table wherever a page puts it."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from components.frame.blocks import File
from components.frame.outline import Outline
from components.frame.page import Page
from components.server.cache import digest_key

LONGEST = 60


def file_words(text: str) -> str:
    """Letters and digits of any script, joined by hyphens: safe in a path, an address and a header."""
    letters = unicodedata.normalize("NFC", text.lower())
    words = "".join(sign if unicodedata.category(sign)[0] in "LMN" else " " for sign in letters).split()
    joined = "-".join(words)[:LONGEST].encode()[: 2 * LONGEST - 10]  # a file's name may have 255 bytes
    return joined.decode(errors="ignore").strip("-") or "untitled"


def _told_apart(names: Iterable[str]) -> list[str]:
    seen, unique = Counter[str](), []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return unique


def section_names(page: Page) -> list[str]:
    return _told_apart(file_words(section.heading or section.tab or "main") for section in page.sections)


def block_names(section: Outline) -> list[str]:
    """One for each of `section.downloads`."""
    titles = (block.filename if isinstance(block, File) else block.title for block in section.downloads)
    return _told_apart(map(file_words, titles))


def table_name(section: Outline, number: int, table: str) -> str:
    """Of a table of the section's result of that number. Two runs of an analysis differ by their settings."""
    request = section.used[number][0]
    alone = sum(other.analysis is request.analysis for other, _ in section.used) == 1
    run = "" if alone else "_" + digest_key(request.dataset.about.id, request.settings.as_text())[:8]
    return f"{request.analysis.name}{run}--{file_words(table)}"
