"""`linkvane import`: reads files and folders, each as a source that replaces its earlier pages."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from urllib.parse import quote

from crawler.errors import LinkvaneError, UnreadableError, UsageError
from crawler.exchange.import_log import ImportLog
from crawler.exchange.records import corpus_in, holds_records, is_collection_file, read_records
from crawler.exchange.warc import is_warc, read_warc
from crawler.formats.media import MAX_FILE_BYTES, SNIFFED_BYTES, media_type_of
from crawler.reasons import Reason
from crawler.report import Progress, Report, no_progress
from crawler.store.pages import StoredPage
from crawler.store.store import Store
from crawler.urls import normalise_url

_MAX_CAUSES_SHOWN = 5
_INDEX_FILE = re.compile(r"(?:^|(?<=/))index\.html?$")
_PAGE_SUFFIX = re.compile(r"\.(?:html?|md)$")
_ABOUT_A_COLLECTION = re.compile(r"readme|licen[cs]e|source|notice", re.IGNORECASE)
_NEVER_PAGES = frozenset({"node_modules", "__MACOSX", "robots.txt", "404.html", "sitemap.txt"})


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
        log = ImportLog()
        pages = _counted(_Source(path, base_url, store, log).pages(), progress)
        try:
            # A source that now yields no page keeps its earlier ones.
            if first := next(pages, None):
                pages = chain([first], pages)
                report += store.replace_source(str(path), pages, aliases=log.aliases, force=force)
            elif not log.failed:
                log.notices.append(f"{path} holds no page in a format that linkvane reads.")
        except UnreadableError as error:
            log.fail(Reason.UNREADABLE, str(error))
        report += log.report()
    if not report.stored + report.unchanged:
        raise LinkvaneError(
            " ".join(["Nothing was imported.", *report.notices[:_MAX_CAUSES_SHOWN]])
        )
    return report


def _folder_url(base_url: str) -> str:
    url = normalise_url(base_url if "://" in base_url else f"https://{base_url}")
    if url is None or "?" in url or base_url.startswith("/"):
        raise UsageError(f"{base_url!r} is no base URL. Write one like https://example.org/docs/.")
    return url.removesuffix("/") + "/"


@dataclass
class _Source:
    """One file or folder that is being imported."""

    path: Path
    base_url: str | None
    store: Store
    log: ImportLog
    id_prefixes: set[str] = field(default_factory=set)

    def pages(self) -> Iterator[StoredPage]:
        if not self.path.exists():
            raise UnreadableError(f"There is no file or folder {self.path}.")
        if not self.path.is_dir():
            yield from self._pages_in(self.path, self.path.parent)
            return
        files = list(_files_below(self.path, (), self.log))
        if corpus := corpus_in(self.path):
            for file in corpus:
                yield from self._pages_in(file, self.path)
            self._note_left_out([file for file in files if file not in corpus])
            return
        # On a site, a table or a JSON file is a download or a script's data, and holds no records.
        is_site = any(file.suffix.lower() in (".html", ".htm") for file in files)
        for file in files:
            try:
                yield from self._pages_in(file, self.path, records=not is_site)
            except UnreadableError as error:
                self.log.fail(Reason.UNREADABLE, str(error))

    def _pages_in(self, file: Path, root: Path, *, records: bool = True) -> Iterator[StoredPage]:
        source = str(self.path)
        if is_warc(file):
            return read_warc(file, source, self.log)
        if records and holds_records(file):
            return read_records(file, self._id_prefix(file, root), source, self.base_url, self.log)
        return _read_file(file, root, source, self.base_url, self.log)

    def _id_prefix(self, file: Path, root: Path) -> str:
        """The shortest name for the file that no other file's records have, in any source."""
        relative = file.relative_to(root)
        stem = relative.with_name(file.name.partition(".")[0])
        for name in (stem, relative, root.name / relative):
            prefix = name.as_posix()
            holders = {page.source for page in self.store.pages([f"{prefix}:1"])}
            if prefix not in self.id_prefixes and holders <= {str(self.path)}:
                break
        else:
            prefix = file.as_posix()
        self.id_prefixes.add(prefix)
        return prefix

    def _note_left_out(self, beside_corpus: list[Path]) -> None:
        names = [file.relative_to(self.path) for file in beside_corpus]
        if left_out := [
            name
            for name in names
            if not is_collection_file(Path(name.parts[0]))
            and not _ABOUT_A_COLLECTION.fullmatch(name.stem)
        ]:
            self.log.notices.append(
                f"{self.path} is a test collection, so only its corpus was read, and not "
                f"{len(left_out):,} other files such as {left_out[0]}. Import those by name."
            )


def _counted(pages: Iterable[StoredPage], progress: Progress) -> Iterator[StoredPage]:
    for count, page in enumerate(pages, 1):
        progress("Importing", count, None)
        yield page


def _files_below(folder: Path, above: tuple[Path, ...], log: ImportLog) -> Iterator[Path]:
    """Follows symbolic links, except those that lead back to a folder above."""
    real = folder.resolve()
    if real in above:
        return
    try:
        paths = sorted(folder.iterdir())
        if (folder / "store.sqlite").exists():  # a data folder
            return
    except OSError as error:
        log.unreadable(folder, error.strerror)
        return
    for path in paths:
        if path.name.startswith((".", "~$")) or path.name in _NEVER_PAGES:
            continue
        if path.name == "_sources" and (folder / "_static").is_dir():
            continue  # Sphinx publishes a second copy of each page, as its source
        if path.is_dir():
            yield from _files_below(path, (*above, real), log)
        elif path.is_file() or not path.exists():  # keeps broken links, to report them
            yield path


def _read_file(
    path: Path, root: Path, source: str, base_url: str | None, log: ImportLog
) -> Iterator[StoredPage]:
    relative = quote(bytes(path.relative_to(root)).replace(b"\\", b"/"), safe="/!$&'()*+,;=:@[]")
    try:
        media_type = _media_type(path, relative)
        if media_type is None:
            log.skipped[Reason.FILE_TYPE] += 1
            return
        with path.open("rb") as file:
            body = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        log.unreadable(path, error.strerror)
        return
    base = base_url or root.as_uri().removesuffix("/") + "/"
    address = base + relative
    url = base + _INDEX_FILE.sub("", relative) if base_url else address
    headers = {} if base_url else {"content-base": base}
    page = StoredPage(url, url, source, media_type, body, headers, imported=True)
    if log.admits(page, str(path)):
        log.aliases |= dict.fromkeys(_aliases(address) - {url}, url)
        yield page


def _media_type(path: Path, name: str) -> str | None:
    """A file's content decides only where its name does not, as with `about` or `a.html.en`."""
    if path.suffix and ".html." not in name.lower() and not media_type_of(name, "", b""):
        return None
    with path.open("rb") as file:
        return media_type_of(name, "", file.read(SNIFFED_BYTES))


def _aliases(address: str) -> set[str]:
    """How links spell a file on hosts that leave out `index.html`, `.html` or the last slash."""
    short = _INDEX_FILE.sub("", address)
    short = short.removesuffix("/") if short != address else _PAGE_SUFFIX.sub("", address)
    return {address, short, f"{short}/"}
