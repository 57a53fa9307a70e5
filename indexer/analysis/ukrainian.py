"""A light stemmer for Ukrainian, which Snowball lacks.

A stem is always the start of its word. The sounds that change inside one, as in `рік` and `року`,
are left to the rules of variants.toml.
"""

import re

_NOUN = "а я у ю и і о е є ь й ом ем єм ою ею єю ам ям ах ях ів ей ами ями ові еві єві ью"
_ADJECTIVE = "ий ій ого ому им ім их іх ими іми оі ього ьому ьою ьоі"
_VERB = "еш єш иш ємо єте ють уть"
_ENDINGS = "|".join(f"{_NOUN} {_ADJECTIVE} {_VERB}".split())
# Removed in this order. What looks like an ending in one form of a noun (`програм`, `кімнати`)
# is removed from its other forms by the last step, so that they all agree.
STEPS = [
    ("ї", "і"),  # the index drops its dots, as it does every accent
    ("(?<=....)с[яь]$", ""),
    (f"(?<=...)(?:{_ENDINGS})$", ""),
    ("(?<=...)(?:[аеиіоуюя']|[ую]ва[втл]|[аеиоя]м)$|(?<=....)[аиія][втл]$", ""),
]
_COMPILED = [(re.compile(pattern), replacement) for pattern, replacement in STEPS]


def stem(word: str) -> str:
    for pattern, replacement in _COMPILED:
        word = pattern.sub(replacement, word)
    return word
