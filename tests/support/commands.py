"""Runs the `linkvane` command line, in this process for speed or as a process of its own."""

import contextlib
import io
import json
import subprocess
import sys
from typing import NamedTuple

from linkvane.cli import exit_status

COMMAND = [sys.executable, "-m", "linkvane"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def linkvane(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = exit_status([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def linkvane_json(command, *arguments):
    """The JSON result of a command that has to succeed."""
    outcome = linkvane(command, "--json", *arguments)
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def linkvane_process(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    done = subprocess.run([*COMMAND, *arguments], text=True, timeout=120, **options)
    return Outcome(done.returncode, done.stdout, done.stderr)


def write_collection(folder, texts, links=()):
    """A BEIR folder from {id: text} or {id: (title, text)}, and pairs of linked ids."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "corpus.jsonl").open("w") as corpus:
        for page_id, page in texts.items():
            title, text = ("", page) if isinstance(page, str) else page
            print(json.dumps({"_id": page_id, "title": title, "text": text}), file=corpus)
    if links:
        rows = [("source", "target"), *links]
        (folder / "links.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in rows))
    return folder


def indexed_collection(folder, texts, links=(), options=()):
    """The data folder of a collection, imported and indexed by the commands."""
    data = folder / "data"
    linkvane_json("import", "--data", data, write_collection(folder / "collection", texts, links))
    linkvane_json("index", "--data", data, *options)
    return data
