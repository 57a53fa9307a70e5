"""`linkvane import`: each path is one source, whose pages replace those it gave before."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from crawler.errors import LinkvaneError, UsageError
from crawler.exchange.folders import read_file, read_folder
from crawler.exchange.records import corpus_in, holds_records, read_records
from crawler.exchange.tally import Tally
from crawler.exchange.warc import is_warc, read_warc
from crawler.formats.errors import UnreadableError
from crawler.progress import Progress, no_progress
from crawler.reasons import Reason
from crawler.report import Report
from crawler.store.pages import StoredPage
from crawler.store.store import Store
from crawler.urls import normalise_url

_CAUSES_SHOWN = 5


def import_paths(
    paths: Sequence[Path],
    store: Store,
    *,
    base_url: str | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Report:
    """Read files and folders into the store. It fails only if none of them holds a page."""
    base_url = _folder_url(base_url) if base_url else None
    report = Report()
    for path in dict.fromkeys(path.resolve() for path in paths):
        tally = Tally()
        pages = _counted(_pages_in(path, base_url, tally), progress)
        try:
            # A source that gives nothing keeps the pages that it gave before.
            if first := next(pages, None):
                pages = chain([first], pages)
                report += store.replace_source(str(path), pages, aliases=tally.aliases, force=force)
            elif not tally.failed:
                tally.notices.append(f"{path} holds no page in a format that linkvane reads.")
        except UnreadableError as error:
            tally.fail(Reason.UNREADABLE, str(error))
        report += tally.report()
    if not report.stored + report.unchanged:
        raise LinkvaneError(" ".join(["Nothing was imported.", *report.notices[:_CAUSES_SHOWN]]))
    return report


def _folder_url(base_url: str) -> str:
    url = normalise_url(base_url if "://" in base_url else f"https://{base_url}")
    if url is None or "?" in url or base_url.startswith("/"):
        raise UsageError(f"{base_url!r} is no base URL. Write one like https://example.org/docs/.")
    return url.removesuffix("/") + "/"


def _pages_in(path: Path, base_url: str | None, tally: Tally) -> Iterator[StoredPage]:
    if not path.exists():
        raise UnreadableError(f"There is no file or folder {path}.")
    if path.is_dir():
        if corpus := corpus_in(path):
            yield from read_records(corpus, str(path), base_url, tally)
        else:
            yield from read_folder(path, base_url, tally)
    elif holds_records(path):
        yield from read_records(path, str(path), base_url, tally)
    elif is_warc(path):
        yield from read_warc(path, str(path), tally)
    else:
        yield from read_file(path, base_url, tally)


def _counted(pages: Iterable[StoredPage], progress: Progress) -> Iterator[StoredPage]:
    for count, page in enumerate(pages, 1):
        progress("Importing", count, None)
        yield page
