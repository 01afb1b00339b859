"""Prices on a calendar, with their markets, places and neighbours."""

from engine.panel.about import About, Edit
from engine.panel.calendar import FREQUENCIES, Calendar, Frequency
from engine.panel.geography import Geography
from engine.panel.panel import Panel, UnlikeUnits

__all__ = ["FREQUENCIES", "About", "Calendar", "Edit", "Frequency", "Geography", "Panel", "UnlikeUnits"]
