"""Start the site and keep it running."""

import os
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from crawler import LinkvaneError, open_store
from web.app import create_app
from web.server.listener import address_of, is_loopback
from web.server.metrics import share_between_processes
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
    with tempfile.TemporaryDirectory(prefix="linkvane-serve-") as scratch:
        share_between_processes(Path(scratch))
        site = Site(backend, settings, Secrets.from_environment(), Path(scratch))
        app = create_app(site)
        if searcher := site.index.searcher():
            searcher.model(site.default_model)
        elif site.jobs:
            warn("There is no index yet. Open the owner's address to add a site.")
        else:
            warn(f"There is no index in {backend.data_folder} yet. It is served once it arrives.")
        if _exposes_private_pages(site, listener):
            warn(
                "Warning: this index holds pages that were crawled with a login, and anybody who "
                f"can reach this server can read them. Set {PASSWORD_VARIABLE} to ask for a "
                "password."
            )
        _announce(site, address_of(listener), show)
        run_processes(app, site, listener)


def _exposes_private_pages(site: Site, listener: socket.socket) -> bool:
    if site.secrets.visitor_password or (is_loopback(listener) and not site.settings.proxies):
        return False
    searcher = site.index.searcher()
    if searcher and searcher.index.used_login:
        return True
    if not site.store_location:
        return False
    try:
        with open_store(site.store_location) as store:
            return store.used_login()
    except LinkvaneError:
        return False


def _announce(site: Site, address: str, show: Callable[[str], None]) -> None:
    show(f"Search: {address}")
    if not site.store_location:
        return
    if os.environ.get(TOKEN_VARIABLE):
        show(f"Owner:  {address}owner (the token is in {TOKEN_VARIABLE})")
    else:
        show(f"Owner:  {address}owner?token={quote(site.secrets.owner_token)}")
