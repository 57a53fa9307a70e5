"""64-bit hashes that stand for strings in arrays, the same on every machine."""

from collections.abc import Iterable

import numpy as np
from xxhash import xxh3_64_intdigest

from indexer.index.strings import encode_all


def hash_strings(strings: Iterable[str]) -> np.ndarray:
    return np.fromiter(map(xxh3_64_intdigest, encode_all(list(strings))), np.uint64)


def scramble(values: np.ndarray) -> np.ndarray:
    """Make each bit depend on all the others (the last step of SplitMix64)."""
    values = values.astype(np.uint64)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values ^ (values >> np.uint64(31))
