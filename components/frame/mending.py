"""What becomes of a link's refused value: as little as possible is lost with it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_origin

from engine.core.edit_text import split_rows
from engine.core.settings import Settings, split_list, to_text
from engine.errors import InputError, SettingError

MOST_TRIALS = 40  # so that a long list of bad entries cannot keep a reader waiting
_ROWS = ("corrections", "convert")


def _entries(name: str, text: str, settings: type[Settings]) -> tuple[Sequence[str], Callable[[Any], str]]:
    """A list's entries, and how to join some of them. Anything else is one entry."""
    if name in _ROWS:
        return split_rows(text), ";".join
    if name == "events" or get_origin(settings.model_fields[name].annotation) is tuple:
        try:
            return split_list(text), to_text
        except ValueError:
            pass
    return [text], "".join


def mend(
    refusal: SettingError,
    given: dict[str, str],
    before: Mapping[str, str],
    settings: type[Settings],
    check: Callable[[Mapping[str, str]], object],
) -> str:
    """Put in `given` the good entries of a list, or else the value from `before`, or none. Returns a notice.

    `check` raises whatever is wrong with a link's parameters.
    """
    name, trials = refusal.name, 0
    if (refused := given.pop(name, None)) is None:
        raise refusal
    entries, joined = _entries(name, refused, settings)

    def accepted(text: str) -> bool:
        nonlocal trials
        trials += 1
        try:
            check({**given, name: text})
        except InputError as other:
            return not (isinstance(other, SettingError) and other.name == name)
        return True

    def good(some: Sequence[str]) -> list[str]:
        if trials < MOST_TRIALS and accepted(joined(some)):
            return list(some)
        half = len(some) // 2
        return good(some[:half]) + good(some[half:]) if half and trials < MOST_TRIALS else []

    label = settings.model_fields[name].title if name in settings.model_fields else "Events"
    kept = good(entries) if len(entries) > 1 else []
    if kept and accepted(joined(kept)):
        given[name] = joined(kept)
        outcome = f"{len(kept):,} of the {len(entries):,} entries {'are' if kept[1:] else 'is'} kept."
    elif before.get(name, refused) != refused and accepted(before[name]):
        given[name] = before[name]
        outcome = f"“{before[name][:60]}” is kept."
    else:
        outcome = "The default is used instead."
    return f"{label}: {refusal.problem} {outcome}"
