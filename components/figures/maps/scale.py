"""How numbers become colours and words on a map."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from components.figures.theme import AMOUNT, DIVERGING, TIES

Numbers = NDArray[np.float64]
SHADES = 25  # marks of one shade are drawn as one path; odd, so that a centre has its own
DIGITS = 4
PALEST_LINE = 0.72  # a thin line any lighter vanishes against the land


@dataclass(frozen=True)
class Scale:
    """What a map's colours mean.

    `closer` says which values mean closely tied markets: "low" for gaps and half-lives, "high" for
    correlations. That end is dark blue, on every page. Without it the values are a plain amount, in brown.

    `title` stands over the colour bar and should name the unit; `suffix` follows each number, such as "%"
    or " weeks". Without `low` and `high` the range is that of the values (their middle 96% if there are
    hundreds); values beyond it take the end colour, and the bar says so. A diverging scale is symmetric about
    `centre`. Numbers are worded to `decimals` places, or else to four significant digits.
    """

    title: str = ""
    kind: Literal["sequential", "diverging", "log"] = "sequential"
    suffix: str = ""
    low: float | None = None
    high: float | None = None
    centre: float = 0
    decimals: int | None = None
    reverse: bool = False  # an amount whose low values are the dark ones
    closer: Literal["low", "high"] | None = None
    years: bool = False  # written without a comma

    @property
    def signed(self) -> bool:
        return self.kind == "diverging" and self.centre == 0

    @property
    def dark_when_low(self) -> bool:
        return self.reverse or self.closer == "low"

    @property
    def stops(self) -> list[str]:
        """Its colours, from the lowest value to the highest."""
        colours = DIVERGING if self.kind == "diverging" else TIES if self.closer else AMOUNT
        return [colour for _, colour in colours][:: -1 if self.dark_when_low else 1]

    def usable(self, values: ArrayLike) -> Numbers:
        """The values, with NaN for any that this scale cannot show."""
        numbers = np.asarray(values, float)
        return np.where(np.isfinite(numbers) & ((numbers > 0) | (self.kind != "log")), numbers, np.nan)

    def rounded(self, values: Numbers, digits: int = DIGITS) -> Numbers:
        if self.decimals is not None and digits == DIGITS:
            return values.round(self.decimals) + 0.0
        unit = 10 ** (np.floor(np.log10(np.abs(values), where=values != 0, out=np.zeros_like(values))) + 1)
        return (values / unit).round(digits) * unit

    def worded(self, value: float) -> str:
        """A value as hovering shows it. assets/markets/scene.js words it the same way."""
        if self.decimals is None:
            number = _plain(abs(value), DIGITS)
        else:
            value = float(np.round(value, self.decimals))
            number = f"{abs(value):,.{self.decimals}f}"
        return self._sign(value) + (number.replace(",", "") if self.years else number) + self.suffix

    def _sign(self, value: float) -> str:
        return "−" if value < 0 else "+" if self.signed and value > 0 else ""

    def fitted(self, values: Numbers) -> "Colouring":
        seen = values[~np.isnan(values)]
        if not seen.size:
            seen = np.array([1.0])
        low, high = np.quantile(seen, [0.02, 0.98] if seen.size > 300 else [0, 1])
        low, high = (low if self.low is None else self.low), (high if self.high is None else self.high)
        ticks = self._ticks(float(min(low, high)), float(max(low, high)))
        if self.kind != "diverging":
            first, last = (
                ticks[0] if self.low is None else self.low,
                ticks[-1] if self.high is None else self.high,
            )
            if first < last:
                ticks = np.array([first, *ticks[1:-1], last])
        return Colouring(self, ticks, bool(seen.min() < ticks[0]), bool(seen.max() > ticks[-1]))

    def _ticks(self, low: float, high: float) -> Numbers:
        if self.kind == "log":
            low, high = (low / 1.5, high * 1.5) if high < low * 1.0001 else (low, high)
            digits = 2 if high > 1.5 * low else 3 if high > 1.05 * low else 6
            unit = 10 ** (np.floor(np.log10([low, high])) + 1 - digits)
            ends = np.floor(low / unit[0] + 1e-9) * unit[0], np.ceil(high / unit[1] - 1e-9) * unit[1]
            return replace(self, decimals=None).rounded(np.geomspace(*ends, 5), digits)
        if self.kind == "diverging":
            reach = max(abs(low - self.centre), abs(high - self.centre))
            return self.centre + _round_up(reach / 2 or 0.5, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) * np.arange(
                -2, 3
            )
        step = _round_up((high - low or abs(high) or 1) / 4, (1, 2, 2.5, 5))
        first = np.floor(low / step + 1e-9)
        return step * np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1)


@dataclass(frozen=True, eq=False)
class Colouring:
    """A scale whose range is settled."""

    scale: Scale
    ticks: Numbers
    open_below: bool
    open_above: bool

    def positions(self, values: Numbers) -> Numbers:
        """Each value's place on the colour bar, from 0 to 1."""
        low, high = self.ticks[[0, -1]]
        inside = np.clip(values, low, high)
        if self.scale.kind == "log":
            return np.log(inside / low) / np.log(high / low)
        return (inside - low) / (high - low)

    def shades(self, values: Numbers) -> NDArray[np.int64]:
        """The index in `colours` of each value; -1 for none."""
        return np.nan_to_num(np.floor(self.positions(values) * (SHADES - 1) + 0.5), nan=-1).astype(np.int64)

    def colours(self, palest: float = 1) -> list[str]:
        """The colour of each shade. A `palest` under 1 darkens those that are lighter than that."""
        stops = np.array([list(bytes.fromhex(stop.removeprefix("#"))) for stop in self.scale.stops])
        at = np.linspace(0, len(stops) - 1, SHADES)
        mixed = np.column_stack([np.interp(at, np.arange(len(stops)), channel) for channel in stops.T])
        mixed *= np.minimum(1, 255 * palest / (mixed @ [0.3, 0.59, 0.11]))[:, None]
        return ["#" + bytes(colour).hex() for colour in mixed.round().astype(np.uint8)]

    def tick_texts(self) -> list[str]:
        suffix = self.scale.suffix if len(self.scale.suffix) == 1 else ""
        texts = [self.scale._sign(t) + _plain(abs(t), 6) + suffix for t in self.ticks.round(12)]
        texts = [f"{tick:.0f}" for tick in self.ticks] if self.scale.years else texts
        texts[0] = "≤ " * self.open_below + texts[0]
        texts[-1] = "≥ " * self.open_above + texts[-1]
        return texts

    def described(self, palest: float = 1) -> dict[str, Any]:
        """As the browser takes it: `ColourScale` in tests/js/types."""
        return {
            "title": self.scale.title,
            "suffix": self.scale.suffix,
            "log": self.scale.kind == "log",
            "signed": self.scale.signed,
            "reverse": self.scale.dark_when_low,
            "ticks": self.ticks.tolist(),
            "tickTexts": self.tick_texts(),
            "colours": self.colours(palest),
        }


def _round_up(value: float, steps: tuple[float, ...]) -> float:
    power = 10.0 ** np.floor(np.log10(value))
    return float(power * next(step for step in (*steps, 10) if step * power >= value * (1 - 1e-9)))


def _plain(value: float, digits: int) -> str:
    """`value` to so many significant digits, without an exponent or trailing zeros."""
    whole, _, fraction = np.format_float_positional(value, digits, fractional=False, trim="-").partition(".")
    return f"{int(whole):,}" + (f".{fraction}" if fraction else "")
