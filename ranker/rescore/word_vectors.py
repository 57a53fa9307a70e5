"""Static embeddings of English words, from the model that the package WordLlama ships.

A text's vector is a sum of its words' vectors, so it costs microseconds and needs no index. The
model's two files are read directly: importing the package, or loading its tokenizer, would take
longer than a whole search.
"""

import json
import logging
import math
import re
from collections import Counter
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import numpy as np

from indexer import stop_words

LANGUAGE = "en"
TOKENIZER_FILE = "tokenizers/l2_supercat_tokenizer_config.json"
_WEIGHTS_FILE = "weights/l2_supercat_256.safetensors"
_WORD_START = "▁"
_REMEMBERED_WORDS = 16_000

_words = re.compile(r"[^\W\d_]{1,30}").findall


class WordVectors:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        description = json.loads((folder / TOKENIZER_FILE).read_bytes())
        self._numbers: dict[str, int] = description["model"]["vocab"]
        self._table = _mapped_table(folder / _WEIGHTS_FILE)
        self._stop_words = stop_words(LANGUAGE)
        self._vector_bytes = lru_cache(_REMEMBERED_WORDS)(self._embed_word)

    def embed(self, text: str) -> np.ndarray:
        """A unit vector, or zeros. A repeated word counts by the root of its count."""
        counts = Counter(_words(text.lower()))
        rows = np.frombuffer(b"".join(map(self._vector_bytes, counts)), np.float32)
        weights = np.sqrt(np.fromiter(counts.values(), np.float32, len(counts)))
        vector: np.ndarray = weights @ rows.reshape(-1, self._table.shape[1])
        vector /= math.sqrt(vector @ vector) or 1
        return vector

    def tokens(self, word: str) -> list[int]:
        """Byte-pair encoding: join the neighbours that make the earliest token, while any do."""
        numbers, unknown = self._numbers, len(self._numbers)
        if (whole := numbers.get(_WORD_START + word)) is not None:
            return [whole]
        pieces = [_WORD_START, *word]
        joined = [numbers.get(left + right, unknown) for left, right in pairwise(pieces)]
        while (earliest := min(joined, default=unknown)) < unknown:
            at = joined.index(earliest)
            pieces[at] += pieces.pop(at + 1)
            del joined[at]
            for near in range(max(at - 1, 0), min(at + 1, len(joined))):
                joined[near] = numbers.get(pieces[near] + pieces[near + 1], unknown)
        return [numbers[piece] for piece in pieces if piece in numbers]

    def _embed_word(self, word: str) -> bytes:
        tokens = [] if word in self._stop_words else self.tokens(word)
        return bytes(self._table.take(tokens, axis=0).sum(axis=0, dtype=np.float32))


@cache
def load_word_vectors() -> WordVectors | None:
    """None, with one warning, if the model cannot be read. A search can do without it."""
    package = find_spec("wordllama")
    try:
        if not package or not package.origin:
            raise FileNotFoundError("it is not installed")
        return WordVectors(Path(package.origin).parent)
    except (OSError, ValueError, KeyError) as error:
        logging.getLogger(__name__).warning(
            "Questions are ranked by their words alone, because the package wordllama cannot be "
            "read: %s. Install linkvane again.",
            error,
        )
        return None


def _mapped_table(path: Path) -> np.ndarray:
    """A safetensors file holds the length of its header, the header in JSON, and the numbers."""
    with path.open("rb") as file:
        length = int.from_bytes(file.read(8), "little")
        rows, columns = json.loads(file.read(length))["embedding.weight"]["shape"]
    return np.asarray(np.memmap(path, "<f2", "r", 8 + length, (rows, columns)))
