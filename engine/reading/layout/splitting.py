"""Splitting a source whose labels say several things, such as `Wheat at Oxford` or `Price, Delhi (Rs/kg)`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import pyarrow as pa

from engine.places import known_places
from engine.reading.grid import distinct, tidy
from engine.reading.layout.lines import Layout, Line
from engine.reading.mapping import Label
from engine.reading.notation import goods, words
from engine.reading.notation.common_words import is_common
from engine.reading.notation.label_text import parse_label
from engine.reading.read_settings import SPLIT, ReadSettings, Role

_ROLES: dict[str, Role] = {"good": "commodity", "unit": "unit", "type": "price_type", "date": "ignore"}
_MOST_LABELS, _MOST_NAMES = 5_000, 4


def are_places(names: Sequence[str]) -> bool:
    """Whether the gazetteer knows half of them, leaving aside the words that all share."""
    names = list(names[:100])
    shared = set.intersection(*(set(name.split()) for name in names)) if len(names) > 1 else set()
    own = {name: " ".join(word for word in name.split() if word not in shared) for name in names}
    plausible = [name for name in names if not is_common(own[name]) and not words.is_unit(own[name])]
    plausible = [name for name in plausible if len(own[name]) > 2 or not own[name].isascii()]
    plausible = [name for name in plausible if not re.search("[$€£%]", own[name])]
    known = known_places([*plausible, *(own[name] for name in plausible)])
    return 2 * sum(name in known or own[name] in known for name in plausible) >= max(len(names), 1)


def is_list(text: str) -> bool:
    """`Kenya, Wholesale, Nairobi` is three labels in one."""
    return sum(map(text.count, (", ", " - ", "|", ";"))) > 1


def parts_of(texts: Sequence[str]) -> dict[str, dict[str, str]]:
    """Each part that a source's texts have, with its value in each text. They are judged together."""
    parsed = {text: parse_label(text) for text in texts}

    def most(found: Sequence[object]) -> bool:
        return 2 * sum(map(bool, found)) > len(found)

    if all(p.date == text for text, p in parsed.items()) and (len(texts) > 1 or not texts[0].isalpha()):
        return {"date": {text: text for text in texts}}
    named = [p.good for p in parsed.values() if p.good]
    sure = any(map(goods.is_surely_commodity, named)) or not any(p.names for p in parsed.values())
    of_goods = most([p.good for p in parsed.values()]) and (
        sure or most([p.placed or p.worded for p in parsed.values()])
    )
    parts = {
        "unit": {text: p.unit for text, p in parsed.items()},
        "date": {text: "" if text.isalpha() else p.date for text, p in parsed.items()},
        "type": {text: p.type for text, p in parsed.items()},
    }
    with_names = most([p.names and p.good for p in parsed.values()])
    if of_goods:
        parts["good"] = {
            text: p.good if p.good and (with_names or not p.names or p.placed) else p.whole
            for text, p in parsed.items()
        }
    if with_names if of_goods else most([p.names or (p.good and len(texts) > 1) for p in parsed.values()]):
        for number in range(min(max(len(p.names) or 1 for p in parsed.values()), _MOST_NAMES)):
            parts["name" + f" {number + 1}" * bool(number)] = {
                text: "".join(p.names[number : number + 1])
                if of_goods or p.placed or p.worded or p.type
                else ("" if number else p.whole)
                for text, p in parsed.items()
            }
    if of_goods and "name" in parts and all(p.worded for p in parsed.values()):
        parts["name"] = _without_shared_words(parts["name"])
    return {part: values for part, values in parts.items() if any(values.values())}


def _without_shared_words(names: dict[str, str]) -> dict[str, str]:
    """Boston and Denver from `Boston Regular` and `Denver Regular`, but San Juan and San Pedro stay."""
    distinct = list(set(names.values()))
    shared = set.intersection(*(set(name.split()) for name in distinct))
    own = {name: " ".join(word for word in name.split() if word not in shared) for name in distinct}
    better = shared and all(own.values()) and not known_places(distinct) and are_places(distinct)
    return {text: own[name] for text, name in names.items()} if better else names


