"""What each estimate allows one to say. Every page words these findings through this module."""

import math

from engine.core.result import OK
from engine.core.wording import count, duration, listed, number, percent
from engine.models.adjustment.cross_check import NO_PULL
from engine.models.adjustment.curve import INSEPARABLE, MAY_NOT_CLOSE, MOTIONLESS, NO_MEMORY
from engine.models.adjustment.pull import Pulls
from engine.models.adjustment.speed import Speed
from engine.models.adjustment.speed_change import NO_LIMITS, NO_OVERLAP, Change
from engine.models.blocks import Blocks
from engine.models.episodes import Episode
from engine.models.gap_change import GapChange
from engine.models.pair_model.windows import spoken_years
from engine.panel import Panel

ALL_PAIRS = " over all pairs of markets"


def period_words(panel: Panel, rows: slice) -> str:
    """Years, or dates where the whole record is too short for years to tell periods apart."""
    first, last = panel.first + rows.start, panel.first + rows.stop - 1
    if len(panel.prices) < 12 * panel.calendar.periods_per_year and panel.calendar.frequency != "annual":
        return f"{panel.calendar.spoken(first)} to {panel.calendar.spoken(last)}"
    return spoken_years(panel.calendar, first, last)


def during(panel: Panel, rows: slice) -> str:
    words = period_words(panel, rows)
    return f"{'from' if ' to ' in words else 'in'} {words}"


def year_of(panel: Panel, row: int) -> int:
    return int(panel.dates[row][:4])


def ratio_words(ratio: float, low: float, high: float) -> str:
    """With a third digit where two would hide which side of 1 a limit is on."""
    digits = 3 if "1.0" in (number(low), number(high)) else 2
    return f"ratio {number(ratio, digits)}, {interval_words(low, high, digits)}"


def interval_words(low: float, high: float, digits: int = 2) -> str:
    if math.isinf(high):
        return f"95% interval from {number(low, digits)}, with no upper limit"
    return f"95% interval {number(low, digits)} to {number(high, digits)}"


def gaps_sentence(change: GapChange, panel: Panel) -> str:
    if change.status != OK:
        return f"Whether prices drew together cannot be told: {change.status}."
    first, second = (during(panel, rows) for rows in change.periods)
    opening = {"narrowed": "Prices drew together", "widened": "Prices drew apart"}.get(
        change.verdict, "There is no clear change in the size of gaps"
    )
    records = " A change in recording error could explain the difference." if change.records_explain else ""
    return (
        f"{opening}: like for like, two markets lay {number(change.early)}% apart {first} and "
        f"{number(change.late)}% apart {second} "
        f"({ratio_words(change.ratio, change.low, change.high)}).{records}"
    )


def remedy(status: str, panel: Panel) -> str:
    """What data would tell, as a sentence with a space before it; or nothing."""
    finer = (
        "Monthly prices" if panel.calendar.frequency in ("annual", "quarterly") else "More frequent prices"
    )
    if status == NO_MEMORY or (status == INSEPARABLE and panel.calendar.frequency == "annual"):
        return f" {finer} would tell."
    return " A longer record, or more markets, would tell." * (
        status in (INSEPARABLE, MAY_NOT_CLOSE, NO_LIMITS)
    )


def speed_sentence(speed: Speed, panel: Panel, gap: str = "a passing price gap", among: str = "") -> str:
    """`among` names the pairs, such as " over all pairs"."""
    if speed.status == MAY_NOT_CLOSE:
        least = f" If it did, half of it took at least {duration(speed.low, panel)}."
        doubt = f"Allowing for recording error, {gap.replace('passing ', '')} may never have closed."
        return doubt + (least if 0 < speed.low < math.inf else "") + remedy(speed.status, panel)
    if speed.status != OK:
        return f"How fast {gap} closed cannot be told: {speed.status}.{remedy(speed.status, panel)}"
    return (
        f"Half of {gap} closed in {duration(speed.half_life, panel)}{among} "
        f"({interval_words(speed.low, speed.high)}), allowing for recording error."
    )


def episode_sentence(episode: Episode, panel: Panel) -> str:
    if episode.question == "gaps":
        what = f"gaps were {'wider' if episode.ratio > 1 else 'narrower'}"
    else:
        what = f"gaps closed {'more slowly' if episode.ratio > 1 else 'faster'}"
    figures = ratio_words(episode.ratio, episode.low, episode.high)
    return f"For a time, {during(panel, episode.rows)}, {what} ({figures}); that passed, and is left aside."


