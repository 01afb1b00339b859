"""Prices on a calendar, with their markets, places and neighbours."""

from engine.panel.calendar import FREQUENCIES, Calendar, Frequency
from engine.panel.geography import Geography
from engine.panel.panel import About, Panel

__all__ = ["FREQUENCIES", "About", "Calendar", "Frequency", "Geography", "Panel"]
