"""What a user can choose about a crawl. Logins are not here, because settings are stored."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from crawler.errors import UsageError

MAX_CONCURRENCY = 256


@dataclass(frozen=True)
class CrawlSettings:
    max_pages: int | None = None
    max_depth: int | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    sitemaps: bool = True
    render: bool = False
    force: bool = False

    delay: float | None = None
    concurrency: int | None = None
    host_concurrency: int | None = None
    timeout: float = 30.0
    max_megabytes: float = 32.0
    user_agent: str | None = None

    ignore_robots: bool = False
    ignore_crawl_delay: bool = False
    ignore_retry_after: bool = False
    ignore_noindex: bool = False
    ignore_nofollow: bool = False

    login_file: str | None = None
    cookies_file: str | None = None
    ca_file: str | None = None
    insecure: bool = False

    scrapy: Mapping[str, Any] = field(default_factory=dict, hash=False, repr=False)
    """Scrapy settings, which are laid over linkvane's own."""

    always_fetch: tuple[str, ...] = ()
    """Patterns, or rules as the summary names them, to which no learnt rule applies."""

    def __post_init__(self) -> None:
        self._check("max_pages", 1, 2**62)
        self._check("max_depth", 0, 2**30)
        self._check("delay", 0, 86_400)
        self._check("concurrency", 1, MAX_CONCURRENCY)
        self._check("host_concurrency", 1, MAX_CONCURRENCY)
        self._check("timeout", 0.01, 86_400)
        self._check("max_megabytes", 0.001, 64)
        agent = self.user_agent
        if agent is not None and not (agent.strip() and agent.isascii() and agent.isprintable()):
            raise UsageError(f"user_agent takes one line of ASCII text, not {agent!r}.")
        if not all(
            pattern.strip() for pattern in (*self.include, *self.exclude, *self.always_fetch)
        ):
            raise UsageError("A pattern is empty. Give one such as '/blog/*'.")
        self._check_scrapy()

    @classmethod
    def of_json(cls, values: Mapping[str, Any]) -> Self:
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in values.items()
        }
        return cls(**fields)

    @property
    def max_bytes(self) -> int:
        return int(self.max_megabytes * 2**20)

    def _check_scrapy(self) -> None:
        table: object = self.scrapy
        if not isinstance(table, dict) or not all(str(name).isupper() for name in table):
            raise UsageError("scrapy takes a table of Scrapy settings, with names in capitals.")
        if "SCHEDULER" in table:
            raise UsageError("SCHEDULER cannot be changed: the crawl's queue is in the store.")
        try:
            json.dumps(table)
        except (TypeError, ValueError) as error:
            raise UsageError(
                "scrapy takes only text, numbers, lists and tables, as the crawl runs in a process "
                "of its own. Name a class by its path, such as 'mymodule.MyMiddleware'."
            ) from error

    def _check(self, name: str, least: float, most: float) -> None:
        value = getattr(self, name)
        if value is not None and (math.isnan(value) or not least <= value <= most):
            is_open_ended = most > 10**6 and value < least
            span = f"of at least {least}" if is_open_ended else f"from {least} to {most:,}"
            raise UsageError(f"{name} takes a number {span}, not {value}.")
