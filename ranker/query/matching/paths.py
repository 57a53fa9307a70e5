"""Where on its site each page lies."""

import os.path
import re
from collections import defaultdict
from functools import lru_cache
from urllib.parse import unquote

import numpy as np

from indexer import Index
from ranker.query.matching.per_index import per_index

_ORIGIN = re.compile(r"^[a-zA-Z][\w+.-]*://[^/]*")


class Paths:
    def __init__(self, index: Index) -> None:
        self._paths = [_path_of(index.pages.url(page)) for page in range(index.page_count)]
        sites = index.pages.site.tolist()
        self._roots = _shared_folders(self._paths, sites)
        numbers: dict[str, int] = {}
        folders = map(self._top_folder, self._paths, sites)
        self.folder = np.array([numbers.setdefault(name, len(numbers)) for name in folders], int)
        """Each page's place in `folders`: its first folder below those that its site shares."""
        self.folders = list(numbers)
        self.below = lru_cache(32)(self._below)

    def _top_folder(self, path: str, site: int) -> str:
        return path[: path.find("/", len(self._roots[site])) + 1]

    def _below(self, wanted: str) -> np.ndarray:
        """The pages at or below a path. It may also be given from the site's shared folder."""
        prefix = _path_of(wanted.removesuffix("*"))
        relative = [root + prefix[1:] for root in self._roots.values() if root != "/"]
        for prefixes in ([prefix], relative):
            whole_names = [] if wanted.endswith("*") else [p.rstrip("/") + "/" for p in prefixes]
            for starts in (tuple(whole_names), tuple(prefixes)):
                found = np.array([(path + "/").startswith(starts) for path in self._paths], bool)
                if found.any():
                    return found
        return np.zeros(len(self._paths), bool)


paths_of = per_index(Paths)


def _path_of(url: str) -> str:
    return "/" + unquote(_ORIGIN.sub("", url).partition("?")[0]).lstrip("/")


def _shared_folders(paths: list[str], sites: list[int]) -> dict[int, str]:
    by_site = defaultdict(list)
    for path, site in zip(paths, sites, strict=True):
        by_site[site].append(path)
    return {
        site: os.path.commonprefix(own).rpartition("/")[0] + "/"  # noqa: RUF071
        for site, own in by_site.items()
    }
