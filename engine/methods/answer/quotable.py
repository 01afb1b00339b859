"""The findings in words that a historian could quote, and what these prices cannot tell."""

from engine.core.result import OK
from engine.core.wording import duration, number, percent
from engine.models.adjustment.pull import UNPLACED
from engine.models.adjustment.speed import MAY_NOT_CLOSE
from engine.models.findings import UNLIKE_UNITS, Findings
from engine.panel import Panel
from engine.wording.sentences import blocks_sentence, during, year_of

VAGUE = 3  # an interval wider than this many times is quoted in place of its estimate
# What it means that the size of gaps and their speed moved as they did.
_RECONCILED = {
    ("narrowed", "faster"): "Gaps narrowed, and closed faster{when}",
    ("narrowed", "no clear change"): "Gaps narrowed, but did not clearly close any faster",
    ("narrowed", "slower"): "Gaps narrowed, although those that remained closed more slowly{when}",
    ("widened", "faster"): "Gaps widened, although they closed faster{when}",
    ("widened", "no clear change"): "Gaps widened, but did not clearly close any more slowly",
    ("widened", "slower"): "Gaps widened, and closed more slowly{when}",
    ("no clear change", "faster"): "Gaps closed faster{when}, with no clear change in their size",
    ("no clear change", "slower"): "Gaps closed more slowly{when}, with no clear change in their size",
    (
        "no clear change",
        "no clear change",
    ): "Neither the size of gaps nor their speed clearly changed",
    ("narrowed", "cannot tell"): "Gaps narrowed",
    ("widened", "cannot tell"): "Gaps widened",
    ("no clear change", "cannot tell"): "The size of gaps did not clearly change",
    ("cannot tell", "faster"): "Gaps closed faster{when}",
    ("cannot tell", "slower"): "Gaps closed more slowly{when}",
    ("cannot tell", "no clear change"): "The speed at which gaps closed did not clearly change",
    ("cannot tell", "cannot tell"): "These prices cannot show whether the markets drew together",
}
_PULL = {
    "neighbours": "markets followed their neighbours",
    "shared level": "prices kept to a shared level, as trade or common money would make them",
    "none found": "no pull between markets was found, so that is no evidence of trade",
}


def paragraph(found: Findings, panel: Panel) -> str:
    gaps, speed, change, pull = found.gaps, found.speed, found.change, found.pulls.verdict
    when = f" from about {year_of(panel, change.rows[1])}" if change.rows else ""
    text = _RECONCILED[gaps.verdict, change.verdict].format(when=when)
    if gaps.verdict in ("narrowed", "widened"):
        first, second = (during(panel, rows) for rows in gaps.periods)
        text += f": two markets lay {number(gaps.early)}% apart {first} and {number(gaps.late)}% {second}"
    for episode in found.episodes[:1]:
        kinds = (
            ("were narrower", "were wider")
            if episode.question == "gaps"
            else ("closed faster", "closed more slowly")
        )
        text += f". For a time, {during(panel, episode.rows)}, gaps {kinds[episode.ratio > 1]}"
    if speed.status == OK:
        took = f"about {duration(speed.half_life, panel)}"
        if speed.high > VAGUE * speed.low:
            took = f"{number(speed.low)} to {duration(speed.high, panel)}"
        closing = f"Over the whole period, half of a passing gap closed in {took}"
        joined = f", {'but' if pull == 'none found' else 'and'} {_PULL[pull]}" if pull in _PULL else ""
        return f"{text}. {closing}{joined}."
    closing = (
        "Gaps may never have closed"
        if speed.status == MAY_NOT_CLOSE
        else "How fast gaps closed cannot be told"
    )
    if pull == "none found":
        return f"{text}. {closing}, and no pull between markets was found."
    return f"{text}. {closing}{f', but {_PULL[pull]}' if pull in _PULL else ''}."


def limits(found: Findings, panel: Panel) -> list[str]:
    period = panel.calendar.period_name
    said = [blocks_sentence(found.blocks, panel)] if found.blocks else []
    if found.gaps.status == UNLIKE_UNITS:
        said.append("Prices in different units show speed and pull, but not how large gaps were.")
    if len(panel.markets) == 2:
        said.append("Two markets cannot tell trade between them from a price level that both followed.")
    elif found.pulls.neighbours.status == UNPLACED:
        said.append("Without coordinates, trade between neighbours cannot be told from common money.")
    if period == "year":
        said.append("Yearly prices cannot show trade that closed a gap within the year.")
    elif found.speed.half_life < panel.own_periods_per_row:
        said.append(f"A half-life under one {period} is inferred, not observed, and may be much shorter.")
    if found.pulls.verdict == "neighbours":
        said.append("Prices cannot tell trade from a shock that travelled by other means, such as news.")
    return said


def records_note(found: Findings, panel: Panel) -> str:
    record, said = found.record, []
    if record.left_out:
        said.append(f"Every finding leaves out {record.left_out}.")
    if repeats := record.repeated.sum():
        said.append(
            f"Speed and pull leave out the {percent(repeats / panel.nobs)} of prices that repeat the one "
            "before."
        )
    return " ".join(said)
