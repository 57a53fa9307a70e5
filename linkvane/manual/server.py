"""Serves the rendered manual on loopback."""

import mimetypes
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from linkvane.manual.pages import render_manual

FOLDER = "/linkvane-manual/"


def is_manual(url: str) -> bool:
    """Whether this is where the manual is served, or was by an earlier run."""
    return re.fullmatch(rf"http://127\.0\.0\.1:\d+{FOLDER}", url) is not None


@contextmanager
def serving_manual() -> Iterator[str]:
    """Gives the manual's URL."""
    with _Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{FOLDER}"
        finally:
            server.shutdown()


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
