"""What a railway, telegraph or customs union did to the markets that it joined.

choices      the settings
connections  when each market or pair was connected, from a file or as typed
outcomes     each pair's gap, volatility or speed, year by year
comparison   connected pairs against those not yet connected
study        the tables: effects by year, the earlier trend, placebo dates
"""

from engine.core.analysis import Analysis
from engine.core.references import Reference
from engine.methods.events.choices import EventSettings
from engine.methods.events.study import event_study, event_study_seconds

__all__ = ["EVENT_STUDY", "EventSettings"]

CALLAWAY_SANTANNA = Reference(
    ("Callaway, B.", "Sant'Anna, P. H. C."),
    2021,
    "Difference-in-differences with multiple time periods",
    "Journal of Econometrics 225(2), 200-230",
    "10.1016/j.jeconom.2020.12.001",
)

EVENT_STUDY = Analysis(
    name="event-study",
    title="Before and after a connection",
    settings=EventSettings,
    function=event_study,
    method="A pair of markets is connected once both its ends are. Its measure in each later year is "
    "compared with its own level in the years before its first end was connected, carried forward by the "
    "proportional change among pairs of which neither end was yet connected, as in the staggered design of "
    "Callaway and Sant'Anna. Half-connected years are not used. The effect is the log of the summed measure "
    "over the summed expectation, on the pairs recorded in both the base and the year. Intervals come from "
    "leaving out groups of neighbouring markets in turn.",
    references=(CALLAWAY_SANTANNA,),
    seconds=event_study_seconds,
)
