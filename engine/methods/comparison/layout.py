"""The records, cells and rows that a comparison's settings ask for."""

from dataclasses import dataclass, replace

import numpy as np

from engine.cleaning.record import Record, record_of
from engine.errors import InputError
from engine.methods.comparison.choices import ComparisonSettings
from engine.methods.comparison.periods import Period, periods_from
from engine.models.grouping import ALL, GOODS, Cell, Mask, split_unquoted
from engine.panel import Panel


@dataclass(frozen=True)
class Part:
    """The cells that one record of prices holds. Each good has its own record."""

    record: Record
    cells: list[Cell]
    periods: list[Period]

    @property
    def rows(self) -> list[Mask]:
        return [period.rows(self.record.panel) for period in self.periods]


def are_goods(settings: ComparisonSettings) -> bool:
    return split_unquoted(settings.grouping or "", ":")[0].strip().casefold() == GOODS


def parts_of(panel: Panel, settings: ComparisonSettings) -> list[Part]:
    if len(panel.markets) < 2:
        raise InputError("Comparing markets needs at least two of them.")
    goods = dict(panel.goods) if are_goods(settings) else {}
    panel = replace(panel, goods={}) if goods else panel
    cells = [] if goods else settings.cells(panel)
    periods = periods_from(settings.periods or ALL, panel)
    parts = []
    for name, good in (goods or {"": panel}).items():
        everyone = np.ones(len(good.markets), bool)
        own = cells or [Cell(name, name, everyone, everyone)]
        if settings.pairs == "neighbours":
            near = settings.adjacency(good)
            own = [replace(cell, among=near if cell.among is None else near & cell.among) for cell in own]
        parts.append(Part(record_of(good), own, periods))
    return parts
