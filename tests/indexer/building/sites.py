"""Pages for the tests of the build."""

import random

from tests.support.corpus import SOURCE

SYLLABLES = [consonant + vowel for consonant in "bdgklmnprt" for vowel in "aiou"]


def prose(seed, length):
    chooser = random.Random(seed)
    return " ".join("".join(chooser.choices(SYLLABLES, k=2)) for _ in range(length))


def html(title, body="", language="en"):
    return f'<html lang="{language}"><title>{title}</title><main>{body}</main>'


def linked_site(count):
    def content(n):
        targets = (n + 1) % count, n * n % count
        links = (f'<a href="{target}.html">{prose(target, 2)}</a>' for target in targets)
        return html(prose(n, 3), f"<h2>{prose(-n, 2)}</h2><p>{prose(n, 40)} {' '.join(links)}")

    return {f"{SOURCE}{n}.html": content(n) for n in range(count)}


def contents_of(index):
    return {name: (array.dtype, array.tobytes()) for name, array in index.arrays.items()}


def pages_with(index, key, postings="text"):
    """Each page that has the term, with its row of counts."""
    term, postings = index.terms.find(key), getattr(index, postings)
    found = zip(*postings.of(term), strict=True) if term >= 0 else []
    return {
        index.pages.id(page).removeprefix(SOURCE): postings.counts[code] for page, code in found
    }
