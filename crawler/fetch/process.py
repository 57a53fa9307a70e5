"""The child process in which a crawl runs. `launch` is the other end of its pipes."""

import gc
import json
import logging
import os
import sys
import threading
from contextlib import suppress
from typing import Any

from crawler.errors import LinkvaneError, UsageError
from crawler.settings import CrawlSettings


def main() -> None:
    job = json.loads(sys.stdin.readline() or sys.exit(1))
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is not an answer
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def tell(**message: Any) -> None:
        with suppress(BrokenPipeError), open(answers, "w", closefd=False) as pipe:
            print(json.dumps(message), file=pipe)

    gc.disable()  # imports make much that lasts and no garbage
    from crawler.fetch.spider import run_spider

    logging.disable(logging.INFO)  # or Scrapy makes a record of every response, to discard it
    gc.freeze()
    gc.set_threshold(20_000)  # a visit makes thousands of objects, and counting frees nearly all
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
