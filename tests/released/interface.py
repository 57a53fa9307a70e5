"""Describes what a release offers to programs: Python names, commands, settings and routes.

It describes whichever checkout is first on the path. To record a release:

    PYTHONPATH=CHECKOUT python tests/released/interface.py > tests/released/interface-VERSION.json

A recorded interface is never made again: each release adds its own.
"""

import dataclasses
import enum
import importlib
import inspect
import json
import re
import tempfile
import typing
from pathlib import Path

import click

import linkvane
import ranker
import web
from linkvane.cli import linkvane as command_line
from linkvane.settings import table_shape

PACKAGES = ("crawler", "indexer", "ranker", "web", "linkvane")
PROTOCOL_METHODS = {"__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__"}


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def exported():
    """Each package's exports, and the types that only `Engine` hands out, by a dotted name."""
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        found |= {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    for name in ("links", "status", "why"):
        returned = typing.get_type_hints(getattr(linkvane.Engine, name))["return"]
        found[f"linkvane.Engine.{name}()"] = returned
    return found


def members(cls):
    """The public members of a class. An attribute that only instances have maps to None."""
    found = {}
    for base in filter(is_ours, reversed(cls.__mro__)):
        source = inspect.getsource(base)
        assigned = re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?:: [^=\n]+)? = )", source)
        for name in (*assigned, *inspect.get_annotations(base), *vars(base)):
            if not name.startswith("_") or name in PROTOCOL_METHODS:
                found[name] = getattr(cls, name, None)
    return found


def python_names():
    """Every public name, members of classes included, with the object that it names."""
    found = exported()
    for name, cls in list(found.items()):
        if inspect.isclass(cls):
            found |= {f"{name}.{member}": value for member, value in members(cls).items()}
    return found


def parameters(thing):
    """As in "(query, limit=..., *, strict=...)", or None for what is not a function or class."""
    if not (is_ours(thing) and (inspect.isclass(thing) or inspect.isroutine(thing))):
        return None
    if isinstance(thing, enum.EnumType):  # its parameters are Python's, and vary with it
        return None
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):  # an exception's class, or a cached property
        return None
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def commands():
    """Each command's arguments in order, and its flags with the way that each is used."""
    context, found = click.Context(command_line), {}
    for name in command_line.list_commands(context):
        given = command_line.get_command(context, name).params
        found[name] = {
            "arguments": [_use(each) for each in given if isinstance(each, click.Argument)],
            "flags": {
                flag: _use(each)
                for each in given
                if isinstance(each, click.Option)
                for flag in (*each.opts, *each.secondary_opts)
            },
        }
    return found


def _use(parameter):
    if getattr(parameter, "is_flag", False):
        return "switch"
    count = "many" if parameter.multiple or parameter.nargs == -1 else "one"
    return f"{count}, required" if parameter.required else count


def settings():
    root = Path(linkvane.__file__).parents[1]
    sources = (path for package in PACKAGES for path in (root / package).rglob("*.py"))
    code = " ".join(path.read_text("utf-8") for path in sources)
    return {
        **{
            table: [field.name for field in dataclasses.fields(table_shape(table))]
            for table in ("crawl", "index", "search", "serve")
        },
        "models": list(ranker.MODEL_NAMES),
        "model settings": list(ranker.SETTINGS),
        "visitors' model settings": sorted(ranker.VISITOR_SETTINGS),
        "environment": sorted(set(re.findall(r'"(LINKVANE_\w+)"', code))),
    }


def routes():
    """The methods of each route, on a site that has every feature switched on."""
    from linkvane.hosting import backend_of
    from web.app import create_app
    from web.settings import Secrets
    from web.site import Site

    with tempfile.TemporaryDirectory() as folder:
        backend = backend_of(linkvane.Engine(folder))
        site = Site(backend, web.WebSettings(profiles=True), Secrets("token", ""), Path(folder))
        found = {}
        for rule in create_app(site).url_map.iter_rules():
            found[rule.rule] = sorted({*found.get(rule.rule, ()), *rule.methods})
        site.close()
    return dict(sorted(found.items()))


if __name__ == "__main__":
    interface = {
        "python": {name: parameters(thing) for name, thing in sorted(python_names().items())},
        "commands": commands(),
        "settings": settings(),
        "routes": {rule: " ".join(methods) for rule, methods in routes().items()},
    }
    print(json.dumps(interface, indent=1))
