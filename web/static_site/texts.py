"""Writes the table of the pages' texts, in which a hit needs one piece however long its page is."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from crawler import Progress
from indexer import fold
from web.static_site.names import Names
from web.static_site.pages import PublishedPages
from web.static_site.passages import passages_of
from web.static_site.pieces import Pieces, batches, piece_size

_BYTES_PER_WORD = 7
_WORD = re.compile(r"[\w\u0300-\u036f]+")


class _Chunk(NamedTuple):
    location: int
    size: int
    content: dict[str, Any]


def write_texts(
    pages: PublishedPages, names: Names, pieces: Pieces, progress: Progress
) -> dict[str, Any]:
    """Also notes in `names` what each page defines."""
    keys, written = [], []
    limit = piece_size(_BYTES_PER_WORD * int(pages.extent.sum()))
    for batch in batches(_chunks(pages, names, limit, progress), lambda chunk: chunk.size, limit):
        keys.append(batch[0].location)
        written.append(pieces.add([chunk.content for chunk in batch]))
    return {"keys": keys, "pieces": written}


def written_forms(pages: PublishedPages) -> dict[str, str]:
    """By a word's folded form, the first spelling with accents. English words are left plain."""
    index = pages.index
    words: dict[str, None] = {}
    for page in pages.shown:
        if index.languages[index.pages.language[page]] != "en":
            texts = (f"{each.heading} {each.text}" for each in index.stored(page).sections)
            text = " ".join([index.pages.title(page), *texts]).replace("İ", "i").lower()
            words |= dict.fromkeys(_WORD.findall(text))
    firsts = {fold(word): word for word in reversed(words)}
    return {form: word for form, word in firsts.items() if form != word}


def _chunks(
    pages: PublishedPages, names: Names, limit: int, progress: Progress
) -> Iterator[_Chunk]:
    for done, page in enumerate(pages.shown, 1):
        start, card = int(pages.start[page]), pages.card(page)
        passages = [*passages_of(pages, page)]
        names.add(start, card["title"], passages)
        runs = [*batches(passages, lambda passage: passage.size, limit)]
        for number, run in enumerate(runs or [[]]):
            location = run[0].location if number else start
            description = "" if number else pages.index.stored(page).description
            content = {
                "location": location,
                "card": card,
                "description": description,
                "passages": run,
            }
            size = sum(passage.size for passage in run) + len(str(card)) + len(description)
            yield _Chunk(location, size, content)
        progress("Writing pages", done, len(pages.shown))
