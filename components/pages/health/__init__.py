"""Data health: what looks wrong in the prices, correcting it, and putting prices in one unit."""

from components.frame.page import Page, Section
from components.pages.health.choices import HealthPageSettings
from components.pages.health.correcting import corrections_made
from components.pages.health.edit_route import register
from components.pages.health.screening import each_kind, overview
from components.pages.health.units import units

PAGE = Page(
    "/health",
    "Data health",
    "Can these prices be trusted?",
    "trust",
    10,
    HealthPageSettings,
    (
        Section("", overview, "What looks wrong?"),
        Section("What have I corrected?", corrections_made, tab="corrections"),
        Section("Are prices in one unit?", units, tab="units"),
        Section("What do the warnings mean?", each_kind, tab="warnings"),
    ),
    rare=("run_length", "factor", "slip_factor"),
    register=register,
)