def split_lines(layout: Layout, given: Mapping[str, str], settings: ReadSettings) -> list[str]:
    """Splits the table's own rows and columns of labels. Returns the keys by which they can be named."""
    keys, lines = [], []
    for line in layout.lines:
        asked = any(key.partition(".")[0] == line.source for key in given)
        keys.append(line.source)
        if given.get(line.source, SPLIT) != SPLIT:
            lines.append(replace(line, role=cast(Role, given[line.source]), given=True))
            continue
        parts = _parts_of_line(line) if asked or _may_say_more(line, layout) else {}
        roles = _roles(line, parts, layout, asked)
        if isinstance(roles, str):
            lines.append(replace(line, role=roles))
            continue
        codes, texts = distinct(line.cells)
        for part, role in roles.items():
            keys.append(key := f"{line.source}.{part}")
            role = given[key] if given.get(key, SPLIT) != SPLIT else role  # type: ignore[assignment]
            values = [parts[part].get(tidy(text), text) for text in texts]
            if role == "ignore":
                layout.unused.append(Label(line.source, role, part, next(filter(None, values))))
            else:
                cells = pa.array(values, pa.string()).take(codes)
                name = line.name if part == "name" or role != "other" else f"{line.name}.{part}"
                lines.append(replace(line, role=role, name=name, cells=cells, part=part))
    layout.lines = lines
    return keys


def _may_say_more(line: Line, layout: Layout) -> bool:
    if line.given or line.role not in ("market", "commodity", "unit", "price_type"):
        return False
    if line.role != "market":
        return not layout.line("market")
    first = [text for text in line.cells[:2_000].unique()[:8].to_pylist() if text]
    return all(
        goods.is_commodity(text) or words.is_price_type(text) or (words.is_unit(text) and "," in text)
        for text in first
    ) or (not line.down and all(parse_label(layout.heading(column)).worded for column in layout.series[:8]))


def _parts_of_line(line: Line) -> dict[str, dict[str, str]]:
    texts = [tidy(text) for text in line.cells.unique()[: _MOST_LABELS + 1].to_pylist()]
    texts = [text for text in texts if text and words.ditto_remark(text) is None]
    return parts_of(texts) if 0 < len(texts) <= _MOST_LABELS else {}


def _roles(
    line: Line, parts: dict[str, dict[str, str]], layout: Layout, asked: bool
) -> dict[str, Role] | Role:
    """A role for each part, or one for the whole."""
    counts = {part: len(set(values.values())) for part, values in parts.items()}
    names = [part for part in parts if part.startswith("name") and all(parts[part].values())]
    place = max(reversed(names), key=lambda part: counts[part], default="")
    if not asked:
        if (
            not place
            or len(parts) < 2
            or (counts[place] < 2 and not all(parse_label(t).placed for t in parts[place]))
        ):
            return line.role
        recur = counts[place] < len(parts[place])
        listing = all(map(is_list, parts[place]))
        worded = all(parse_label(text).worded or parse_label(text).placed for text in parts[place])
        worded |= not line.down and parse_label(layout.heading(layout.series[0])).worded
        if not (recur or listing or (worded and line.role != "commodity") or counts[place] < 2):
            # Only the name differs, so the whole label names the market, as `Paris wheat` does.
            alone = all(count == 1 for part, count in counts.items() if part != place)
            return (
                "market"
                if alone and (line.role == "market" or are_places(list(parts[place].values())))
                else line.role
            )
    roles: dict[str, Role] = {}
    for part in parts:
        role = "market" if part == place else _ROLES.get(part, "other")
        held = any(other.role == role and other is not line for other in layout.lines)
        roles[part] = role if role != "other" and not held else "other" if counts[part] > 1 else "ignore"
    return roles or line.role
