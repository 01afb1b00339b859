"""The settings that a study holds. Pages and analyses receive them as they would from a link."""

from engine.core.route_settings import RouteSettings

# These say something of the prices or the past, so the first change to one makes a study.
EDITS = ("corrections", "convert", "conversions", "same_unit", "events", "route_dates")
# These stay in the link, unless it shows a study of one's own.
CHOICES = (
    "grouping",
    "group_file",
    "periods",
    *(name for name in RouteSettings.model_fields if name not in EDITS),
)
# Of the choices, these are part of what an exhibit asks, so it keeps its own.
ASKED = ("grouping", "group_file", "periods")
HELD = (*EDITS, *CHOICES)
# A study keeps these row by row, and a link's rows are added to its own.
ROWS = ("corrections", "convert", "conversions")
# These are lists, with the mark between their items, so that what two tabs add can both be kept.
LISTS = {"events": ",", "route_dates": ","}
