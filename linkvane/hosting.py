"""Runs the search site on a data folder, and gives it the owner's jobs: crawling and indexing."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict
from functools import partial

import web
from crawler import LinkvaneError, Progress, normalise_url
from linkvane.data_folder import DataFolder
from linkvane.settings import Table
from linkvane.terminal import tell

_LOGIN_VARIABLES = ("LINKVANE_AUTH", "LINKVANE_HEADER", "LINKVANE_COOKIES")


@contextmanager
def listening(folder: DataFolder, options: Table) -> Iterator[Callable[[DataFolder], None]]:
    """Takes the port, and gives the function that serves on it. `options` win over `[serve]`.

    These are two steps so that `run` finds a port in use before it crawls.
    """
    settings = web.WebSettings(**folder.settings.serve | options)

    def serve(served: DataFolder) -> None:
        logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
        backend = backend_of(served, read_only=settings.read_only)
        if settings.recrawl_every and backend.actions is None:
            raise LinkvaneError(
                f"--recrawl-every needs a store and a data folder that it can write to, "
                f"and {served.data} has only an index or is read-only."
            )
        web.serve(listener, backend, settings, show=partial(print, flush=True), warn=tell)

    with web.listen(settings.host, settings.port) as listener:
        yield serve


def backend_of(folder: DataFolder, *, read_only: bool = False) -> web.Backend:
    """A folder that cannot be written to, or that holds an index with no store, is only read."""
    on_server = "://" in folder.store_location
    if folder.data.exists() and not os.access(folder.data, os.W_OK):
        read_only = True
    elif not (read_only or on_server) and (folder.data / "index").exists():
        read_only = not _has_store(folder)
    actions = web.OwnerActions(
        known_sites=partial(_known_sites, folder),
        crawl=partial(_crawl, folder),
        index=partial(_index, folder),
    )
    return web.Backend(
        data_folder=folder.data,
        open_searcher=folder.open_searcher,
        default_model=folder.default_model,
        store_location=folder.store_location if on_server or not read_only else None,
        actions=None if read_only else actions,
        steering=folder.live_steering,
    )


def _has_store(folder: DataFolder) -> bool:
    with suppress(LinkvaneError), folder.open_store():
        return True
    return False


def _known_sites(folder: DataFolder) -> list[str]:
    with folder.open_store(create=True) as store:
        return [source.name for source in store.sources() if not source.imported]


def _crawl(folder: DataFolder, url: str, progress: Progress) -> None:
    """Crawls a known site with its last settings, but never with `force`.

    A login is sent only to a site whose last crawl used one.
    """
    spellings = {url, normalise_url(url), normalise_url(f"https://{url}")}
    with folder.open_store(create=True) as store:
        sites = [source for source in store.sources() if not source.imported]
    known = next((site for site in sites if site.name in spellings), None)
    with nullcontext() if known and known.used_login else _without_logins():
        if known:
            options = asdict(known.settings) | {"force": False}
            options.pop("scrapy", None)  # it names code, so only linkvane.toml may give it
            folder.crawl(known.start_urls, progress=progress, **options)
        else:
            folder.crawl(url, progress=progress, login_file=None, cookies_file=None)


@contextmanager
def _without_logins() -> Iterator[None]:
    """Changing the environment is safe, because each job runs in a process of its own."""
    hidden = {name: os.environ.pop(name) for name in _LOGIN_VARIABLES if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _index(folder: DataFolder, progress: Progress) -> None:
    """A neural model that visitors could use before the build is prepared again after it."""
    offered = []
    with suppress(LinkvaneError):  # there may be no index yet, or a damaged one
        offered = _neural_models_offered(folder)
    folder.reindex(progress=progress)
    for name in offered:
        folder.prepare(name, progress=progress)


def _neural_models_offered(folder: DataFolder) -> list[str]:
    searcher, offered = folder.open_searcher(), []
    for name in searcher.model_names:
        with suppress(LinkvaneError):
            searcher.check_visitor(name)
            if searcher.method(name).embeds:
                offered.append(name)
    return offered
