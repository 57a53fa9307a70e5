"""Which generation in a data folder is the one to read."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from crawler import LinkvaneError
from indexer.index.arrays import MANIFEST, ArrayFolder, DamagedIndexError
from indexer.index.index import Index

POINTER = "CURRENT"
REPAIR = "Run `linkvane index` to build it again."
_GENERATION = re.compile(r"(\d+)-[0-9a-f]+")


def index_folder(data_folder: str | Path) -> Path:
    return Path(data_folder) / "index"


def generation_number(name: str) -> int:
    return int(name.partition("-")[0])


def generations(root: Path) -> list[str]:
    """The names of the generations in an index folder, newest first."""
    names = filter(_GENERATION.fullmatch, os.listdir(root) if root.is_dir() else [])  # noqa: PTH208
    return sorted(names, key=generation_number, reverse=True)


def published(root: Path) -> str | None:
    """The generation that the pointer file names, whether or not it is there."""
    try:
        name = (root / POINTER).read_bytes().decode(errors="replace").strip()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return name if _GENERATION.fullmatch(name) else None


def open_index(data_folder: str | Path) -> Index:
    """Open the published generation or, while that is not whole, the newest one that is."""
    root = index_folder(data_folder)
    damage = None
    try:
        for name in _candidates(root):
            try:
                return Index(root / name)
            except DamagedIndexError as error:
                damage = damage or error
    except OSError as error:
        raise LinkvaneError(f"The index in {root} cannot be read: {error.strerror}.") from error
    if damage:
        raise DamagedIndexError(
            f"The index in {root} is damaged or still being copied: {damage}. {REPAIR}"
        )
    raise LinkvaneError(
        f"There is no index in {data_folder}. "
        "Run `linkvane crawl URL` or `linkvane import PATH`, then `linkvane index`."
    )


def current_generation(data_folder: str | Path) -> str | None:
    """The name of the generation that `open_index` would open. Cheap enough to poll."""
    root = index_folder(data_folder)
    for name in _candidates(root):
        try:
            _require_whole(root / name, (root / name / MANIFEST).stat().st_ctime_ns)
        except (LinkvaneError, OSError):
            continue
        return name
    return None


def _candidates(root: Path) -> Iterator[str]:
    """Generations in order of preference. A build may add and delete some between two steps."""
    tried: set[str | None] = {None}
    while True:
        name = published(root)
        if name in tried:
            name = next((name for name in generations(root) if name not in tried), None)
        if name is None:
            return
        tried.add(name)
        yield name


@lru_cache(maxsize=16)
def _require_whole(folder: Path, written: int) -> None:
    """Only success is cached, and only until the manifest is written again."""
    ArrayFolder(folder)
