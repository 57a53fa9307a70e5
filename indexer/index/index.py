"""One generation of the index, open for reading."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from crawler import LinkvaneError
from indexer.analysis.analyser import ANALYSER_VERSION, Analyser, AnalyserSettings
from indexer.index.arrays import ArrayFolder, DamagedIndexError
from indexer.index.links import Links
from indexer.index.pages import Pages, Sections
from indexer.index.postings import Postings
from indexer.index.stored import StoredTexts
from indexer.index.strings import Dictionary

DERIVED = "derived."

VERIFIED_BYTES = 16 * 2**20  # how much is checked on opening, which takes a few milliseconds


class Index:
    """Immutable and safe to share between threads. docs/index-format.md describes the arrays."""

    def __init__(self, folder: Path) -> None:
        self.arrays = arrays = ArrayFolder(folder)
        arrays.verify(VERIFIED_BYTES)
        if (analysis := arrays.facts["analyser_version"]) > ANALYSER_VERSION:
            raise LinkvaneError(
                f"The index in {folder.parent} was built by a newer linkvane, which cuts words "
                "differently. Upgrade linkvane, or run `linkvane index` to build it again."
            )
        self.folder = folder
        self.generation = folder.name
        self.built: int = arrays.facts["built"]  # seconds since 1970
        self.used_login: bool = arrays.facts["used_login"]  # it may hold private pages
        self.analyser = Analyser(AnalyserSettings(**arrays.facts["analyser"]), analysis)
        self.pages = Pages(arrays)
        self.page_count = len(self.pages)
        self.languages = self.pages.languages
        self.sections = Sections(arrays)
        self.links = Links(arrays)
        self.terms = Dictionary(arrays, "terms")
        self.text = Postings(arrays, "text")
        self.anchors = Postings(arrays, "anchors")
        self.gap_starts = self.text.gap_starts
        self.stored = StoredTexts(arrays["stored"].data, arrays["stored.starts"].data)

    def derived(self, name: str) -> np.ndarray | None:
        """An array that the ranker computed when this generation was built."""
        return self.arrays.get(DERIVED + name)

    def positions(self, term: int) -> tuple[np.ndarray, np.ndarray]:
        """The page and the position of each occurrence of a term, in that order."""
        return self.text.positions(term)

    @contextmanager
    def explaining_damage(self) -> Iterator[None]:
        """A large index is not checked whole on opening, so check it when reading goes wrong."""
        try:
            yield
        except (ValueError, LookupError, ArithmeticError, MemoryError) as error:
            if not isinstance(error, LinkvaneError) and (altered := self.arrays.altered()):
                raise DamagedIndexError(
                    f"The index in {self.folder.parent} is damaged: {altered[0]} does not match "
                    "its checksum. Run `linkvane index` to build it again."
                ) from error
            raise

    @cached_property
    def gaps(self) -> np.ndarray:
        """Of every posting. Reading this unpacks them all."""
        return self.text.gaps_of_terms(0, len(self.terms))
