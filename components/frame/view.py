"""A view is a link made usable: its page, dataset and checked settings, and the way to get results."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from components.frame.blocks import Controls
from components.frame.events import Event, outside_the_data, parse_events
from components.frame.mending import mend
from components.frame.page import Page, Tab, pages
from components.link import CARRIED, DEFAULT_DATASET, PLACE_PARAMETERS, VIEW_PARAMETERS, Address
from components.server.results import Request, compute, preliminary_result, refuse_if_too_long, stored_result
from engine.core.analysis import Analysis
from engine.core.common_settings import PanelSettings
from engine.core.result import Result
from engine.core.settings import Settings
from engine.datasets import is_ready, is_study_id, library_sources, load_dataset
from engine.datasets.studies.held import HELD
from engine.errors import InputError, SettingError
from engine.panel import Panel

S = TypeVar("S", bound=Settings)
T = TypeVar("T", bound=Settings)
INLINE_SECONDS = 2.0  # anything slower is a background job, unless the page allows more
SOON_SECONDS = (1.0, 60)  # between these, a result that the page can do without follows it unasked
VERSION_LENGTH = 10


class NotReady(Exception):
    """The result needs a job that has not finished."""


class NotDownloaded(InputError):
    def __init__(self, dataset_id: str) -> None:
        super().__init__(
            f"The dataset {dataset_id} has not been downloaded yet. Open it in the dashboard first."
        )
        self.dataset_id = dataset_id


def ready_dataset(dataset_id: str) -> Panel:
    """A dataset that opens without a download."""
    for name in library_sources(dataset_id):
        if not is_ready(name):
            raise NotDownloaded(name)
    return load_dataset(dataset_id)


@dataclass
class View(Generic[S]):
    page: Page
    address: Address  # less any parameter that was refused
    dataset: Panel  # whole, at its own frequency: the chosen good, with the link's corrections
    settings: S  # resolved
    events: tuple[Event, ...] = ()
    notices: tuple[str, ...] = ()  # what was wrong with the link
    used: dict[str, tuple[Request, Result]] = field(default_factory=dict)
    awaited: dict[str, Request] = field(default_factory=dict)
    recalled: set[str] = field(default_factory=set)  # results whose warnings an earlier section shows
    expected: dict[str, str] = field(default_factory=dict)  # titles of awaited jobs that start by themselves
    section: int = 0  # the one being run
    patience: float = 0  # seconds for which an analysis may run here, when nobody is waiting for a page

    @cached_property
    def panel(self) -> Panel:
        """The dataset cut to the chosen period and markets, at the chosen frequency."""
        return self.settings.prepare(self.dataset)

    @property
    def tab(self) -> Tab:
        return self.page.tabs[self.address.parameters.get("tab", "")]

    @property
    def tabs(self) -> list[Tab]:
        """Those that apply to these data, and the one that is open."""
        return [tab for tab in self.page.tabs.values() if tab is self.tab or self.applies(tab.indices[0])]

    def applies(self, index: int) -> bool:
        when = self.page.sections[index].when
        return when is None or when(self)

    @property
    def title(self) -> str:
        """The dataset's, with the good if it has several."""
        about = self.dataset.about
        return f"{about.title} ({about.commodity})" if self.dataset.goods else about.title

    @property
    def pinned(self) -> Address:
        """The link with every setting and the dataset's version spelled out."""
        version = self.dataset.version[:VERSION_LENGTH]
        settings = {"data": self.dataset.about.id, "data_version": version, **self.settings.as_text()}
        kept = {name: self.address.parameters.get(name) for name in ("events", "beside", *PLACE_PARAMETERS)}
        for name, text in self.dataset.about.held:  # the study's id stands for these
            if (given := self.address.parameters.get(name)) is not None:
                settings.pop(name, None)
                kept[name] = None if given == text else given
        return Address(self.page.path, settings).changed(kept)

    def request(self, analysis: Analysis[T], **overrides: Any) -> Request:
        """The analysis with those of the page's settings that it knows, and any overrides."""
        shared = {name: value for name, value in self.settings if name in analysis.settings.model_fields}
        return Request(analysis, self.dataset, analysis.resolve(self.dataset, shared | overrides))

    def attempt(self, analysis: Analysis[T], **overrides: Any) -> Result | None:
        """The result if it is stored or quick to compute. Otherwise the section offers it as a job, and this
        returns the job's preliminary result, or None."""
        return self.attempt_request(self.request(analysis, **overrides))

    def attempt_request(self, request: Request) -> Result | None:
        """As `attempt`, for a request made by hand, such as one on a second dataset."""
        if request.key in self.used:
            return self.used[request.key][1]
        result = stored_result(request)
        if result is None and request.seconds <= max(INLINE_SECONDS, self.page.inline_seconds, self.patience):
            result = compute(request)
        elif result is None:
            refuse_if_too_long(request)
            self.awaited[request.key] = request
            result = preliminary_result(request.key)
        if result is not None:
            self.used[request.key] = request, result
        return result

    def soon(self, title: str, analysis: Analysis[T], **overrides: Any) -> Result | None:
        """As `attempt`, for a result that the page is drawn without. Its job, named `title`, starts
        itself."""
        request = self.request(analysis, **overrides)
        if request.seconds <= max(SOON_SECONDS[0], self.patience) or stored_result(request):
            return self.attempt_request(request)
        if request.seconds <= SOON_SECONDS[1]:
            self.expected[request.key] = title
        self.awaited[request.key] = request
        return None

    def run(self, analysis: Analysis[T], **overrides: Any) -> Result:
        """As `attempt`, but with no result the section ends here, at the job's button or progress bar."""
        result = self.attempt(analysis, **overrides)
        if result is None:
            raise NotReady
        return result

    def under(self, controls: Controls, analysis: Analysis[T]) -> Generator[Controls, None, Result]:
        """As `run`, with `yield from`. If the section ends here, it still shows the controls: the way out."""
        try:
            return self.run(analysis)
        except (InputError, NotReady):
            yield controls
            raise

    def quietly(self, analysis: Analysis[T], **overrides: Any) -> Result:
        """As `run`, for a result whose warnings do not bear on what is shown. Downloads keep them."""
        request = self.request(analysis, **overrides)
        result = (self if self.opens_tab else self.fresh()).run(analysis, **overrides)
        self.used[request.key] = request, result
        self.recalled.add(request.key)
        return result

    def recall(self, analysis: Analysis[T], **overrides: Any) -> Result:
        """As `quietly`, where an earlier section has shown the warnings, unless that is on another tab."""
        return (self.run if self.opens_tab and self.section else self.quietly)(analysis, **overrides)

    @property
    def opens_tab(self) -> bool:
        return self.page.opens_tab(self.section)

    def fresh(self) -> "View[S]":
        """This view with no record of results used or awaited."""
        return replace(self, used={}, awaited={}, recalled=set(), expected={})


