"""What the noise-robust estimators have against a least-squares half-life from the same prices."""

from engine.cleaning.record import record_of
from engine.core.result import OK
from engine.core.wording import duration, number
from engine.models.adjustment.pull import pulls
from engine.models.adjustment.speed import MAY_NOT_CLOSE, Speed, speed_of
from engine.panel import Panel

NO_PULL = "No pull between these markets was found, so isolated towns could have the same half-life."
AVERAGED = "These prices are averages over each period, which makes least squares too slow."
NOTABLE_NOISE = 0.3  # of the true shocks: less shortens a half-life by under a tenth


def noise_warning(speed: Speed, panel: Panel) -> str:
    if not (speed.noise_low > 0 and speed.noise > NOTABLE_NOISE * speed.shocks):
        return ""
    cause = f"Recording error of about {number(speed.noise)}% makes least squares too fast. Allowing for it,"
    if speed.status == MAY_NOT_CLOSE:
        return f"{cause} gaps may never have closed."
    return f"{cause} the half-life is {duration(speed.half_life, panel)}." if speed.status == OK else ""


def doubts_about_least_squares(panel: Panel) -> tuple[str, ...]:
    record = record_of(panel)
    doubts = (
        NO_PULL * (pulls(record).verdict == "none found"),
        noise_warning(speed_of(record.gaps), panel),
        AVERAGED * bool(panel.about.averaged),
    )
    return tuple(f"{doubt} See the analysis “answer”." for doubt in doubts if doubt)
