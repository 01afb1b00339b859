"""What to vary, and over which markets."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field

from engine.core.common_settings import PairChoice, SeedSettings
from engine.core.settings import CommaSeparated, Text, setting
from engine.errors import InputError, SettingError
from engine.models.pair_model.fits import PairModel
from engine.models.pair_model.pair_choice import PairsSettings
from engine.models.pair_model.products import Integers
from engine.models.two_periods import TwoPeriods
from engine.panel import Frequency, Panel
from engine.panel.resampling import Sampling, available_frequencies, resample


@dataclass(frozen=True)
class Variant:
    """One way of reading and modelling the prices."""

    frequency: Frequency
    sampling: Sampling
    model: PairModel

    def columns(self) -> dict[str, Any]:
        model = self.model
        return {
            "frequency": self.frequency,
            "sampling": self.sampling,
            "lags": model.lags,
            "seasonal": model.seasonal,
        }


def frequencies_tried(panel: Panel, chosen: Frequency | None) -> list[Frequency]:
    """Half-months only if they are the data's or the reader's, since weeks do not divide into them."""
    kept = (panel.calendar.frequency, chosen)
    return [each for each in available_frequencies(panel) if each != "twice-monthly" or each in kept]


class SampledPairs(PairsSettings, SeedSettings):
    most_pairs: int = setting(
        5000, "Most pairs", "Beyond this number, a random sample of the pairs is used.", ge=1, le=20_000
    )

    def usable_pairs(self, panel: Panel, pairs: Integers) -> tuple[Integers, tuple[str, ...]]:
        """Those of the pairs that have enough shared prices, or a sample of them, and a note if it is one."""
        changes = np.isfinite(np.diff(panel.logs, axis=0)).astype(np.float32)
        pairs = pairs[(changes.T @ changes)[pairs[:, 0], pairs[:, 1]] >= self.min_obs]
        if len(pairs) <= self.most_pairs:
            return pairs, ()
        drawn = np.sort(np.random.default_rng(self.seed).choice(len(pairs), self.most_pairs, replace=False))
        return pairs[drawn], (
            f"A random {self.most_pairs:,} of the {len(pairs):,} usable pairs stand for all.",
        )


class RobustnessSettings(PairChoice, SampledPairs):
    """`frequency`, `sampling`, `lags` and `seasonal` name the reader's own choice among those tried."""

    scope: Literal["dataset", "region", "pair"] | None = setting(
        None, "Look at", labels={"dataset": "the whole dataset", "region": "one region", "pair": "one pair"}
    )
    region: Text | None = setting(None, "Region")
    lags_tried: Annotated[tuple[Annotated[int, Field(ge=0, le=24)], ...], CommaSeparated] = setting(
        (0, 1, 2, 4), "Lags to try", "Up to six numbers, with commas.", min_length=1, max_length=6
    )

    def resolved(self, panel: Panel) -> Self:
        regions = self._regions(panel)
        if self.region and self.region not in regions:
            raise SettingError("region", f"there is no region “{self.region}” with two markets or more.")
        if self.scope == "region" and not regions:
            raise SettingError("scope", "this dataset names no region with two markets or more.")
        scope = self.scope or ("pair" if self.a and self.b else "region" if self.region else "dataset")
        region = self.region or (regions[0] if scope == "region" else None)
        return super().resolved(panel).replace(scope=scope, region=region)

    def _regions(self, panel: Panel) -> list[str]:
        named = [panel.geography.regions.get(market, "") for market in self.included(panel).markets]
        return sorted(region for region in set(named) if region and named.count(region) > 1)

    def choices(self, name: str, panel: Panel) -> Sequence[Any] | None:
        if name == "scope" and not self._regions(panel):
            return ["dataset", "pair"]
        return self._regions(panel) if name == "region" else super().choices(name, panel)

    def prepare(self, panel: Panel) -> Panel:
        """At the dataset's own frequency: each variant lowers it for itself."""
        return super(RobustnessSettings, self.model_copy(update={"frequency": None})).prepare(panel)

    def cautions(self, panel: Panel) -> tuple[str, ...]:
        return ()  # the effect of averaging is what the result shows

    def in_scope(self, panel: Panel) -> tuple[Panel, Integers, tuple[str, ...]]:
        """The markets looked at, their pairs, and notes on how those were chosen."""
        if self.scope == "pair":
            return panel.select([str(self.a), str(self.b)]), np.array([[0, 1]]), ()
        regions = panel.geography.regions
        inside = np.array([self.scope != "region" or regions.get(m) == self.region for m in panel.markets])
        pairs = self.chosen_pairs(panel)
        pairs, notes = self.usable_pairs(panel, pairs[inside[pairs].all(axis=1)])
        if not len(pairs):
            raise InputError(f"No pair of these markets shares {self.min_obs} consecutive price changes.")
        return (
            panel.select(np.array(panel.markets, object)[inside].tolist()),
            (inside.cumsum() - 1)[pairs],
            notes,
        )

    def own_choice(self, panel: Panel) -> Variant:
        frequency = self.frequency or panel.calendar.frequency
        sampling = self.sampling if frequency != panel.calendar.frequency else "last"
        seasonal = self.seasonal and frequency != "annual"
        return Variant(frequency, sampling, PairModel(self.lags, seasonal, self.min_obs))

    def readings(self, panel: Panel) -> Iterator[tuple[Panel, list[Variant]]]:
        """The panel at each frequency and sampling, with the variants to fit to it."""
        own = panel.calendar.frequency
        for frequency in frequencies_tried(panel, self.frequency):
            samplings: tuple[Sampling, ...] = ("last",) if frequency == own else ("last", "mean")
            seasonals = (False,) if frequency == "annual" else (False, True)
            choices = itertools.product(sorted({*self.lags_tried, self.lags}), seasonals)
            models = [PairModel(lags, seasonal, self.min_obs) for lags, seasonal in choices]
            for sampling in samplings:
                yield resample(panel, frequency, sampling), [Variant(frequency, sampling, m) for m in models]


class TwoPeriodSettings(RobustnessSettings, TwoPeriods):
    pass


class DrawSettings(SeedSettings):
    draws: int = setting(199, "Bootstrap draws", "More draws steady the intervals.", ge=99, le=1999)


class TwoPeriodIntervalSettings(TwoPeriodSettings, DrawSettings):
    pass


class SummarySettings(SampledPairs, DrawSettings):
    pass
