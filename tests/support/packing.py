"""Numbers of every width, with and without exceptions, in lengths around a block's edges."""

import numpy as np
from hypothesis import strategies as st

from indexer.index.packed import Packer, open_numbers


def _numbers(seed, length, usual_bits, rare_bits, rare_share):
    random = np.random.default_rng(seed)
    bits = np.where(random.random(length) < rare_share, rare_bits, usual_bits)
    return random.integers(0, 1 << bits).astype(np.uint32)


NUMBERS = st.builds(
    _numbers,
    st.integers(0, 99),
    st.sampled_from([0, 1, 127, 128, 129, 256, 700]),
    st.integers(0, 32),
    st.integers(0, 32),
    st.sampled_from([0, 0.01, 0.2, 0.6]),
)


def packed(*parts):
    pieces = {}
    packer = Packer("x", lambda name, piece: pieces.setdefault(name, []).append(piece))
    for numbers in parts:
        packer.add(numbers)
    packer.finish()
    return open_numbers({name: np.concatenate(own) for name, own in pieces.items()}, "x")
