"""What the search site gets from an engine: its index, its store, and the owner's jobs."""

from __future__ import annotations

import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

import web
from crawler import LinkvaneError, Progress, normalise_url
from indexer import current_generation
from linkvane.terminal.output import tell

if TYPE_CHECKING:
    from linkvane.engine import Engine

_LOGIN_VARIABLES = ("LINKVANE_AUTH", "LINKVANE_HEADER", "LINKVANE_COOKIES")


def serve_site(engine: Engine, settings: web.WebSettings, listener: socket.socket) -> None:
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    backend = backend_of(engine, read_only=settings.read_only)
    if settings.recrawl_every and backend.actions is None:
        raise LinkvaneError(
            f"--recrawl-every needs a store and a data folder that it can write to, "
            f"and {engine.data} has only an index or is read-only."
        )
    web.serve(listener, backend, settings, show=partial(print, flush=True), warn=tell)


def backend_of(engine: Engine, *, read_only: bool = False) -> web.Backend:
    """A folder that cannot be written to, or that holds an index with no store, is only read."""
    on_server = "://" in engine.store_location
    if engine.data.exists() and not os.access(engine.data, os.W_OK):
        read_only = True
    elif not (read_only or on_server) and (engine.data / "index").exists():
        read_only = not _has_store(engine)
    actions = web.OwnerActions(
        known_sites=partial(_known_sites, engine),
        crawl=partial(_crawl, engine),
        index=partial(_index, engine),
    )
    return web.Backend(
        data_folder=engine.data,
        open_searcher=engine.open_searcher,
        default_model=engine.default_model,
        store_location=engine.store_location if on_server or not read_only else None,
        actions=None if read_only else actions,
    )


def _has_store(engine: Engine) -> bool:
    with suppress(LinkvaneError), engine.open_store():
        return True
    return False


def _known_sites(engine: Engine) -> list[str]:
    with engine.open_store(create=True) as store:
        return [source.name for source in store.sources() if not source.imported]


def _crawl(engine: Engine, url: str, progress: Progress) -> None:
    """A known site is crawled as last time, but unforced. No login goes to a site that had none."""
    spellings = {url, normalise_url(url), normalise_url(f"https://{url}")}
    with engine.open_store(create=True) as store:
        sites = [source for source in store.sources() if not source.imported]
    known = next((site for site in sites if site.name in spellings), None)
    with nullcontext() if known and known.used_login else _without_logins():
        if known:
            engine.crawl(
                known.start_urls, progress=progress, **asdict(known.settings) | {"force": False}
            )
        else:
            engine.crawl(url, progress=progress, login_file=None, cookies_file=None)


@contextmanager
def _without_logins() -> Iterator[None]:
    """Jobs run in a process of their own, so this environment is nobody else's."""
    hidden = {name: os.environ.pop(name) for name in _LOGIN_VARIABLES if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _index(engine: Engine, progress: Progress) -> None:
    """A neural model that visitors could use before the build is prepared again after it."""
    offered = []
    if current_generation(engine.data):
        with suppress(LinkvaneError):
            offered = _neural_models_offered(engine)
    engine.reindex(progress=progress)
    for name in offered:
        engine.prepare(name, progress=progress)


def _neural_models_offered(engine: Engine) -> list[str]:
    searcher, offered = engine.open_searcher(), []
    for name in searcher.model_names:
        with suppress(LinkvaneError):
            searcher.check_visitor(name)
            if searcher.model(name).method in ("semantic", "hybrid"):
                offered.append(name)
    return offered
