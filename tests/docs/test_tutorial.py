"""The tutorial's commands print what it shows, and the example programs work."""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from doctest import ELLIPSIS, OutputChecker

from tests.docs.test_docs import PAGES, code_blocks
from tests.support.commands import COMMAND, linkvane
from tests.support.serving import Server, files_served
from tests.support.shared import ROOT

TUTORIAL = "docs/tutorial.md"
EXAMPLES = ROOT / "examples"
SITE, SEARCH = "http://127.0.0.1:8001/", "http://127.0.0.1:8000/"


def steps():
    """Each command of the tutorial, with the output that it shows."""
    script = "".join(code_blocks(TUTORIAL, "console"))
    return [step.partition("\n")[::2] for step in re.split(r"^\$ ", script, flags=re.M)[1:]]


@contextmanager
def started(*command):
    """The first line that a server prints, and the address in it."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = process.stdout.readline()
            yield line, re.search(r"http://[\d.:]+/", line)[0]
        finally:
            process.terminate()


def test_the_tutorial_shows_what_its_commands_print(tmp_path, monkeypatch):
    """The two servers take free ports in place of the tutorial's."""
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("*-data"))
    monkeypatch.chdir(tmp_path)
    site = search = SITE
    with ExitStack() as servers:
        for command, shown in steps():
            printed = ""
            match shlex.split(command.replace(SITE, site)):
                case ["python3", "-m", "http.server", "8001", *options]:
                    server = (sys.executable, "-u", "-m", "http.server", "0", *options)
                    _, site = servers.enter_context(started(*server))
                case ["cd", folder]:
                    monkeypatch.chdir(folder)
                case ["linkvane", "serve"]:
                    server = (*COMMAND, "serve", "--port", "0", "--workers", "1")
                    line, search = servers.enter_context(started(*server))
                    printed = line.replace(search, SEARCH)
                case ["linkvane", *arguments]:
                    status, out, err = linkvane(*arguments)
                    assert status == 0, err
                    printed = out.replace(site, SITE)
                case _:
                    raise AssertionError(f"this test cannot run {command}")
            shown = re.sub(r"^\.\.\.\n", "...", shown, flags=re.M)  # it may stand for no line
            assert OutputChecker().check_output(shown, printed, ELLIPSIS), f"{command}\n{printed}"

        (path,) = re.findall(f"<{SEARCH}(.+)>", PAGES[TUTORIAL].read_text("utf-8"))
        status, page = Server(None, search, None).request(path)
        assert status == 200
        assert "Mending a puncture" in page


def run_example(name, *arguments):
    command = [sys.executable, EXAMPLES / name, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=ROOT / "tests")
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_crawl_and_search():
    with files_served(EXAMPLES / "site") as url:
        first, _, _, explained, *_ = run_example("crawl_and_search.py", url, "flat tyre")
    score = float(explained.split()[0])
    assert first.startswith(f"1. Mending a puncture ({score:.3f}) {url}puncture.html")


def test_cosine_by_hand():
    assert run_example("cosine_by_hand.py")[1:] == ["By hand:  0.378", "linkvane: 0.378"]


def test_link_evidence():
    lines = (line.split(" MRR@10 ") for line in run_example("link_evidence.py"))
    mrr = {name.strip(): float(value) for name, value in lines}
    assert mrr["neither"] < mrr["link text"] <= mrr["both"]
    assert mrr["PageRank"] < mrr["link text"]
