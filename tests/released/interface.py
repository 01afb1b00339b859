"""What One Price offers, as plain data. At a release, record it in a new file:

python -m tests.released.interface > tests/released/interface-N.json
"""

import dataclasses
import inspect
import json

import app
import engine
from components.command_line import _COMMANDS, _parser
from components.frame.page import pages
from components.link import MERGED
from components.server.hosting.config import Config
from engine.core.analysis import Analysis
from engine.core.settings import to_text
from engine.panel import About, Calendar, Geography
from engine.reading import ReadSettings

BOUNDS = {"minimum": -1, "exclusiveMinimum": -1, "ge": -1, "gt": -1}  # the way in which each may move
BOUNDS |= dict.fromkeys(("maximum", "exclusiveMaximum", "le", "lt", "maxLength", "maxItems"), 1)


def arguments(function):
    """Each as [name, kind, whether it is required]."""
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is p.empty and "VAR" not in p.kind.name] for p in parameters]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({*fields, *(name for name in vars(kind) if not name.startswith("_"))})


def settings(declared):
    described = {}
    for name, schema in declared.model_json_schema()["properties"].items():
        kinds = schema.get("anyOf", [schema])
        words = [
            word for kind in kinds for word in kind.get("enum", [kind["const"]] if "const" in kind else [])
        ]
        bounds = {key: part[key] for part in (schema, *kinds) for key in BOUNDS if key in part}
        described[name] = {"default": to_text(declared.model_fields[name].default), "words": words, **bounds}
    return described


def offered():
    public = {name: getattr(engine, name) for name in engine.__all__}
    classes = {name: thing for name, thing in public.items() if inspect.isclass(thing)}
    functions = {name: thing for name, thing in public.items() if name not in classes}
    functions |= {name: classes[name] for name in ("Panel", "Result")}
    classes |= {kind.__name__: kind for kind in (About, Analysis, Calendar, Geography)}  # as attributes
    for name in ("Panel", "Result"):
        methods = inspect.getmembers(classes[name], inspect.isroutine)
        functions |= {f"{name}.{n}": m for n, m in methods if callable(m) and not n.startswith("_")}
    owners = {f"run {name}": analysis.settings for name, analysis in engine.analyses().items()}
    owners |= {path: page.settings for path, page in pages().items()}
    owners |= {path: pages()[host].settings for path, (host, _) in MERGED.items()}
    owners |= {"read": ReadSettings, "ONEPRICE_": Config}
    rules = [rule for rule in app.server.url_map.iter_rules() if not rule.rule.startswith(("/_", "/plotly-"))]
    return {
        "functions": {name: arguments(function) for name, function in functions.items()},
        "classes": {name: members(kind) for name, kind in classes.items()},
        "commands": {name: sorted(_parser(name)._option_string_actions) for name in _COMMANDS},
        "routes": {rule.rule: sorted(rule.methods - {"HEAD", "OPTIONS"}) for rule in rules},
        "settings": {name: settings(declared) for name, declared in owners.items()},
    }


def as_lines(record):
    """JSON with a line for each function, command, route and analysis."""
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
        for part, items in record.items()
    )
    return "{\n" + ",\n".join(parts) + "\n}"


if __name__ == "__main__":
    from tests.engine.test_invariance import tables

    columns = {
        name: {title: list(table) for title, table in tables(name).items()} for name in engine.analyses()
    }
    print(as_lines(offered() | {"tables": columns}))
