"""How often one client may do something, counted across all of the server's processes."""

import contextlib
import ipaddress
import math
import mmap
import multiprocessing
import os
import time
from collections.abc import Callable

from werkzeug.exceptions import TooManyRequests

SLOTS = 1 << 16
MINUTE = 60.0


class RateLimit:
    """Allows a burst of `per_minute` requests, and then one in every 1/`per_minute` of a minute.

    For each client it keeps the time at which the allowance will be full again. The table is in
    memory that forked processes share, and its size is fixed: clients are hashed to slots.
    """

    def __init__(
        self, noun: str, per_minute: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._noun = noun
        self._per_minute = per_minute
        self._clock = clock
        self._refilled_at = memoryview(mmap.mmap(-1, 8 * SLOTS)).cast("d")
        # A lock for any other start method needs a process that tracks it, and that warns at exit.
        self._lock = multiprocessing.get_context("fork" if hasattr(os, "fork") else None).Lock()

    def check(self, address: str | None) -> None:
        """Refuse a client who has nothing left, without counting this request."""
        if self._per_minute:
            self._after_one_more(_slot(address))

    def spend(self, address: str | None) -> None:
        if not self._per_minute:
            return
        slot = _slot(address)
        # A process killed while it holds the lock must not stop the others for good.
        self._lock.acquire(timeout=1)
        try:
            self._refilled_at[slot] = self._after_one_more(slot)
        finally:
            with contextlib.suppress(ValueError):
                self._lock.release()

    def _after_one_more(self, slot: int) -> float:
        now = self._clock()
        refilled_at = max(self._refilled_at[slot], now) + MINUTE / self._per_minute
        wait = math.ceil(refilled_at - now - MINUTE - 1e-6)
        if wait > 0:
            raise TooManyRequests(
                f"Too many {self._noun}: the limit is {self._per_minute} a minute. "
                f"Try again in {wait} s.",
                retry_after=wait,
            )
        return refilled_at


def _slot(address: str | None) -> int:
    """An IPv6 client owns a whole /64, so that counts as one client."""
    client = address or ""
    with contextlib.suppress(ValueError):
        parsed = ipaddress.IPv6Address(client)
        client = str(parsed.ipv4_mapped or parsed.packed[:8].hex())
    return hash(client) % SLOTS
