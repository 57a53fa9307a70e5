"""A web site on loopback that records its requests and misbehaves on purpose."""

import contextlib
import hashlib
import http.server
import socket
import threading
import time
from dataclasses import dataclass, field
from email.message import Message
from typing import NamedTuple


@dataclass
class Reply:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    type: str | None = "text/html; charset=utf-8"


class Raw(NamedTuple):
    """Bytes to send in place of a reply. Then the server stalls for a time, and hangs up."""

    data: bytes = b""
    stall: float = 0.0


class Asked(NamedTuple):
    path: str
    headers: Message
    time: float


def page(title, *links, text="", head=""):
    anchors = "".join(f'<li><a href="{link}">{link}</a>' for link in links)
    body = f"<h1>{title}</h1><p>{text or f'All about {title}.'}</p><ul>{anchors}</ul>"
    return f"<!doctype html><html><head><title>{title}</title>{head}</head><body>{body}</body>"


def redirect(target, status=302, **headers):
    return Reply(status=status, headers={"Location": target, **headers})


def text(body):
    return Reply(body, type="text/plain")


def in_turn(*replies):
    """Answers with each reply once, and from then on with the last."""
    waiting = list(replies)
    return lambda _: waiting.pop(0) if len(waiting) > 1 else waiting[0]


def tree(count, branches=4):
    """So many pages, each linking to its children and to the start page."""
    paths = ["/", *(f"/p{number}.html" for number in range(1, count))]
    return {
        path: page(f"Page {number}", "/", *paths[number * branches + 1 :][:branches])
        for number, path in enumerate(paths)
    }


class Site(http.server.ThreadingHTTPServer):
    """`pages` maps a path, or `*` for all others, to HTML, a `Reply`, a `Raw`, or a function
    from an `Asked` to one of these. `{origin}` in a text stands for the server's own address.
    """

    request_queue_size = 128

    def __init__(self, pages=(), *, tls=None, host="127.0.0.1"):
        super().__init__((host, 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, True, do_handshake_on_connect=False)
        self.pages = dict(pages)
        self.requests = []
        self.etags = True
        self.origin = f"{'https' if tls else 'http'}://{host}:{self.server_port}"
        self.url = f"{self.origin}/"
        self.closing = threading.Event()
        self.connections = []
        threading.Thread(target=self.serve_forever, args=(0.25,), daemon=True).start()

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.closing.set()
        with contextlib.suppress(OSError):  # on Linux this wakes the serving thread at once
            self.socket.shutdown(socket.SHUT_RDWR)
        self.shutdown()
        self.server_close()
        for connection in self.connections:
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def handle_error(self, *_):
        """A client that is killed or hangs up is part of the tests."""

    @property
    def paths(self):
        return [asked.path for asked in self.requests]


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def setup(self):
        self.server.connections.append(self.request)
        super().setup()

    def do_GET(self):
        site, asked = self.server, Asked(self.path, self.headers, time.monotonic())
        site.requests.append(asked)
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        reply = site.pages.get(self.path, site.pages.get("*"))
        reply = (reply(asked) if callable(reply) else reply) or Reply("Not here", 404)
        if isinstance(reply, Raw):
            self.wfile.write(reply.data)
            site.closing.wait(reply.stall)
            self.close_connection = True
        else:
            self._send(Reply(reply) if isinstance(reply, str) else reply)

    do_POST = do_CONNECT = do_GET

    def _send(self, reply):
        origin, status, body = self.server.origin, reply.status, reply.body
        body = body.replace("{origin}", origin).encode() if isinstance(body, str) else body
        headers = {"Content-Type": reply.type, "Content-Length": str(len(body))}
        if status == 200 and self.server.etags:
            headers["ETag"] = f'"{hashlib.md5(body).hexdigest()}"'
            if self.headers.get("If-None-Match") == headers["ETag"]:
                status, body = 304, b""
        self.send_response(status)
        for name, value in (headers | reply.headers).items():
            if value is not None:
                self.send_header(name, value.replace("{origin}", origin))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
