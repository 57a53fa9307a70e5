"""One worker's HTTP server: waitress, made to share a socket fairly and not to spin."""

import contextlib
import logging
import signal
import socket
import sys
import time

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.server import TcpWSGIServer

from web.site import Site

THREADS = 4
MOST_CONNECTIONS = 900
LONGEST_REQUEST = 256 * 1024
HEAD_START_SECONDS = 0.005


class _Channel(HTTPChannel):
    def writable(self) -> bool:
        """A request's thread sends its own answer, and wakes the main loop when it is done.

        Meanwhile the loop would find the socket writable and its buffer locked, over and over.
        Only above the watermark does the thread wait for the loop.
        """
        is_being_sent = self.requests and self.total_outbufs_len <= self.adj.outbuf_high_watermark
        return bool(self.will_close or (not is_being_sent and super().writable()))


class _Server(TcpWSGIServer):
    """Left alone, the first worker to wake takes a whole burst of lasting connections."""

    channel_class = _Channel

    def __init__(
        self, app: Flask, listener: socket.socket, connections: memoryview, place: int
    ) -> None:
        self._connections, self._place = connections, place
        super().__init__(
            app,
            _sock=listener,
            bind_socket=False,
            sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
            threads=THREADS,
            connection_limit=MOST_CONNECTIONS,
            asyncore_use_poll=True,
            max_request_header_size=LONGEST_REQUEST,
            max_request_body_size=LONGEST_REQUEST,
            clear_untrusted_proxy_headers=False,  # `proxies` decides whether they count
            ident="linkvane",
        )

    def readable(self) -> bool:
        self._connections[self._place] = len(self.active_channels)
        return super().readable()

    def handle_accept(self) -> None:
        if len(self.active_channels) > min(self._connections) + 1:
            time.sleep(HEAD_START_SECONDS)
        super().handle_accept()


def answer_requests(
    app: Flask, site: Site, listener: socket.socket, connections: memoryview, place: int
) -> None:
    """Until SIGTERM. `connections` is shared: how many each worker has, this one's at `place`."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    # A queue is the normal state of a busy server, and waitress warns of it on every request.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with contextlib.closing(site):
        _Server(app, listener, connections, place).run()
