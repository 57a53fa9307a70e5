"""Makes the text fragment (`#:~:text=`) by which a browser scrolls to a passage with no anchor.

A browser goes to the first passage that has the words, which must be whole and lie in one block.
If it finds none, or knows no text fragments, it goes to the anchor before the `:~:`.
"""

import re
from collections.abc import Callable
from urllib.parse import quote

_LENGTHS = (30, 60, 100)  # characters, each tried in turn and filled up to the end of a word
_MAX_LENGTH = 160
_SHORT_LINE = 25
_CONTEXT_LENGTH = 12
_GAPS = " ，。、；：！？"  # in a script without spaces, a whole clause stands in for a word
_GAP = re.compile(f"[{_GAPS}]")


def text_directive(text: str, offset: int, occurs_before: Callable[[str, int], bool]) -> str:
    """For the words from `offset` on: as few as tell them from all earlier text. May be empty."""
    line_start = text.rfind("\n", 0, offset) + 1
    line_end = text.find("\n", offset) % (len(text) + 1)
    earliest, latest = max(line_start, offset - _MAX_LENGTH), min(line_end, offset + _MAX_LENGTH)
    start = max([text.rfind(gap, earliest, offset) + 1 for gap in _GAPS])
    if not start and earliest > line_start:
        return ""
    start = max(start, line_start)
    if line_end - start < _SHORT_LINE and start - line_start < _MAX_LENGTH:
        start = line_start
    end = start
    for length in _LENGTHS:
        gap = _GAP.search(text, min(max(start + length, offset), latest), latest)
        end = gap.start() if gap else line_end if latest == line_end else end
        if end == start:
            return ""
        is_repeated = occurs_before(text[start:end], start)
        if not is_repeated or end == line_end:
            break
    directive = f":~:text={_escaped(text[start:end])}"
    # A short line may also stand in a menu, of which the index knows nothing.
    if end == line_end and (is_repeated or end - start < _SHORT_LINE):
        following = text[end + 1 : end + _MAX_LENGTH].partition("\n")[0]
        gap = _GAP.search(following, _CONTEXT_LENGTH)
        if context := following[: gap.start() if gap else None]:
            directive += f",-{_escaped(context)}"
    return directive


def _escaped(words: str) -> str:
    return quote(words, safe="").replace("-", "%2D")
