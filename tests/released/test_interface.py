"""Every name, argument, setting, flag, route and table that a release offered is still offered."""

import json
from copy import deepcopy
from functools import cache
from pathlib import Path

import pytest

import engine
from tests.engine.test_invariance import dataset, tables
from tests.released.interface import BOUNDS, offered

RELEASES = {
    path.stem: json.loads(path.read_bytes()) for path in Path(__file__).parent.glob("interface-*.json")
}
now = cache(offered)


def changed_arguments(then, today):
    positional = [[name for name, kind, _ in each if kind.startswith("POSITIONAL")] for each in (then, today)]
    if positional[0] != positional[1][: len(positional[0])]:
        yield "its positional arguments moved"
    kinds = {name: kind for name, kind, _ in today}
    for name, kind, _ in then:
        if kinds.get(name) not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is gone"
    required = {name for name, _, needed in then if needed}
    yield from (f"{name} is required" for name, _, needed in today if needed and name not in required)


def changed_settings(then, today):
    for name, old in then.items():
        if (new := today.get(name)) is None:
            yield f"{name} is gone"
            continue
        if new["default"] != old["default"]:
            yield f"{name} defaults to “{new['default']}”, not “{old['default']}”"
        if new["words"] and not old["words"]:
            yield f"{name} takes only certain words"
        yield from (f"{name}={word} is gone" for word in old["words"] if word not in (new["words"] or [word]))
        for bound in BOUNDS.keys() & new.keys():
            if bound not in old or BOUNDS[bound] * (new[bound] - old[bound]) < 0:
                yield f"{name} has a tighter {bound}"


def lost_names(then, today):
    return (f"{name} is gone" for name in then if name not in today)


CHECKS = {
    "functions": changed_arguments,
    "classes": lost_names,
    "commands": lost_names,
    "routes": lost_names,
    "settings": changed_settings,
}


def breaks(release, today):
    return [
        f"{name}: {change}"
        for part, check in CHECKS.items()
        for name, then in release[part].items()
        for change in (check(then, today[part][name]) if name in today[part] else ["it is gone"])
    ]


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_offered_is_gone_or_narrower(release):
    today = deepcopy(now())
    for owner in ("run health", "/health") * (release == "interface-1"):  # unset, it takes that default
        today["settings"][owner]["factor"]["default"] = engine.run("health", dataset()).settings["factor"]
    assert breaks(RELEASES[release], today) == []


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in RELEASES for name in RELEASES[r]["tables"]])
def test_tables_keep_their_places_and_columns(release, name):
    then = list(RELEASES[release]["tables"][name].items())
    today = [(title, list(table)) for title, table in tables(name).items()]
    if name not in RELEASES["interface-1"]["tables"]:  # later zips compare by name, so columns may follow
        today = [
            (title, columns[: len(old)]) for (title, columns), (_, old) in zip(today, then, strict=False)
        ]
    assert today[: len(then)] == then


@pytest.mark.parametrize(
    "harm",
    [
        lambda today: today["functions"]["load"].pop(1),
        lambda today: today["functions"]["Result.to_csv"].append(["header", "KEYWORD_ONLY", True]),
        lambda today: today["functions"]["Panel"].reverse(),
        lambda today: today["classes"]["Panel"].remove("logs"),
        lambda today: today["commands"]["serve"].remove("--no-browser"),
        lambda today: today["routes"].pop("/healthz"),
        lambda today: today["settings"]["run pairs"]["lags"].update(default="1"),
        lambda today: today["settings"]["/pairs"]["lags"].update(maximum=12),
        lambda today: today["settings"]["run pairs"]["sampling"]["words"].remove("mean"),
    ],
)
def test_the_check_notices_a_break(harm):
    release = RELEASES["interface-1"]
    harmed = deepcopy(release)
    harm(harmed)
    assert len(breaks(release, harmed)) == 1
