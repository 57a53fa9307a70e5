"""Chooses the format of an export, and with it whether the store or the index is read."""

from pathlib import Path

import crawler
import indexer
from crawler import UsageError

FORMATS = ("warc", "jsonl", "graphml")


def export(data: Path, store_location: str, path: Path, format: str | None) -> int:
    endings = path.name.lower().split(".")[1:]
    format = format or next((name for name in FORMATS if name in endings), None)
    if format not in FORMATS:
        raise UsageError("End the file's name in .warc.gz, .jsonl or .graphml, or give --format.")
    if format == "graphml":
        index = indexer.open_index(data)
        indexer.write_graphml(index, path)
        return index.page_count
    with crawler.open_store(store_location) as store:
        return crawler.export_pages(store, path, format)
