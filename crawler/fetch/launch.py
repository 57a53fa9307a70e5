"""Runs a crawl in a child process, since Scrapy's reactor can start only once in each.

The child reads its job as one line of JSON and answers in lines of JSON. It ends as soon as its
standard input closes, so it never outlives this process.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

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
