"""The commands of the systemd units in deploy/ keep a running server fresh."""

import os
import re

from tests.support.commands import linkvane
from tests.support.serving import eventually, files_served, served
from tests.support.shared import ROOT


def commands_of(unit):
    text = (ROOT / "deploy" / unit).read_text()
    return re.findall(r"^ExecStart=/opt/linkvane/bin/linkvane (.*)", text, re.MULTILINE)


def test_the_scheduled_crawl_reaches_the_running_server(tmp_path, monkeypatch):
    site, data = tmp_path / "site", tmp_path / "data"
    site.mkdir()
    data.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LINKVANE_DATA", str(data))
    (serving,) = commands_of("linkvane.service")
    _, *options = serving.replace("8000", "0").split()
    with files_served(site) as url, served(data, *options, "--workers", "1") as server:

        def finds(word):
            return f'"{url}"' in server.request(f"api/search?q={word}")[1]

        for night, word in enumerate(["strawberries", "pumpkins"], 1):
            (site / "index.html").write_text(f"<title>Market</title><p>Today we sell {word}.")
            os.utime(site / "index.html", (night * 86400, night * 86400))
            for command in commands_of("linkvane-crawl.service"):
                outcome = linkvane(*command.replace("$START_URLS", url).split())
                assert outcome.status == 0, outcome.err
            eventually(lambda word=word: finds(word))
        assert not finds("strawberries")
