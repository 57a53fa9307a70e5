"""Which version of a manual a query names."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"\d+")
_IN_QUERY = re.compile(
    r"(?<![\w.-])(?:(?P<marked>v|version )?(?P<number>\d+(?:\.(?:\d+|x))*)|nightly|devel|legacy)"
    r"(?![\w-]|\.\w)",
    re.IGNORECASE,
)


def named_version(query: str, versions: Sequence[str]) -> str:
    """The first of the site's versions that the query names, as it is typed; empty if none."""
    for found in _IN_QUERY.finditer(query):
        typed = (found["number"] or found[0]).lower()
        if typed.isdecimal() and not found["marked"]:
            if typed in versions:  # else it is more likely a quantity than the 2 of 2.4
                return typed
        elif any(is_version(name, typed) for name in versions):
            return typed
    return ""


def is_version(name: str, typed: str) -> bool:
    """Whether one is the other or its series: `2.4` is `v2.4`, `2.4.1` and `2.x`."""
    own, wanted = _NUMBER.findall(name), _NUMBER.findall(typed)
    if not own or not wanted:
        return bool(name) and name == typed.lower()
    return own[: len(wanted)] == wanted[: len(own)]
