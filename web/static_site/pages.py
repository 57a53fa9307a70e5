"""The pages that an export publishes, their addresses, and the locations of their words."""

import os.path
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from indexer import NO_DATE, Index
from ranker import Steering

MAX_DUPLICATES = 20
_BETWEEN_PAGES = 16  # locations, so that no phrase or proximity runs on into the next page
_INDEX_FILE = re.compile(r"(?<![^/])index\.html?$")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class PublishedPages:
    """Numbers the pages that are not hidden. A location counts the words of them all in a row."""

    def __init__(self, index: Index, steering: Steering, export: Path) -> None:
        self.index = index
        self._roots = {
            source: [*_roots_of(Path(source), export.resolve())] for source in index.pages.sources
        }
        pages = index.pages
        self.is_shown = np.array(
            [not steering.hides(pages.id(n), pages.url(n)) for n in range(index.page_count)], bool
        )
        self.shown: list[int] = np.flatnonzero(self.is_shown).tolist()
        self.number = self.is_shown.cumsum() - 1
        """By the index's number of a page, the export's."""
        self.extent = (pages.text_end.astype(np.int64) + _BETWEEN_PAGES) * self.is_shown
        self.start = self.extent.cumsum() - self.extent
        self._groups: dict[int, list[int]] = defaultdict(list)
        for page in self.shown:
            self._groups[int(pages.group[page])].append(page)

    def near_duplicates(self) -> list[list[int]]:
        return [self.number[group].tolist() for group in self._groups.values() if group[1:]]

    def card(self, page: int) -> dict[str, Any]:
        """What a hit says of its page, whatever the query."""
        info = self.index.pages.info(page)
        group = self._groups[int(self.index.pages.group[page])]
        others = [other for other in group[: MAX_DUPLICATES + 1] if other != page]
        date = None if info.date is None else (_EPOCH + timedelta(seconds=info.date)).isoformat()
        return self._reference(page) | {
            "date": date,
            "language": info.language or None,
            "type": info.kind,
            "duplicates": [*map(self._reference, others[:MAX_DUPLICATES])],
        }

    def facts(self) -> dict[str, list[Any]]:
        """What filters ask about."""
        pages = self.index.pages
        return {
            "urls": [self._reference(page)["url"] for page in self.shown],
            "types": [pages.kinds[kind] for kind in pages.kind[self.shown]],
            "dates": [None if at == NO_DATE else at for at in pages.date[self.shown].tolist()],
        }

    def _reference(self, page: int) -> dict[str, Any]:
        info = self.index.pages.info(page)
        id, url = (self._published(address, info.source) for address in (info.id, info.url))
        return {"id": id, "url": url, "title": info.title, "version": info.version}

    def _published(self, address: str, source: str) -> str:
        """An imported file's address leads from the export, and names no folder of this machine."""
        for root, way in self._roots[source]:
            if address.startswith(root):
                return way + _INDEX_FILE.sub("", address.removeprefix(root))
        return address


def _roots_of(source: Path, export: Path) -> Iterator[tuple[str, str]]:
    """The `file:` address of an imported folder, or of a file's, and the way there from the export.

    An export that is written elsewhere is taken to be published just below the site's root.
    """
    for folder in (source, source.parent) if source.is_absolute() else ():
        way = os.path.relpath(folder, export) if export.is_relative_to(folder) else ".."
        yield folder.as_uri().removesuffix("/") + "/", Path(way).as_posix() + "/"
