"""Unpacks a body that is still gzipped when it arrives, within a limit."""

import gzip
import io
import zlib

from crawler.reasons import Reason
from crawler.visits.visit import FetchError, too_large

MOST_LAYERS = 2


def unzipped(body: bytes, most_bytes: int) -> bytes:
    for _ in range(MOST_LAYERS):
        if not body.startswith(b"\x1f\x8b"):
            break
        try:
            body = gzip.GzipFile(fileobj=io.BytesIO(body)).read(most_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise FetchError(Reason.BROKEN_RESPONSE, "the gzip file is damaged") from error
        if len(body) > most_bytes:
            raise too_large(most_bytes)
    return body
