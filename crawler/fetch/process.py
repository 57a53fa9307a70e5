"""Runs a crawl in a child process, since Scrapy's reactor can start only once in each.

The child reads its job as one line of JSON and replies in lines of JSON. It ends as soon as its
standard input closes, so it never outlives its parent.
"""

import gc
import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from crawler.errors import LinkvaneError, UsageError
from crawler.report import Progress, Report, no_progress
from crawler.settings import CrawlSettings


def crawl(
    urls: Iterable[str],
    store_location: str | Path,
    settings: CrawlSettings | None = None,
    progress: Progress = no_progress,
) -> Report:
    """Begin, continue or join the crawl of these sites, and wait for its end."""
    job = {
        "urls": list(urls),
        "store": os.fspath(store_location),
        "settings": asdict(settings or CrawlSettings()),
    }
    if not job["urls"]:
        raise UsageError("Give a URL to start from, such as https://example.org/docs/.")
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "crawler.fetch.process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        process_group=0,  # Ctrl-C reaches this process alone, which then closes the pipe
    ) as child:
        assert child.stdin and child.stdout
        with suppress(BrokenPipeError), open(child.stdin.fileno(), "w", closefd=False) as pipe:
            print(json.dumps(job), file=pipe)
        for line in child.stdout:
            match json.loads(line):
                case {"progress": [stage, done, total]}:
                    progress(stage, done, total)
                case {"report": report}:
                    return Report(**report)
                case {"error": message, "usage": usage}:
                    raise (UsageError if usage else LinkvaneError)(message)
    raise LinkvaneError(
        f"The crawl's process ended unexpectedly (status {child.returncode}). "
        "Nothing is lost: run the same command again to continue."
    )


def main() -> None:
    """The child's side."""
    job = json.loads(sys.stdin.readline() or sys.exit(1))
    replies = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is not a reply
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def tell(**message: Any) -> None:
        with suppress(BrokenPipeError), open(replies, "w", closefd=False) as pipe:
            print(json.dumps(message), file=pipe)

    gc.disable()  # imports make much that lasts and no garbage
    from crawler.fetch.engine import run_spider

    if "LOG_LEVEL" not in job["settings"]["scrapy"]:
        logging.disable(logging.INFO)  # or Scrapy makes a record of every response, to discard it
    gc.freeze()
    gc.set_threshold(20_000)  # a page makes thousands of objects, and counting frees nearly all
    gc.enable()
    try:
        settings = CrawlSettings.of_json(job["settings"])
        report = run_spider(job["urls"], job["store"], settings, lambda *at: tell(progress=at))
        tell(report=report.to_json())
    except LinkvaneError as error:
        tell(error=str(error), usage=isinstance(error, UsageError))
    os._exit(0)  # the store is closed, and taking Python apart is slow


def _end_with_parent() -> None:
    # Stopping dead is safe, because every change to the store is one transaction.
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(1)


if __name__ == "__main__":
    main()
