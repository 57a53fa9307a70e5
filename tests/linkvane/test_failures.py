"""Whatever goes wrong, the command line ends with one clear message and the right status."""

import errno
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from linkvane import Engine
from linkvane.cli import COMMANDS, TRACEBACK_VARIABLE
from tests.support.commands import COMMAND, indexed_collection, linkvane, linkvane_process


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["serach"], 2, "Did you mean"),
        (["--json", "search", "a"], 2, "Options follow the command's name"),
        (["search", "a", "--why", "cake", "--plain"], 2, "--why cannot"),
        (["search"], 2, "Missing argument"),
        (["search", "a", "--model", "linkd"], 2, "Did you mean 'linked'"),
        (["search", "a", "--set", "idf"], 2, "KEY=VALUE"),
        (["search", "a", "--set", "idf=sometimes"], 2, "Choose from"),
        (["search", "a", "--limit", "-1"], 2, "--limit"),
        (["search", "a " * 5000], 2, "8,000"),
        (["compare", "a", "--models", "vsm"], 2, "two models"),
        (["similar", "nowhere"], 1, "no page 'nowhere'"),
        (["crawl"], 2, "Give a URL"),
        (["crawl", "--urls", "missing.txt"], 1, "missing.txt"),
        (["crawl", "http://127.0.0.1:1/", "--delay", "nan"], 2, "delay"),
        (["import", "missing"], 1, "missing"),
        (["index", "--language", "klingon"], 2, "klingon"),
        (["index", "--keep", "<<"], 2, "<<"),
        (["eval"], 2, "--from-links"),
        (["eval", "--from-links", "--qrels", "x"], 2, "--from-links"),
        (["eval", "--queries", "missing", "--qrels", "missing"], 1, "Cannot read missing"),
        (["eval", "--from-links", "--fail-under", "high"], 2, "RR@10=0.8"),
        (["tune"], 2, "--queries"),
    ],
)
def test_bad_input(own_kitchen, arguments, status, message):
    outcome = linkvane(*arguments, "--data", own_kitchen)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
    assert Engine(own_kitchen).search("cake").total == 1


@pytest.mark.parametrize(
    "line",
    [
        "search a",
        "compare a",
        "similar a",
        "vector a",
        "links",
        "index",
        "pages",
        "check",
        "why http://127.0.0.1/",
        "remove a",
        "export out.jsonl",
        "copy elsewhere",
        "eval --from-links",
    ],
)
def test_before_any_crawl_says_how_to_begin_and_leaves_nothing(line):
    status, _, err = linkvane(*line.split())
    assert status == 1
    assert "linkvane crawl" in err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_takes_the_shared_options(name):
    status, out, _ = linkvane(name, "--help")
    assert status == 0
    assert "--data DIR" in out
    assert ("--json" in out) == (name not in ("run", "serve", "mcp"))


def test_a_data_folder_that_is_a_file():
    Path("file").touch()
    assert linkvane("pages", "--data", "file")[::2] == (
        2,
        f"Error: {Path('file').absolute()} is a file. The data folder has to be a folder.\n",
    )


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "Interrupted"),
        (OSError(errno.EROFS, "Read-only file system", "/d"), 1, "/d: Read-only file system. Ch"),
        (MemoryError(), 1, "out of memory"),
        (ZeroDivisionError("by zero"), 1, "fault of its own (ZeroDivisionError: by zero)"),
    ],
)
def test_trouble_in_the_middle_of_the_work(monkeypatch, error, status, message):
    def fail(*_, **__):
        raise error

    monkeypatch.delenv(TRACEBACK_VARIABLE)
    monkeypatch.setattr(Engine, "index", fail)
    outcome = linkvane("index")
    assert outcome.status == status
    assert message in outcome.err


def test_a_closed_pipe_ends_quietly(kitchen):
    reading, writing = os.pipe()
    os.close(reading)
    outcome = linkvane_process("search", "--data", kitchen, "cake", stdout=writing)
    os.close(writing)
    assert (outcome.status, outcome.err) == (141, "")


def test_a_full_disk_under_the_output(kitchen):
    if not Path("/dev/full").exists():
        pytest.skip("needs /dev/full")
    with Path("/dev/full").open("w") as full:
        outcome = linkvane_process("search", "--data", kitchen, "cake", stdout=full)
    assert outcome.status == 1
    assert re.fullmatch("Error: No space left on device. Free some space.*\n", outcome.err)


def test_bytes_that_are_no_text_and_a_terminal_without_unicode(tmp_path):
    data = indexed_collection(tmp_path, {"a": ("Ωmega", "tea")})
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    outcome = linkvane_process("search", "--data", data, b"tea \xff", env=ascii_only)
    assert outcome.status == 0
    assert "\\u03a9mega" in outcome.out


def test_pages_cannot_drive_the_terminal(tmp_path):
    trick = "\x1b]0;title\x07\x1b[2J\x9b31m\u202e"
    data = indexed_collection(tmp_path, {f"a{trick}": (f"Tea{trick}", f"tea {trick}"), "b": "tea"})
    lines = ["search tea --explain", "search tea --json", "compare tea", "pages", "links"]
    outputs = [linkvane(*line.split(), "--data", data) for line in lines]
    outputs += [linkvane(name, "--data", data, f"a{trick}") for name in ("vector", "why")]
    for _, out, err in outputs:
        assert out
        assert not re.search("[\x1b\x07\x9b\u202e]", out + err)


def test_a_terminal_gets_a_progress_bar_and_the_result_stays_clean(own_kitchen):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "index", "--data", own_kitchen, "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        drawn = b""
        with pytest.raises(OSError, match="Input/output error"):
            while True:
                drawn += os.read(screen, 65536)
        assert run.stdout.read().startswith(b"{")
    os.close(screen)
    assert "━" in drawn.decode()