def blocks_sentence(blocks: Blocks, panel: Panel) -> str:
    named = "; ".join(
        listed(sorted(panel.markets[column] for column in block), 3) for block in blocks.members
    )
    return (
        f"The markets fall into {len(blocks.members)} blocks ({named}). Gaps swung by "
        f"{number(blocks.within)}% "
        f"within a block but by {number(blocks.between)}% between blocks, so ask of each block alone."
    )


def least_squares_sentence(half_life: float, panel: Panel, median: bool = True) -> str:
    if math.isnan(half_life):
        return ""
    if math.isinf(half_life):
        return "By the papers' least squares, most gaps did not close."
    pair = " for the median pair" if median else ""
    return f"The papers' least squares gives {duration(half_life, panel)}{pair}."


def pull_sentence(pulls: Pulls, panel: Panel) -> str:
    pull, each = pulls.deciding, f"each {panel.calendar.period_name}"
    if pull.status != OK:
        return f"Whether the markets pulled on each other cannot be told: {pull.status}."
    interval = f"(95% interval {percent(pull.low)} to {percent(pull.high)})"
    if pulls.verdict == "neighbours":
        return (
            f"Markets followed their neighbours, whose pull closed {percent(pull.share)} of a gap {each} "
            f"{interval}, beyond any movement that all markets shared."
        )
    if pulls.verdict == "shared level":
        near = "No separate pull from neighbours was found"
        if pulls.neighbours.status != OK:
            near = f"Pull from neighbours cannot be tested, because {pulls.neighbours.status}"
        return (
            f"Markets kept to a shared price level, which closed {percent(pull.share)} of a gap {each} "
            f"{interval}. Trade would cause that, but so would common money. {near}."
        )
    source = "their neighbours" if pull is pulls.neighbours else "the others"
    share = (
        f"the share of a gap that {source} closed {each} lies between {percent(pull.low)} and "
        f"{percent(pull.high)} (95% interval)"
    )
    if pulls.verdict == "none found":
        return f"No pull between markets was found: {share}."
    more = "More frequent prices" if pull.closing > 0.3 else "A longer record, or more markets,"
    return f"Whether the markets pulled on each other cannot be told: {share}. {more} would tell."


def isolation_sentence(pulls: Pulls, speed: Speed, panel: Panel) -> str:
    """How much of the closing is no evidence of trade, because a local glut passes by itself."""
    anyway = pulls.deciding.anyway
    if speed.status != OK or pulls.verdict == "cannot tell":
        return ""
    if pulls.verdict == "none found":
        return NO_PULL
    if not anyway >= 0.05:
        return "Almost none of a gap's closing would have happened without the other markets' pull."
    source = "neighbours' pull" if pulls.verdict == "neighbours" else "shared price level"
    return (
        f"About {percent(round(20 * anyway) / 20, 1)} of a gap's closing would have happened anyway: without "
        f"the {source}, the half-life would be about {duration(speed.half_life / anyway, panel)}."
    )


def change_sentence(change: Change, panel: Panel, kind: str = "market") -> str:
    found = change.comparison
    if found.status != OK:
        where = "" if found.status in (NO_LIMITS, NO_OVERLAP, MOTIONLESS) else "in half of the record, "
        return (
            f"Whether the speed changed cannot be told: {where}{found.status}.{remedy(found.status, panel)}"
        )
    first, second = (during(panel, rows) for rows in found.periods)
    before, after = (
        duration(speed.half_life, panel) if math.isfinite(speed.half_life) else "endless"
        for speed in (found.before, found.after)
    )
    plural = "pairs of neighbours" if kind == "pair" else ""
    among = f"among the same {count(found.series, kind, plural)}" if found.series > 1 else "for this pair"
    figures = f"{among}, the half-life was {before} {first} and {after} {second}"
    if math.isfinite(found.ratio):
        figures += f" ({ratio_words(found.ratio, found.low, found.high)})"
    if change.verdict == "no clear change":
        return f"There is no clear change of speed: {figures}."
    opening = f"Gaps closed {'faster' if change.verdict == 'faster' else 'more slowly'}"
    if change.rows is None:
        return f"{opening} in the second period: {figures}."
    earliest, year, latest = (year_of(panel, row) for row in change.rows)
    dates = f" If sudden, the change came between {earliest} and {latest}." if earliest < latest else ""
    return f"{opening} from about {year}: {figures}.{dates}"
