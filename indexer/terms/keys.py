"""A term's key: its layer, for a stem its language, and its text."""

from enum import StrEnum


class Layer(StrEnum):
    """The first character of a key, so that each layer is one range of the sorted dictionary."""

    EXACT = "e"  # a word or whole name, folded but not stemmed; has no positions
    PART = "p"  # the stem of a piece of a word, or of another spelling of it
    STEM = "s"  # the stem of a word
    STOP = "w"  # a stop word


_STEMMED = (Layer.PART, Layer.STEM)


def stem_key(layer: str, language: str, stem: str) -> str:
    """The key of a stem. `language` is empty where no stemmer was used."""
    return f"{layer}{language}:{stem}"


def term_text(key: str) -> str:
    """What a person should see of a key."""
    return key.partition(":")[2] if key[0] in _STEMMED else key[1:]
