"""`linkvane export`: the store's pages as a file that `import` reads back."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from crawler.errors import LinkvaneError, UsageError
from crawler.exchange.snapshot import snapshot_of
from crawler.exchange.warc import write_warc
from crawler.store.pages import StoredPage, batched
from crawler.store.store import Store

_BATCH_SIZE = 100


def export_pages(store: Store, path: Path, format: str, hidden: tuple[str, ...] = ()) -> int:
    """Write `warc` or `jsonl`, compressed if the name ends in `.gz`. Returns the number of pages.

    Pages whose id or URL starts with one of `hidden` are left out.
    An earlier file of that name is replaced only by a complete one.
    """
    if format not in ("warc", "jsonl"):
        raise UsageError(f"Pages cannot be exported as {format!r}. Choose warc or jsonl.")
    ids = sorted(entry.id for entry in store.entries() if not entry.id.startswith(hidden))
    if hidden:
        ids = [page.id for page in store.pages(ids) if not page.url.startswith(hidden)]
    if not ids:
        raise LinkvaneError("There are no pages to export. Crawl or import some first.")
    write = write_warc if format == "warc" else _write_json_lines
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            write(_pages_with_aliases(store, ids), file, compress=path.suffix == ".gz")
        draft.replace(path)
    except OSError as error:
        raise LinkvaneError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()
    return len(ids)


def _pages_with_aliases(store: Store, ids: list[str]) -> Iterator[tuple[StoredPage, list[str]]]:
    aliases = defaultdict(list)
    for url, page_id in sorted(store.aliases().items()):
        aliases[page_id].append(url)
    for batch in batched(ids, _BATCH_SIZE):
        for page in sorted(store.pages(batch), key=lambda page: page.id):
            yield page, aliases[page.id]


def _write_json_lines(
    pages: Iterable[tuple[StoredPage, Sequence[str]]], file: BinaryIO, *, compress: bool
) -> None:
    with gzip.GzipFile("", "wb", 6, file) if compress else nullcontext(file) as lines:
        for page, aliases in pages:
            line = json.dumps(snapshot_of(page, aliases), ensure_ascii=False)
            # Some readers of JSON Lines end a line at these too.
            for separator in "\x85\u2028\u2029":
                line = line.replace(separator, f"\\u{ord(separator):04x}")
            lines.write(f"{line}\n".encode("utf-8", "replace"))
