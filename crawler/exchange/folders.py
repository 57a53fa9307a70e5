"""Imports a folder of files, such as the build of a static site."""

import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from crawler.exchange.records import holds_records, read_records
from crawler.exchange.tally import Tally
from crawler.exchange.warc import is_warc, read_warc
from crawler.formats.errors import UnreadableError
from crawler.formats.media import MAX_FILE_BYTES, media_type_of
from crawler.reasons import Reason
from crawler.store.pages import StoredPage

_INDEX_FILE = re.compile(r"(?:^|(?<=/))index\.html?$")
_PAGE_SUFFIX = re.compile(r"\.(?:html?|md)$")
_NEVER_PAGES = frozenset({"node_modules", "__MACOSX", "robots.txt", "404.html", "sitemap.txt"})
_SNIFFED_BYTES = 1024


def read_folder(folder: Path, base_url: str | None, tally: Tally) -> Iterator[StoredPage]:
    files = list(_files_below(folder, (), tally))
    # On a site, a CSV or JSON file is a download or a script's data. Elsewhere it holds records.
    is_site = any(path.suffix.lower() in (".html", ".htm") for path in files)
    for path in files:
        try:
            if is_warc(path):
                yield from read_warc(path, str(folder), tally)
            elif holds_records(path) and not is_site:
                yield from read_records(path, str(folder), base_url, tally)
            else:
                yield from _read_file(path, folder, str(folder), base_url, tally)
        except UnreadableError as error:
            tally.fail(Reason.UNREADABLE, str(error))


def read_file(path: Path, base_url: str | None, tally: Tally) -> Iterator[StoredPage]:
    return _read_file(path, path.parent, str(path), base_url, tally)


def _files_below(folder: Path, above: tuple[Path, ...], tally: Tally) -> Iterator[Path]:
    """Follows symbolic links, but not round in a circle."""
    real = folder.resolve()
    if real in above:
        return
    try:
        paths = sorted(folder.iterdir())
        if (folder / "store.sqlite").exists():  # a data folder
            return
    except OSError as error:
        tally.unreadable(folder, error.strerror)
        return
    for path in paths:
        if path.name.startswith((".", "~$")) or path.name in _NEVER_PAGES:
            continue
        if path.name == "_sources" and (folder / "_static").is_dir():
            continue  # Sphinx publishes a second copy of each page, as its source
        if path.is_dir():
            yield from _files_below(path, (*above, real), tally)
        elif path.is_file() or not path.exists():  # a broken link is named later; a pipe is no file
            yield path


def _read_file(
    path: Path, root: Path, source: str, base_url: str | None, tally: Tally
) -> Iterator[StoredPage]:
    relative = quote(bytes(path.relative_to(root)).replace(b"\\", b"/"), safe="/!$&'()*+,;=:@[]")
    try:
        media_type = _media_type(path, relative)
        if media_type is None:
            tally.skipped[Reason.FILE_TYPE] += 1
            return
        with path.open("rb") as file:
            body = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        tally.unreadable(path, error.strerror)
        return
    base = base_url or root.as_uri().removesuffix("/") + "/"
    address = base + relative
    url = base + _INDEX_FILE.sub("", relative) if base_url else address
    headers = {} if base_url else {"content-base": base}
    page = StoredPage(url, url, source, media_type, body, headers, imported=True)
    if tally.admits(page, str(path)):
        tally.aliases |= dict.fromkeys(_other_addresses(address) - {url}, url)
        yield page


def _media_type(path: Path, name: str) -> str | None:
    """A file's content decides only where its name does not, as with `about` or `a.html.en`."""
    if path.suffix and ".html." not in name.lower() and not media_type_of(name, "", b""):
        return None
    with path.open("rb") as file:
        return media_type_of(name, "", file.read(_SNIFFED_BYTES))


def _other_addresses(address: str) -> set[str]:
    """How links spell a file on hosts that leave out `index.html`, `.html` or the last slash."""
    short = _INDEX_FILE.sub("", address)
    short = short.removesuffix("/") if short != address else _PAGE_SUFFIX.sub("", address)
    return {address, short, f"{short}/"}
