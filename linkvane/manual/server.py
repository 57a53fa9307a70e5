"""Serves the rendered manual on loopback."""

import mimetypes
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from crawler import LinkvaneError
from linkvane.manual.pages import render_manual

FOLDER = "/linkvane-manual/"


def is_manual(url: str) -> bool:
    """Whether this is where the manual is served, or was by an earlier run."""
    return re.fullmatch(rf"http://127\.0\.0\.1:\d+{FOLDER}", url) is not None


@contextmanager
def serving_manual() -> Iterator[str]:
    """Gives the manual's URL. A process serves it, since `serve` forks and must have no threads."""
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True) as server:
        try:
            if not (server.stdout and (url := server.stdout.readline().decode().strip())):
                raise LinkvaneError("The manual could not be served. Give a URL to crawl.")
            yield url
        finally:
            server.terminate()


def _serve_until_the_parent_ends() -> None:
    with _Server() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        print(f"http://127.0.0.1:{server.server_port}{FOLDER}", flush=True)
        sys.stdin.read()


class _Server(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self) -> None:
        self.files = {FOLDER + name: body for name, body in render_manual().items()}
        super().__init__(("127.0.0.1", 0), _Handler)

    def handle_error(self, *_: object) -> None:
        """A client that hangs up is no news for the person at the terminal."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server

    def do_GET(self) -> None:
        path = re.sub("/$", "/index.html", unquote(urlsplit(self.path).path))
        if (body := self.server.files.get(path)) is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", mimetypes.guess_type(path)[0] or "text/plain")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


if __name__ == "__main__":
    _serve_until_the_parent_ends()
