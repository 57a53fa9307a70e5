"""The HTTP server. Granian forks the workers, holds their connections and replaces any that die."""

import io
import multiprocessing
import os
import resource
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from granian import Granian
from granian.constants import HTTPModes, Interfaces
from granian.http import HTTP1Settings
from granian.log import LogLevels
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.wsgi import ClosingIterator

from web.jobs import SECONDS_TO_STOP, end_with_parent

MAX_DEFAULT_WORKERS = 4
MAX_REQUEST_BYTES = 256 * 1024
IDLE_SECONDS = 120
TURN_SECONDS = 0.05
MAX_CONNECTIONS = 10_000  # for each worker
SPARE_FILES = 200


def run_workers(
    app: WSGIApplication, host: str, port: int, count: int, on_exit: Callable[[], None]
) -> None:
    """Serve until Ctrl-C or SIGTERM. Each worker calls `on_exit` as it ends."""
    stops: list[int] = []
    on_hangup = signal.getsignal(signal.SIGHUP)
    with _process_prepared() as connections:
        while not stops:
            server = Granian(
                "linkvane",
                address=host,
                port=port,
                interface=Interfaces.WSGI,
                http=HTTPModes.http1,
                http1_settings=HTTP1Settings(
                    header_read_timeout=IDLE_SECONDS * 1000, max_buffer_size=MAX_REQUEST_BYTES
                ),
                workers=count or min(os.cpu_count() or 1, MAX_DEFAULT_WORKERS),
                backpressure=connections,
                blocking_threads=connections,  # started on demand; `_buffered` says why so many
                respawn_failed_workers=True,
                workers_kill_timeout=SECONDS_TO_STOP,
                log_level=LogLevels.error,
                log_dictconfig={"incremental": True, "handlers": {}, "loggers": {}},
            )
            server.on_startup(partial(_note_stops, stops))
            # Granian would reload on SIGHUP, and so outlive its terminal.
            server.on_startup(partial(signal.signal, signal.SIGHUP, on_hangup))
            # Granian exits if a worker dies twice within seconds, and is then started again.
            with suppress(SystemExit):
                load = partial(_start_worker, app, os.getpid(), on_exit)
                server.serve(target_loader=load, wrap_loader=False)
                return


@contextmanager
def _process_prepared() -> Iterator[int]:
    """Yield how many connections a worker can hold, and afterwards leave the process as it was.

    Workers must be forked, because they inherit the open index and the shared rate limits.
    """
    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    start_method = multiprocessing.get_start_method(allow_none=True)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MAX_CONNECTIONS + SPARE_FILES
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if 0 <= soft < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    multiprocessing.set_start_method("fork", force=True)
    try:
        yield max(files - SPARE_FILES, files // 2)
    finally:
        multiprocessing.set_start_method(start_method, force=True)
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _note_stops(stops: list[int]) -> None:
    """Record each signal to stop in `stops`, and pass it on to Granian's handler."""
    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM)}

    def note(number: int, _: object) -> None:
        stops.append(number)
        if callable(handler := handlers[signal.Signals(number)]):
            handler(number, None)

    for number in handlers:
        signal.signal(number, note)


def _start_worker(
    app: WSGIApplication, parent: int, on_exit: Callable[[], None]
) -> WSGIApplication:
    def watch() -> None:
        end_with_parent(parent)
        on_exit()

    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C is for the parent to act on
    threading.Thread(target=watch).start()
    return _buffered(app)


def _buffered(app: WSGIApplication) -> WSGIApplication:
    """Pass a request to the application once it has arrived whole, and its turn has come.

    Granian waits for a request's body in the request's thread. It is allowed a thread for every
    connection, because otherwise a few slow uploads would hold up all searches.
    """
    turns = _Turns()

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        is_read = environ["REQUEST_METHOD"] in ("GET", "HEAD")
        body = b"" if is_read else environ["wsgi.input"].read(MAX_REQUEST_BYTES + 1)
        if len(body) > MAX_REQUEST_BYTES:
            refusal = RequestEntityTooLarge(f"A body can have {MAX_REQUEST_BYTES:,} bytes at most.")
            return refusal(environ, start_response)
        environ["wsgi.input"] = io.BytesIO(body)
        with turns.take(), closing(ClosingIterator(app(environ, start_response))) as chunks:
            return list(chunks)  # Granian sends a list in one piece, without coming back to Python

    return respond


class _Turns:
    """A request starts when the one before it has ended, or has run for TURN_SECONDS.

    Searches that run side by side in one process only fight over the interpreter's lock.
    """

    def __init__(self) -> None:
        self._queue = threading.Lock()
        self._latest = threading.Lock()

    @contextmanager
    def take(self) -> Iterator[None]:
        own = threading.Lock()
        with own:
            with self._queue:
                self._latest.acquire(timeout=TURN_SECONDS)
                self._latest = own
            yield
