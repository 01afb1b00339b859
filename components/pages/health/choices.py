"""What the Data health page's link holds, and the prices before its edits."""

from components.frame.view import View
from engine.cleaning.spikes import SLIP_FACTOR
from engine.core.settings import Market, Text, setting
from engine.datasets import is_study_id, load_dataset
from engine.datasets.studies.opening import uncorrected
from engine.methods.health import HealthSettings
from engine.panel import Panel


class HealthPageSettings(HealthSettings):
    slip_factor: float = setting(
        SLIP_FACTOR,
        "Smallest slip to report",
        "For a lone price out of line in a calm series.",
        ge=1.05,
        le=1000,
    )
    a: Market = setting(None, "Market", labels={None: "The one with the gravest warning"})
    pick: Text | None = setting(
        None, "Selected prices", "Market, first date, last date, and the date in view."
    )


HealthView = View[HealthPageSettings]


def as_in_source(view: HealthView) -> Panel:
    """The view's markets and period, without its corrections and conversions."""
    plain = view.settings.replace(corrections=None, conversions=None, convert=None, only=(), coverage=None)
    stored = (uncorrected if is_study_id(view.dataset.about.id) else load_dataset)(view.dataset.about.id)
    return plain.prepare(stored).select(view.panel.markets)
