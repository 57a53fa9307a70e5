"""Start the site and keep it running."""

import os
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from crawler import LinkvaneError, NotFoundError, open_store
from web.app import create_app
from web.server.listener import address_of, is_loopback
from web.server.metrics import shared_between_processes
from web.server.processes import run_processes
from web.settings import PASSWORD_VARIABLE, TOKEN_VARIABLE, Secrets, WebSettings
from web.site import Backend, Site


def serve(
    listener: socket.socket,
    backend: Backend,
    settings: WebSettings,
    *,
    show: Callable[[str], None],
    warn: Callable[[str], None],
) -> None:
    """Serve until stopped. `show` gets the addresses to open, and `warn` what is amiss."""
    if not hasattr(os, "fork"):
        raise LinkvaneError("Serving needs Linux, macOS or, on Windows, WSL.")
    with _scratch_folder() as scratch, shared_between_processes(scratch):
        site = Site(backend, settings, Secrets.from_environment(), scratch)
        app = create_app(site)
        if searcher := site.index.searcher():
            searcher.model(site.default_model)
        else:
            warn(_why_no_index(backend))
        private = _store_used_login(backend, warn) or (searcher and searcher.index.used_login)
        reachable = settings.proxies or not is_loopback(listener)
        if private and reachable and not site.secrets.visitor_password:
            warn(
                "Warning: this index holds pages that were crawled with a login, and anybody who "
                f"can reach this server can read them. Set {PASSWORD_VARIABLE} to ask for a "
                "password."
            )
        run_processes(app, site, listener, lambda: _announce(site, address_of(listener), show))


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
