"""A program written against any release still finds all that it used. Additions are welcome."""

import inspect
import json
import re
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.released import interface
from tests.support.commands import indexed_collection
from tests.support.serving import AS_OWNER, served

RECORDS = sorted(Path(__file__).parent.glob("interface-*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def takes_the_same_calls(old, new):
    """Whether the parameters `new` accept, with the same meaning, every call that `old` did."""
    if new is None:
        return False
    before, after = (inspect.signature(eval(f"lambda {text[1:-1]}: 0")) for text in (old, new))
    olds = list(before.parameters.values())
    named = [each for each in olds if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    positional = [each.name for each in named if each.kind is not each.KEYWORD_ONLY]
    required = [each for each in named if each.default is each.empty]
    try:
        by_position = after.bind_partial(*positional).arguments
        after.bind_partial(**{each.name: 0 for each in named if each.kind > each.POSITIONAL_ONLY})
        after.bind(
            *(0 for each in required if each.name in positional),
            **{each.name: 0 for each in required if each.name not in positional},
        )
    except TypeError:
        return False
    variadic = {each.kind for each in olds if each not in named}
    return list(by_position) == positional and variadic <= {
        each.kind for each in after.parameters.values()
    }


@pytest.mark.parametrize(
    ("new", "compatible"),
    [
        ("(a, b=..., *, c=..., **more)", True),
        ("(a=..., b=..., c=..., *, d=..., **more)", True),
        ("(x, b=..., *, c=..., **more)", False),
        ("(a, d=..., b=..., *, c=..., **more)", False),
        ("(a, b, *, c=..., **more)", False),
        ("(a, *, b=..., c=..., **more)", False),
        ("(a, b=..., *, c=..., d, **more)", False),
        ("(a, b=..., *, c=...)", False),
        (None, False),
    ],
)
def test_which_changes_of_parameters_break_a_caller(new, compatible):
    assert takes_the_same_calls("(a, b=..., *, c=..., **more)", new) is compatible


def test_a_release_is_recorded():
    assert RECORDS


def test_python_names_are_there_and_take_the_same_calls(released):
    today = {name: interface.parameters(thing) for name, thing in interface.python_names().items()}
    assert [name for name in released["python"] if name not in today] == []
    changed = {
        name: f"{old} became {today[name]}"
        for name, old in released["python"].items()
        if old and old != today[name] and not takes_the_same_calls(old, today[name])
    }
    assert changed == {}


def test_commands_take_the_same_arguments_and_flags(released):
    today = interface.commands()
    for name, old in released["commands"].items():
        arguments, flags = today[name]["arguments"], today[name]["flags"]
        assert arguments[: len(old["arguments"])] == old["arguments"], name
        assert {flag: flags.get(flag) for flag in old["flags"]} == old["flags"], name
        added = [*arguments[len(old["arguments"]) :], *map(flags.get, flags.keys() - old["flags"])]
        assert not any("required" in use for use in added), name


def test_settings_and_models_are_there(released):
    today = interface.settings()
    for kind, names in released["settings"].items():
        assert set(names) - set(today[kind]) == set(), kind


def test_routes_take_the_same_methods(released, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = indexed_collection(tmp_path, {"tea": "Steep the leaves."})
    with served(data, "--profiles", "--workers", "1") as server:
        for rule, methods in released["routes"].items():
            with closing(HTTPConnection(urlsplit(server.url).netloc, timeout=120)) as connection:
                connection.request("OPTIONS", re.sub("<.*>", "x", rule), headers=AS_OWNER)
                allowed = connection.getresponse().getheader("Allow", "")
            assert set(methods.split()) <= set(allowed.split(", ")), rule
