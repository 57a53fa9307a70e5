"""How likely it is that somebody who means one word types another."""

from os.path import commonprefix

LIKELY = 1.0
"""A letter left out or doubled, or two letters swapped."""
PLAUSIBLE = 0.3
"""A key struck in place of its neighbour or with it, or one vowel for another."""
UNLIKELY = 0.02

LETTERS_PER_EDIT = 4
MAX_EDITS = 2
SAFE_LETTERS = 6
"""A shorter word with one letter changed is often another word: `cake`, `case`."""

_NEIGHBOURS = {
    key: (left + right).strip()
    for row in (" qwertyuiop ", " asdfghjkl ", " zxcvbnm ")
    for left, key, right in zip(row, row[1:], row[2:], strict=False)
}
_VOWELS = "aeiouy"


def most_edits(typed: str) -> int:
    return min(sum(map(str.isalpha, typed)) // LETTERS_PER_EDIT, MAX_EDITS)


def is_sure(typed: str, meant: str) -> bool:
    """Whether words that are one edit apart can hardly both be right."""
    if len(typed) >= SAFE_LETTERS:
        return slip_chance(typed, meant) > UNLIKELY
    return slip_chance(typed, meant) == LIKELY and set(typed) == set(meant)


def is_glaring(typed: str, meant: str) -> bool:
    """Whether it is a slip even though the site has it too: `overide`, but not `butter`."""
    is_long = len(typed) >= MAX_EDITS * LETTERS_PER_EDIT
    is_likely = is_long or slip_chance(typed, meant) == LIKELY
    return is_likely and meant.isalpha() and is_sure(typed, meant)


def slip_chance(typed: str, meant: str) -> float:
    # A number that differs by one digit is another number, not a slip.
    if [*filter(str.isdigit, typed)] != [*filter(str.isdigit, meant)]:
        return 0.0
    at = len(commonprefix([typed, meant]))  # noqa: RUF071
    wrong, right = typed[at:], meant[at:]
    if wrong[1::-1] + wrong[2:] == right:
        return LIKELY
    if not at:  # people seldom get the first letter wrong
        return UNLIKELY
    if wrong == right[1:]:
        return LIKELY
    if wrong[1:] == right:
        if wrong[0] == typed[at - 1]:
            return LIKELY
        is_near = _are_neighbours(wrong[0], typed[at - 1]) or _are_neighbours(wrong[0], right[:1])
    else:
        are_vowels = wrong[:1] in _VOWELS and right[:1] in _VOWELS
        is_near = wrong[1:] == right[1:] and (are_vowels or _are_neighbours(wrong[0], right[0]))
    return PLAUSIBLE if is_near else UNLIKELY


def neighbouring_keys(key: str) -> str:
    """Those to its left and right on a QWERTY keyboard."""
    return _NEIGHBOURS.get(key, "")


def _are_neighbours(key: str, other: str) -> bool:
    return bool(other) and other in neighbouring_keys(key)
