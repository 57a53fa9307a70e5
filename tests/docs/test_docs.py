"""The manual stays in step with the product."""

import dataclasses
import inspect
import re
import shlex
from urllib.parse import unquote, urlsplit

import pytest

import linkvane
import ranker
from linkvane.cli import linkvane as command_line
from linkvane.manual.pages import parse, source_files
from linkvane.settings import table_shape
from tests.docs.cli_reference import REFERENCE, reference, top_context
from tests.support.shared import ROOT

PAGES = {name: path for name, path in source_files().items() if path.suffix == ".md"}
PACKAGES = ("crawler", "indexer", "ranker", "web", "linkvane")


def missing_from(page, names):
    """The names that the page does not set as code."""
    text = PAGES[page].read_text("utf-8")
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))
    return set(names) - {*re.findall(r"\w+", code), *re.findall(r"[\w-]+", code)}


def code_blocks(page, *languages):
    fences = (token for token in parse(PAGES[page]) if token.type == "fence")
    return [fence.content for fence in fences if fence.info in languages]


def links_of(path):
    children = (child for token in parse(path) for child in token.children or ())
    targets = (child.attrGet("href") or child.attrGet("src") for child in children)
    return [link for link in map(urlsplit, filter(None, targets)) if not link.scheme]


def test_the_cli_reference_is_fresh():
    assert REFERENCE.read_text("utf-8") == reference(), "run `make docs`"


@pytest.mark.parametrize("table", ["crawl", "index", "search", "serve"])
def test_every_setting_is_described(table):
    keys = [field.name for field in dataclasses.fields(table_shape(table))]
    assert not missing_from("docs/settings.md", keys)


def test_every_model_and_model_setting_is_described():
    assert not missing_from("docs/models.md", [*ranker.MODEL_NAMES, *ranker.SETTINGS])


def test_every_environment_variable_is_described():
    sources = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    names = re.findall(r'"(LINKVANE_\w+)"', " ".join(path.read_text("utf-8") for path in sources))
    assert names
    assert not missing_from("docs/settings.md", names)


def test_every_public_name_and_parameter_is_described():
    names = list(linkvane.__all__)
    for name, method in inspect.getmembers(linkvane.Engine, inspect.isfunction):
        if not name.startswith("_"):
            names += [name, *list(inspect.signature(method).parameters)[1:]]
    assert not missing_from("docs/python-api.md", names)


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    for link in links_of(PAGES[page]):
        target = PAGES[page].parent / unquote(link.path) if link.path else PAGES[page]
        assert target.exists(), link.geturl()
        if link.fragment and target.suffix == ".md":
            anchors = [token.attrGet("id") for token in parse(target)]
            assert unquote(link.fragment) in anchors, link.geturl()


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES["README.md"]]
    for path in reached:
        targets = {(path.parent / link.path).resolve() for link in links_of(path)}
        reached += targets.intersection(PAGES.values()).difference(reached)
    assert set(reached) == set(PAGES.values())


@pytest.mark.parametrize("page", PAGES)
def test_example_commands_and_their_options_exist(page):
    context = top_context()
    script = "\n".join(code_blocks(page, "", "sh", "bash", "console")).replace("\\\n", " ")
    for line in re.findall(r"^(?:\$ )?(?:\S*/)?linkvane ([a-z].*)", script, re.MULTILINE):
        name, *words = shlex.split(re.split(r" (?:\||--|&&) ", line)[0], comments=True)
        command = command_line.get_command(context, name)
        assert command, line
        options = command.get_params(context)
        known = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, line
