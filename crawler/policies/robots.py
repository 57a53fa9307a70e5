"""robots.txt, as RFC 9309 defines it."""

import re

from protego import Protego

from crawler.urls import resolve_link

PRODUCT = "linkvane"
MAX_BYTES = 512 * 1024
MAX_REDIRECTS = 5
SECONDS_VALID = 24 * 3600


class Robots:
    def __init__(self, body: bytes, agent: str = PRODUCT) -> None:
        if len(body) >= MAX_BYTES:  # half a rule could allow or forbid far more than the whole
            body = body[:MAX_BYTES].rpartition(b"\n")[0]
        utf16 = body.startswith((b"\xff\xfe", b"\xfe\xff"))
        self._rules = Protego.parse(body.decode("utf-16" if utf16 else "utf-8-sig", "ignore"))
        self._agent = agent
        self.crawl_delay = self._rules.crawl_delay(agent) or 0.0

    def allows(self, url: str) -> bool:
        return self._rules.can_fetch(url, self._agent)

    def sitemaps(self, origin: str) -> list[str]:
        resolved = (resolve_link(f"{origin}/", line) for line in self._rules.sitemaps)
        return [link[0] for link in resolved if link]


def product_of(user_agent: str) -> str:
    """The name by which robots.txt addresses a crawler with this User-Agent."""
    named = re.search(r"compatible; *([\w-]+)", user_agent) or re.match(r"([\w-]+)", user_agent)
    return PRODUCT if not named or PRODUCT in user_agent.lower() else named[1]


def is_unavailable(status: int) -> bool:
    """Whether this answer to /robots.txt forbids everything. Other errors allow everything."""
    return status >= 500 or status == 429
