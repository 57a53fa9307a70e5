"""Follows the recipes that need programs which CI lacks: `python -m tests.docs.recipes [NAME]...`.

In a generator's page, a code block marked `file=PATH` is added to that file, and `sh` is run.
"""

import argparse
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from linkvane.manual.pages import parse
from tests.support.browser import chromium
from tests.support.serving import eventually, files_served
from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"
FILLER = "A bicycle that is looked after will last for many years. " * 30
PAGES = {
    "brakes": ("Brakes", "Worn pads", "Replace the pads when the caliper squeals."),
    "chain": ("Chain", "Cleaning", "Degrease each link, and keep oil away from the caliper."),
    "wheels": ("Wheels", "Truing", "Turn the spoke key by a quarter at a time."),
}
HUGO_SETTINGS = "baseURL = 'https://example.org/manual/'\ntitle = 'Bikes'\ntheme = 'starter'\n"
# For each generator: how a project is started, where a page goes, its text, and the built site.
GENERATORS = {
    "mkdocs": ("mkdocs new .", "docs/care/{}.md", "# {0}\n\n{3}\n\n## {1}\n\n{2}\n", "site"),
    "sphinx": (
        "sphinx-quickstart --quiet --project Bikes --author Club"
        r" && printf '\n.. toctree::\n   :glob:\n\n   care/*\n' >> index.rst",
        "care/{}.rst",
        "{0}\n==========\n\n{3}\n\n{1}\n----------\n\n{2}\n",
        "_build/html",
    ),
    "hugo": (
        f'hugo new site . && hugo new theme starter && echo "{HUGO_SETTINGS}" > hugo.toml',
        "content/care/{}.md",
        "---\ntitle: {0}\ntags: [upkeep]\n---\n\n{3}\n\n## {1}\n\n{2}\n",
        "public",
    ),
}


def shell(script, folder, **variables):
    subprocess.run(["bash", "-ec", script], cwd=folder, env=os.environ | variables, check=True)


def append(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        file.write(text)


def check_generator(name, folder, screenshots):
    start, place, form, built = GENERATORS[name]
    project = folder / "project"
    project.mkdir()
    shell(start, project)
    for page, parts in PAGES.items():
        append(project / place.format(page), form.format(*parts, f"{parts[0]} matter. {FILLER}"))
    for block in parse(ROOT / "docs" / "recipes" / f"{name}.md"):
        if path := block.info.partition(" file=")[2]:
            append(project / path, block.content)
        elif block.info == "sh":
            shell(block.content * 2, project)  # the second build meets the first one's export
    shutil.copytree(project / built, folder / "host" / "manual")
    ending = ".html" if name == "sphinx" else "/"
    with files_served(folder / "host") as host, chromium() as browser, browser.new_page() as page:
        # Themes load fonts and scripts from other hosts, which a test must not ask.
        page.route(lambda url: not url.startswith(host), lambda route: route.abort())
        page.goto(f"{host}manual/care/wheels{ending}")
        page.click("[data-linkvane-open]")
        page.keyboard.type("calipre squeals")
        page.wait_for_selector("linkvane-dialog mark:text('squeals')")
        if screenshots:
            page.screenshot(path=screenshots / f"{name}.png")
        links = page.locator("linkvane-dialog a[href*='/manual/']:not([href*='?q='])")
        urls = links.evaluate_all("links => links.map(link => link.href)")
        found = {url.partition("#")[0].removesuffix("index.html") for url in urls}
        assert found == {f"{host}manual/care/{each}{ending}" for each in ("brakes", "chain")}, found
        assert "Previous" not in page.locator("linkvane-dialog dialog").inner_text()
        page.keyboard.press("Enter")
        page.wait_for_url(f"{host}manual/care/brakes{ending}*#worn-pads")


def check_systemd(folder):
    for unit in DEPLOY.glob("linkvane*"):
        text = unit.read_text().replace("/opt/linkvane/bin/linkvane", shutil.which("linkvane"))
        (folder / unit.name).write_text(text)
    units = sorted(folder.iterdir())
    done = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert done.returncode == 0 and "linkvane" not in done.stderr, done.stderr


def check_docker(folder):
    """The build stage on the files that it would get, then the command and the health check."""
    (folder / "src").mkdir()
    names = re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.M)
    subprocess.run(["cp", "-r", *names, folder / "src"], cwd=ROOT, check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    text = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "")
    text = text.replace("8000", port).replace("0.0.0.0", "127.0.0.1")
    text = re.sub(r"/src\b|/opt/linkvane", lambda path: f"{folder}{path[0]}", text)

    def first(instruction):
        return re.search(rf"^{instruction}(.*)", text, re.M)[1]

    shell(first("RUN "), folder, EXTRAS=first("ARG EXTRAS="), PYTHONPATH="")
    variables = {"PATH": f"{folder}/opt/linkvane/bin", "LINKVANE_DATA": str(folder / "data")}
    options = {"env": variables, "cwd": folder}
    command = json.loads(first("ENTRYPOINT ")) + json.loads(first("CMD "))
    check = json.loads(first("HEALTHCHECK CMD "))
    with subprocess.Popen(command, **options) as server:
        try:
            eventually(lambda: not subprocess.run(check, capture_output=True, **options).returncode)
        finally:
            server.terminate()


def main():
    others = {"systemd": check_systemd, "docker": check_docker}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*GENERATORS, *others])
    parser.add_argument("--screenshots", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {*GENERATORS, *others}:
        parser.error(f"There is no recipe {unknown.pop()}.")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for name in arguments.names:
        with tempfile.TemporaryDirectory() as folder:
            if name in others:
                others[name](Path(folder))
            else:
                check_generator(name, Path(folder), arguments.screenshots)
        print(f"The recipe for {name} works.", flush=True)


if __name__ == "__main__":
    main()
