"""Hit counts from OpenSearch endpoints, each asked once for a word and then remembered."""

import http.client
import re
import urllib.request
from pathlib import Path
from urllib.parse import quote, urlsplit

from crawler import LinkvaneError, UsageError
from ranker.cache import KeyValueCache

TIMEOUT_SECONDS = 10
MAX_BYTES = 2_000_000
_TOTAL = re.compile(rb"""totalResults(?:[^<>]*?content=["']|"\s*:\s*"?|[^<>]*>)\s*(\d+)""")
_REQUIRED_PARAMETERS = {"startIndex": "1", "startPage": "1", "count": "1", "language": "*"}


class Endpoint:
    def __init__(self, size: float, template: str, cache: KeyValueCache) -> None:
        self.size = size
        self._template = template
        self._cache = cache

    def hits(self, word: str) -> int:
        parameters = {**_REQUIRED_PARAMETERS, "searchTerms": quote(word, safe="")}
        url = re.sub(r"\{([\w:]+)\??\}", lambda name: parameters.get(name[1], ""), self._template)
        known = self._cache.get(url)
        if known is None:
            known = _total_results(url)
            self._cache.put(url, known)
        return int(known)


def endpoints(setting: str, cache_folder: Path | None) -> list[Endpoint]:
    found = []
    for entry in setting.split():
        parts = re.fullmatch(r"([1-9]\d*)=(https?://.*\{searchTerms\}.*)", entry)
        if not parts:
            raise UsageError(
                f"external_engines takes SIZE=URL, not {entry!r}. "
                "For example: 50000=https://example.org/search.atom?q={searchTerms}"
            )
        found.append(Endpoint(int(parts[1]), parts[2], KeyValueCache(cache_folder, "hit-counts")))
    return found


def _total_results(url: str) -> bytes:
    host = urlsplit(url).hostname
    request = urllib.request.Request(url, headers={"User-Agent": "linkvane"})
    try:
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            total = _TOTAL.search(response.read(MAX_BYTES))
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise LinkvaneError(
            f"The engine at {host} gave no hit count ({error}). "
            "Check external_engines, or search with idf=none."
        ) from error
    if not total:
        raise LinkvaneError(
            f"The answer from {host} has no totalResults. "
            "Give external_engines the URL of its Atom or RSS results."
        )
    return total[1]
