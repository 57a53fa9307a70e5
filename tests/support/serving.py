"""`linkvane serve` as a process of its own, and plain files served on loopback."""

import json
import os
import subprocess
import tempfile
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.support.commands import COMMAND

TOKEN = "a-token-for-the-tests"
AS_OWNER = {"Authorization": f"Bearer {TOKEN}"}
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log: Path

    def request(self, path, body=None, headers=()):
        """The status and text of the answer. A body is sent as JSON."""
        data = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", **dict(headers)}
        try:
            answer = _NO_PROXY.open(
                urllib.request.Request(self.url + path, data, headers), None, 120
            )
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            return answer.status, answer.read().decode()

    def json(self, path, body=None, headers=()):
        status, text = self.request(path, body, headers)
        assert status == 200, text
        return json.loads(text)


@contextmanager
def served(data, *options, **environment):
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            [*COMMAND, "serve", "--data", data, "--port", "0", "--workers", "2", *options],
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=os.environ | {"LINKVANE_OWNER_TOKEN": TOKEN} | environment,
        )
        with process:
            try:
                line = process.stdout.readline()
                assert line.startswith("Search: "), Path(log.name).read_text()
                yield Server(process, line.split()[1], Path(log.name))
            finally:
                process.terminate()


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def files_served(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietFiles, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result