def open_view(
    address: Address, before: Mapping[str, str] | None = None, declared: type[Settings] | None = None
) -> View[Any]:
    """Open a link, with the page's settings unless others are `declared`.

    A bad parameter gives a notice and its value from `before`, or its default. An unknown page or dataset is
    refused.
    """
    page = pages().get(address.path)
    if page is None or not page.sections:
        raise InputError(f"There is no view at “{address.path[:80]}”.")
    given = dict(address.parameters)
    dataset = ready_dataset(page.dataset or given.get("data") or DEFAULT_DATASET)
    notices = []
    version = dataset.version[:VERSION_LENGTH]
    if given.get("data_version", version) != version:
        notices.append(
            "This link was made with another version of the dataset, so the numbers may differ from those "
            "that its author saw."
        )
    given["data"] = dataset.about.id
    kind = declared or page.settings
    fields = kind.model_fields
    if (tab := given.pop("tab", "")) not in page.tabs:
        notices.append(f"This page has no tab “{tab[:60]}”, so it opens on its first.")
    elif tab:
        given["tab"] = tab
    for name in [name for name in given if name not in (*fields, *CARRIED, *PLACE_PARAMETERS)]:
        notices.append(f"This page has no setting “{name[:60]}”, so that part of the link was ignored.")
        del given[name]
    given |= {n: text for n, text in dataset.about.held if n in (*fields, "events") and n not in given}
    unread = [*VIEW_PARAMETERS, *(n for n in HELD if given.get(n) == "" and is_study_id(dataset.about.id))]
    if given.get("beside") and given["beside"] not in dataset.about.outside.names:
        notices.append(f"There is no outside series “{given.pop('beside')[:60]}” to draw.")

    def checked(parameters: Mapping[str, str]) -> tuple[Panel, Settings, tuple[Event, ...]]:
        asked = kind.parse({n: v for n, v in parameters.items() if n in fields and n not in unread})
        edited = asked.edited(dataset)
        return edited, asked.resolved(edited), parse_events(parameters.get("events", ""))

    while True:
        try:
            edited, settings, events = checked(given)
            break
        except SettingError as refusal:
            notices.append(mend(refusal, given, before or {}, kind, checked))
    notices += outside_the_data(events, dataset)
    return View(page, Address(page.path, given), edited, settings, events, tuple(notices))


def open_choice(address: Address) -> View[Any]:
    """The link's markets and dates alone, which can be changed even where its page refuses them."""
    return open_view(address.on_page(address.path), declared=PanelSettings)
