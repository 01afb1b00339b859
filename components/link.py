"""Links: everything that decides what is on screen, as a path and readable parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from components.server.hosting.config import config
from engine.core.common_settings import PanelSettings
from engine.core.settings import to_text
from engine.datasets import is_study_id
from engine.datasets.studies.held import HELD, ROWS
from engine.errors import InputError
from engine.panel import Calendar

DEFAULT_DATASET = "england-simulated"
MAX_PARAMETERS = 200
MAX_LINK_LENGTH = 500_000  # corrections may travel in the link
# Parameters of every view, beside its page's settings.
VIEW_PARAMETERS = ("data", "data_version", "events", "beside")
# Where on its page a link opens. These stay behind when the reader goes to another.
PLACE_PARAMETERS = ("tab", "chart")
# These follow the reader from page to page, and wait quietly on a page that has no use for them.
CARRIED = (
    *VIEW_PARAMETERS,
    *PanelSettings.model_fields,
    *("lags", "seasonal", "neighbours", "k", "radius", "border_km", "a", "b", "pairs"),
    *(
        "rulers",
        "border_map",
        "border_field",
        "distances",
        "traits",
        "connections",
        "connected",
        "connection",
        "grouping",
        "group_file",
    ),
)


def site_url(path: str) -> str:
    """The address of one of our own paths, under the prefix if there is one."""
    return config().prefix + path


@dataclass(frozen=True)
class Address:
    path: str
    parameters: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Read a link without the site's prefix, bringing one from an earlier release up to date."""
        address = cls.as_written(url)
        for migrate in MIGRATIONS:
            address = migrate(address)
        return address

    @classmethod
    def as_written(cls, url: str) -> "Address":
        parts = urlsplit("/" + url.lstrip("/"))
        parameters = dict(parse_qsl(parts.query, keep_blank_values=True)[:MAX_PARAMETERS])
        return cls(parts.path.rstrip("/") or "/", parameters)

    def __str__(self) -> str:
        query = urlencode(self.parameters, safe=",:", quote_via=quote)
        return f"{self.path}?{query}" if query else self.path

    @property
    def url(self) -> str:
        return site_url(str(self))

    def changed(self, changes: Mapping[str, Any]) -> "Address":
        merged = {**self.parameters, **changes}
        if is_study_id(self.parameters.get("data", "")):  # left out, the study's own would come back
            merged |= {n: "" for n in self.parameters if n in HELD and n not in ROWS and merged[n] is None}
        return Address(
            self.path, {name: to_text(value) for name, value in merged.items() if value is not None}
        )

    def on_page(self, path: str) -> "Address":
        # Explore's `pairs` are the links that its map draws, and no sample to carry to or from it.
        kept = set(CARRIED) - ({"pairs"} if [self.path, path].count("/explore") == 1 else set())
        return Address(path, {name: value for name, value in self.parameters.items() if name in kept})


# Pages that are now a tab of another.
MERGED = {"/space": ("/prices", "neighbours")}


def _merged(address: Address) -> Address:
    if address.path not in MERGED:
        return address
    path, tab = MERGED[address.path]
    return Address(path, {"tab": tab, **address.parameters})


def _listed_fits(address: Address) -> Address:
    listing = address.path == "/over-time" and address.parameters.get("list_pairs") == "true"
    return Address(address.path, {"tab": "fits", **address.parameters}) if listing else address


def _two_sides(address: Address) -> Address:
    """Compare once had two sides: two periods of one dataset, or two datasets. `grade` marks a newer link."""
    given = address.parameters
    sides = [[given.get(f"{side}{end}", "") for end in ("start", "end")] for side in ("", "other_")]
    if address.path != "/compare" or "grade" in given or not (given.get("other") or any(sides[1])):
        return address
    if (
        "tab" in given
        or given.get("other", "") not in ("", given.get("data", DEFAULT_DATASET))
        or _overlap(sides)
    ):
        return address.changed({"tab": given.get("tab", "datasets"), "grade": True})
    periods = (
        ",".join("..".join(side) if any(side) else "rest" for side in sides) if any(map(any, sides)) else None
    )
    gone = dict.fromkeys(("start", "end", "other", "other_version", "other_start", "other_end"))
    return address.changed(gone | {"grouping": "all", "periods": periods, "shown": "half_life"})


def _overlap(sides: list[list[str]]) -> bool:
    days = Calendar("daily")
    try:
        spans = [
            (days.span(start or "1")[0], days.span(end or "9999")[1]) for start, end in sides if start or end
        ]
    except InputError:
        return True  # the tab names what is wrong with the date
    return len(spans) == 2 and max(spans)[0] <= min(spans)[1]


# When a path or a setting is renamed, append the function that rewrites old links. They run in order.
MIGRATIONS: tuple[Callable[[Address], Address], ...] = (
    _merged,
    _listed_fits,
    _two_sides,
)
