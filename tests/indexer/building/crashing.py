"""Stand-ins for the task that reads pages, which end the process that runs them."""

import os
import signal
from pathlib import Path

from indexer.building.inversion.pages import invert_pages


def die_on_page(page_id, batch):
    if page_id in batch.contexts:
        os.kill(os.getpid(), signal.SIGKILL)
    return invert_pages(batch)


def die_once_on_page(page_id, fuse, batch):
    if page_id in batch.contexts and Path(fuse).exists():
        Path(fuse).unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    return invert_pages(batch)
