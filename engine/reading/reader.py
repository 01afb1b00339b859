"""Files to a Panel, stage by stage: cells, layout, values, checks, assembly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.panel import Frequency, Panel
from engine.reading import limits
from engine.reading.assembly.panels import as_described, assemble
from engine.reading.assembly.placing import add_geography
from engine.reading.cells.packed import unpacked
from engine.reading.checks import plausibility, selection
from engine.reading.checks.accounting import account_for_numbers
from engine.reading.checks.averages import find_averages
from engine.reading.checks.names import check_names
from engine.reading.checks.repeats import settle_repeats
from engine.reading.checks.several_goods import split_goods, wants_all_goods
from engine.reading.checks.unlike import check_remarks
from engine.reading.grid import File
from engine.reading.layout.lines import Layout
from engine.reading.layout.sheets import choose_layouts
from engine.reading.notation.words import ditto_remark
from engine.reading.read_settings import ReadSettings
from engine.reading.report import Question, Report, counted, listed
from engine.reading.values.frequency import to_periods
from engine.reading.values.observations import Observations, observe, values_in

_LAYOUTS_DESCRIBED = 5


@dataclass(frozen=True)
class Reading:
    panel: Panel  # of several goods, the one with most prices, carrying the others
    report: Report

    @property
    def goods(self) -> Mapping[str, Panel]:
        return self.panel.goods

    @property
    def notes(self) -> tuple[str, ...]:
        """What was understood, what deserves a check and what was set aside."""
        return self.report.notes


def read(
    files: Sequence[File],
    options: Mapping[str, str],
    markets: File | None = None,
    neighbours: File | None = None,
    boundaries: File | None = None,
) -> Reading:
    """Read one dataset from files given as (name, content). `options` are the fields of ReadSettings.

    Raises InputError if they cannot be read, and its subclass Question if they can be read in several ways.
    """
    report = Report(ReadSettings.parse(options))
    panel = as_described(read_prices(files, report), report.settings)
    return Reading(add_geography(panel, [markets] if markets else [], neighbours, boundaries, report), report)


def read_prices(files: Sequence[File], report: Report) -> Panel:
    layouts = choose_layouts(unpacked(files), report)
    for layout in layouts[:_LAYOUTS_DESCRIBED]:
        layout.describe(report)
    if len(layouts) > _LAYOUTS_DESCRIBED:
        report.note(f"{counted(len(layouts) - _LAYOUTS_DESCRIBED, 'more table')} were read as well.")

    observations = observe(layouts, report)
    dated = observations.frame
    priced = set(values_in(dated, "market"))
    if empty := [
        n for n in dated["market"].cat.categories if n and n not in priced and ditto_remark(n) is None
    ]:
        report.note(f"Left out for want of any price: {listed(empty)}.")
    plausibility.check_years(observations, layouts, report)
    plausibility.check_other_calendars(layouts, report)
    plausibility.check_unit_changes(layouts, report)
    plausibility.check_codes_for_gaps(observations, report)
    plausibility.check_inverse_prices(observations, layouts, report)
    plausibility.leave_out_forecasts(observations, report)
    check_remarks(observations, report)
    check_names(observations, layouts, report)

    summaries = {name for layout in layouts for name in layout.summaries}
    by_table = any(line.role == "commodity" and line.around for layout in layouts for line in layout.lines)
    if wants_all_goods(observations, by_table, report):
        selection.leave_out_summaries(observations, summaries, report)
        parts = split_goods(observations, report)
        goods = _panels_of_goods(parts, layouts, report)
        if averages := find_averages(next(iter(goods.values())), report):
            for part in parts.values():
                part.keep(~part.frame["market"].isin(averages).to_numpy())
            goods = {
                name: assemble(parts[name], good.calendar, layouts, name, report)
                for name, good in goods.items()
                if len(parts[name].frame)
            }
        panel, used = next(iter(goods.values())).with_goods(goods), [parts[good].frame for good in goods]
    else:
        selection.keep_labels(observations, report)
        selection.choose_facets(observations, report)
        selection.leave_out_summaries(observations, summaries, report)
        panel = _panel(observations, layouts, "", report)
        if averages := find_averages(panel, report):
            observations.keep(~observations.frame["market"].isin(averages).to_numpy())
            panel = assemble(observations, panel.calendar, layouts, "", report)
        used = [observations.frame]
    calendars = [good.calendar for good in panel.goods.values()] or [panel.calendar]
    account_for_numbers(layouts, dated, used, report)
    report.prices = list(zip(used, calendars, strict=True))
    report.understood.insert(0, _summary(panel))
    return panel


def _panel(
    observations: Observations,
    layouts: list[Layout],
    good: str,
    report: Report,
    usual: Frequency | None = None,
) -> Panel:
    if len(observations.frame["market"].cat.categories) > limits.MAX_MARKETS:
        limits.check_markets(len(values_in(observations.frame, "market")))
    titles = [title for layout in layouts for title in layout.table.titles()]
    calendar = to_periods(observations, titles, report, usual)
    settle_repeats(observations, calendar, report)
    selection.check_other_labels(observations, report)
    panel = assemble(observations, calendar, layouts, good, report)
    plausibility.check_lonely_dates(observations, calendar, report)
    plausibility.check_spellings(panel.markets, report)
    return panel


def _panels_of_goods(
    parts: dict[str, Observations], layouts: list[Layout], report: Report
) -> dict[str, Panel]:
    goods: dict[str, Panel] = {}
    refusals = []
    for good, observations in parts.items():
        try:
            selection.keep_labels(observations, report, where_present=True)
            usual = next((panel.calendar.frequency for panel in goods.values()), None)
            goods[good] = _panel(observations, layouts, good, report, usual)
        except Question:
            raise
        except InputError as refusal:
            refusals.append(refusal)
            report.caution(f"“{good}” was left out. {refusal}")
        limits.check_goods(sum(panel.prices.size for panel in goods.values()))
    if not goods:
        raise refusals[0]
    return goods


def _summary(panel: Panel) -> str:
    if len(panel.goods) > 1:
        goods = panel.goods.values()
        markets = counted(len({market for good in goods for market in good.markets}), "market")
        return (
            f"Read {counted(sum(good.nobs for good in goods), 'price')} of {len(goods)} goods in {markets}."
        )
    calendar = panel.calendar
    return (
        f"Read {counted(panel.nobs, 'price')} of {counted(len(panel.markets), 'market')}, "
        f"{calendar.frequency}, {calendar.spoken(panel.first)} to {calendar.spoken(panel.last)}."
    )
