"""Open the port, start the site and keep it running."""

import errno
import ipaddress
import os
import socket
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from crawler import LinkvaneError, NotFoundError, open_store
from web.app import create_app
from web.jobs import JobRunner
from web.metrics import shared_between_processes
from web.settings import PASSWORD_VARIABLE, TOKEN_VARIABLE, Secrets, WebSettings
from web.site import Backend, Site

_REMEDIES = {
    errno.EADDRINUSE: "the port is already in use. Stop the other program or choose another --port",
    errno.EACCES: "this user may not open that port. Choose a --port above 1023",
    errno.EADDRNOTAVAIL: "that is no address of this machine. Choose another --host",
}


def listen(host: str, port: int) -> socket.socket:
    """Reserve the port. Call this first, so that a port in use stops a run before its crawl."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError) as error:
        raise LinkvaneError(
            f"Cannot listen on {host!r}: no such host. Give --host an address such as 127.0.0.1."
        ) from error
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    try:
        return socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        cause = _REMEDIES.get(error.errno or 0, error.strerror)
        raise LinkvaneError(f"Cannot listen on {host}:{port}: {cause}.") from error


def serve(
    listener: socket.socket,
    backend: Backend,
    settings: WebSettings,
    *,
    show: Callable[[str], None],
    warn: Callable[[str], None],
) -> None:
    """Serve until Ctrl-C or SIGTERM. `show` gets the addresses to open, and `warn` any problems.

    The listener is closed, and the workers take over its address.
    """
    if not hasattr(os, "fork"):
        raise LinkvaneError("Serving needs Linux, macOS or, on Windows, WSL.")
    from web.workers import run_workers  # it needs a Unix system

    host, port = listener.getsockname()[:2]
    with _scratch_folder() as scratch, shared_between_processes(scratch):
        site = Site(backend, settings, Secrets.from_environment(), scratch)
        app = create_app(site)
        if searcher := site.index.searcher():
            for name in (site.default_model, *settings.models):
                searcher.model(name)
        else:
            warn(_why_no_index(backend))
        for warning in site.theme.colours.warnings():
            warn(warning)
        private = _store_used_login(backend, warn) or (searcher and searcher.index.used_login)
        reachable = settings.proxies or not ipaddress.ip_address(host).is_loopback
        if private and reachable and not site.secrets.visitor_password:
            warn(
                "Warning: this index holds pages that were crawled with a login, and anybody who "
                f"can reach this server can read them. Set {PASSWORD_VARIABLE} to ask for a "
                "password."
            )
        listener.close()
        with _in_background(site, host, port, show):
            run_workers(app, host, port, settings.workers, on_exit=site.close)


@contextmanager
def _in_background(site: Site, host: str, port: int, show: Callable[[str], None]) -> Iterator[None]:
    """A thread shows the site's address once it accepts connections, and then runs the jobs."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    searcher, stopped = site.index.searcher(), threading.Event()
    last_crawl = min(searcher.index.built, time.time()) if searcher else time.time()

    def run() -> None:
        while not _accepts_connections(host, port):
            if stopped.wait(0.01):
                return
        _announce(
            site, f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/", show
        )
        if site.jobs:
            JobRunner(site.jobs, site.settings.recrawl_seconds, last_crawl).run_until(stopped)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


def _accepts_connections(host: str, port: int) -> bool:
    with suppress(OSError), socket.create_connection((host, port), timeout=1):
        return True
    return False


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """The lock keeps systemd-tmpfiles from clearing it away under a server that runs for weeks."""
    import fcntl

    with tempfile.TemporaryDirectory(prefix="linkvane-serve-") as name:
        descriptor = os.open(name, os.O_RDONLY)
        try:
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_SH)
            yield Path(name)
        finally:
            os.close(descriptor)


def _why_no_index(backend: Backend) -> str:
    if any((backend.data_folder / "index").glob("*/")):
        try:
            backend.open_searcher()
        except LinkvaneError as error:
            return str(error)
    if backend.actions:
        return "There is no index yet. Open the owner's address to add a site."
    return f"There is no index in {backend.data_folder} yet. It is served once it arrives."


def _store_used_login(backend: Backend, warn: Callable[[str], None]) -> bool:
    if backend.store_location:
        try:
            with suppress(NotFoundError), open_store(backend.store_location) as store:
                return store.used_login()
        except LinkvaneError as error:
            warn(f"Warning: searching works without the store, but little else. {error}")
    return False


def _announce(site: Site, address: str, show: Callable[[str], None]) -> None:
    show(f"Search: {address}")
    if not site.store_location:
        return
    if os.environ.get(TOKEN_VARIABLE):
        show(f"Owner:  {address}owner (the token is in {TOKEN_VARIABLE})")
    else:
        show(f"Owner:  {address}owner?token={quote(site.secrets.owner_token)}")
