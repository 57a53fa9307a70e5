"""Which failures may pass, and how often and how soon such a URL is tried again.

A retry waits in the frontier, so it survives a kill and holds none of its host's slots meanwhile.
"""

import time
from email.utils import mktime_tz, parsedate_tz

from crawler.reasons import Reason, http_reason

ATTEMPTS = 3
FIRST_RETRY = 0.5
MAX_RETRY_AFTER = 300.0

HOST_FAILURES = (
    *(Reason.TIMEOUT, Reason.CONNECTION, Reason.UNKNOWN_HOST, Reason.ROBOTS_UNAVAILABLE),
    *(Reason.TLS, Reason.PRIVATE_ADDRESS, *map(http_reason, (429, 502, 503, 504))),
)
TEMPORARY_FAILURES = (*HOST_FAILURES, Reason.BROKEN_RESPONSE, Reason.RENDERING)


def retry_in(reason: str, earlier_attempts: int, retry_after: float) -> float | None:
    """The seconds until a URL that has just failed is tried again, or None to give it up."""
    if retry_after > MAX_RETRY_AFTER or earlier_attempts + 1 >= _attempts(reason, retry_after):
        return None
    return FIRST_RETRY * 2.0**earlier_attempts


def _attempts(reason: str, retry_after: float) -> int:
    if reason in (Reason.TLS, Reason.PRIVATE_ADDRESS):
        return 1
    if reason == Reason.TIMEOUT:  # costly to repeat
        return ATTEMPTS - 1
    if retry_after or reason == http_reason(429):  # such a host will respond in the end
        return ATTEMPTS + 2
    return ATTEMPTS + (reason == http_reason(503))


def is_temporary(status: int) -> bool:
    return status >= 500 or status in (408, 425, 429)


def retry_after(header: str) -> float:
    """The seconds that a Retry-After header asks for, whether as a number or as a date."""
    try:
        date = parsedate_tz(header)
        return max(0.0, mktime_tz(date) - time.time() if date else float(header))
    except (ValueError, OverflowError):
        return 0.0
