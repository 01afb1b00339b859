"""An analysis is declared once; links, controls, cache keys, commands and downloads derive from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from engine.core.kept import keep, kept_path, note_made_from, read_result, result_key
from engine.core.precision import EXACT, Precision
from engine.core.references import Reference
from engine.core.result import OK, Result
from engine.core.settings import Settings
from engine.panel import Panel
from engine.panel.obstacles import obstacle

S = TypeVar("S", bound=Settings)
_declared: dict[str, "Analysis[Any]"] = {}


@dataclass(frozen=True, eq=False)
class Analysis(Generic[S]):
    """`function` and `seconds` receive the prepared panel and resolved settings."""

    name: str
    title: str
    settings: type[S]
    function: Callable[[Panel, S], Result]
    method: str  # a paragraph that an author can put in a paper, saying how missing prices are treated
    references: tuple[Reference, ...]
    seconds: Callable[[Panel, S], float] | None = None  # expected run time; None if it is always quick
    kept: str | None = None  # a version label: results are then stored for good, until the label changes
    repeats_prices: bool = False  # then a library dataset's tables are left out of a replication zip
    precision: Precision = EXACT  # how closely its numbers repeat on another machine
    # Warnings from another estimator, for commands and scripts. A page shows that estimator itself.
    cross_check: Callable[[Panel], tuple[str, ...]] | None = None

    def __post_init__(self) -> None:
        if _declared.setdefault(self.name, self) is not self:
            raise ValueError(f"Two analyses are named {self.name}")

    def resolve(self, panel: Panel, values: Mapping[str, Any]) -> S:
        settings = self.settings.parse(values)
        return settings.resolved(settings.edited(panel))

    def expected_seconds(self, panel: Panel, settings: S) -> float:
        return self.seconds(settings.prepare(panel), settings) if self.seconds else 0.0

    def run(self, panel: Panel, **values: Any) -> Result:
        panel = self.settings.parse(values).edited(panel)
        settings = self.resolve(panel, values)
        prepared = settings.prepare(panel)
        return self.stamp(_with_obstacle(self.function(prepared, settings), prepared), panel, settings)

    def run_or_recall(self, panel: Panel, **values: Any) -> Result:
        """As `run`, but a result that is to be kept is computed only once, here or in the dashboard."""
        if not self.kept:
            return self._cross_checked(self.run(panel, **values), panel, values)
        panel = self.settings.parse(values).edited(panel)
        key = result_key(self.name, self.kept, panel, self.resolve(panel, values))
        if (result := read_result(kept_path(key))) is None:
            result = self.run(panel, **values)
            try:
                note_made_from(key, panel.about.made_from)
                keep(key, result.to_bytes())
            except OSError as failure:
                return replace(
                    result, notes=(*result.notes, f"This fit could not be saved: {failure.strerror}.")
                )
        return replace(result, ground=panel.ground)

    def _cross_checked(self, result: Result, panel: Panel, values: Mapping[str, Any]) -> Result:
        if not self.cross_check:
            return result
        doubts = self.cross_check(self.resolve(panel, values).prepare(panel))
        return replace(result, warnings=(*doubts, *result.warnings))

    def kept_result(self, panel: Panel, settings: S) -> Result | None:
        """The stored result for a whole dataset and resolved settings, if there is one."""
        if not self.kept:
            return None
        return read_result(kept_path(result_key(self.name, self.kept, settings.edited(panel), settings)))

    def stamp(self, result: Result, panel: Panel, settings: S) -> Result:
        """Record on a result what it was computed from."""
        simulated = ("These prices are simulated, not historical.",) if panel.about.simulated else ()
        panel = settings.edited(panel)
        return replace(
            result,
            analysis=self.name,
            settings=settings.as_text(),
            ground=panel.ground,
            notes=(*simulated, *settings.described(panel).changes, *result.notes),
            warnings=(*settings.cautions(panel), *result.warnings),
        )


def _with_obstacle(result: Result, panel: Panel) -> Result:
    """Where no row has an estimate, the cause that they share comes first among the warnings."""
    if "status" in result.table and not (result.table.status == OK).any() and (found := obstacle(panel)):
        return replace(result, warnings=(found.reason, *result.warnings))
    return result


def declared() -> dict[str, Analysis[Any]]:
    """The analyses declared so far, by name. `engine.methods.analyses` gives them all."""
    return dict(sorted(_declared.items()))
