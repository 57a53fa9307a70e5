"""A page's own title: without the site's name, and with a stand-in where it has none."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from urllib.parse import unquote

from indexer.document import Field, Section

_SEPARATOR = re.compile(
    r"\s+(?:[-–—|·•»«›‹/\\~>]|::?|--)\s+|\s*[|｜]\s*|:\s+|\s+(?=\([^()]*\)$|\[[^][]*\]$)"
)
_PLACEHOLDER = re.compile(r"untitled(?: document| page)?|new page \d+|no title|document", re.I)
_NUMBERED = re.compile(r"[(\[]?(?:[a-z]+[ -]?)?#?(\d{3,})[)\]]?", re.IGNORECASE)
_MAX_FALLBACK_LENGTH = 80


def learn_site_names(titles: Sequence[str]) -> frozenset[str]:
    """The beginnings and endings that at least half of the titles share."""
    distinct = set(filter(None, titles))
    counts = Counter(name for title in distinct for name in {name for name, _ in _splits(title)})
    return frozenset(
        name
        for name, count in counts.items()
        # The home page often has the name alone for its title.
        if (uses := count + (name in distinct)) >= 2 and 2 * uses >= len(distinct) + (uses == 2)
    )


def own_title(title: str, site_names: Collection[str]) -> str:
    if _PLACEHOLDER.fullmatch(title):
        return ""
    if title in site_names:
        return title
    rests = [rest for name, rest in _splits(title) if name in site_names]
    return own_title(min(rests, key=len), site_names) if rests else title


def without_variant(title: str, site_names: Collection[str]) -> str:
    """Take off an ending that is the site's name in translation, or of another version."""
    separator = next(reversed(list(_SEPARATOR.finditer(title[:500]))), None)
    if separator is None or not separator.start():
        return title
    ending = set(title[separator.end() :].casefold().split())
    names = (set(name.casefold().split()) for name in site_names)
    is_variant = any(2 * len(ending & name) > max(len(ending), len(name), 2) for name in names)
    return title[: separator.start()] if is_variant else title


def is_internal_id(title: str, url: str) -> bool:
    """Whether a title is only the name under which the site keeps the page: `wiki:first_steps`."""
    if " " in title or not (title.islower() or title.isdecimal()):
        return False
    address = unquote(url).replace("/", ":").removesuffix(":")
    return address.endswith((f":{title}", f"={title}")) or title == "start"


def is_heading_with_id(title: str, heading: str, url: str) -> bool:
    """Whether a title adds to the heading only a number from the address: `Kettles (#4711)`."""
    added = (_NUMBERED.fullmatch(name) for name, rest in _splits(title) if rest == heading)
    return any(number and number[1] in url for number in added)


def download_name(content_disposition: str) -> str:
    """The name under which a browser would save a file, as words."""
    if "filename" not in content_disposition.lower():
        return ""
    from email.message import Message

    message = Message()
    message["content-disposition"] = content_disposition
    name = unquote(message.get_filename("")).replace("\\", "/").rpartition("/")[2]
    return " ".join((name.rpartition(".")[0] or name).replace("_", " ").split())


def main_heading(sections: Sequence[Section]) -> str:
    """The first heading of the highest level that the page uses."""
    headed = [s for s in sections if s.heading and s.heading_field is not Field.DEFINITION]
    return min(headed, key=lambda section: section.heading_field).heading if headed else ""


def opening_words(sections: Sequence[Section]) -> str:
    for section in sections:
        text = section.heading or "".join(run.text for run in section.runs[:20])
        if line := " ".join(text.strip()[: 4 * _MAX_FALLBACK_LENGTH].partition("\n")[0].split()):
            if len(line) <= _MAX_FALLBACK_LENGTH:
                return line
            start = line[:_MAX_FALLBACK_LENGTH]
            return (start.rpartition(" ")[0] or start) + "…"
    return ""


def fallback_title(sections: Sequence[Section], url: str, download: str = "") -> str:
    file_name = unquote(url.partition("?")[0].rstrip("/").rpartition("/")[2])
    if (download or file_name).lower().endswith((".xlsx", ".xlsm", ".xls", ".ods")):
        # A sheet's name or its first cells say less about a workbook than its file name.
        titles = [each for each in sections if each.heading_field is Field.HEADING1]
        return main_heading(titles) or download or file_name
    return main_heading(sections) or download or opening_words(sections) or file_name or url


def _splits(title: str) -> Iterator[tuple[str, str]]:
    """Each way to take a name off one end of the title, with what is left."""
    for separator in _SEPARATOR.finditer(title[:500]):
        before, after = title[: separator.start()], title[separator.end() :]
        if before and after:
            yield after, before
            if not after.startswith(("(", "[")):
                yield before, after
