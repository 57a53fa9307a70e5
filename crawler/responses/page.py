"""What a crawler needs from a page: its links, and what it says about itself."""

import re
from functools import cached_property, lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from crawler.formats.markup import parse_html
from crawler.formats.media import to_html
from crawler.policies.robots import PRODUCT
from crawler.policies.text import shown_text, title_of
from crawler.responses.response import HttpResponse
from crawler.store.pages import Link
from crawler.urls import folder_of, is_route, join, resolve_link

MAX_WORDS_OF_A_SHELL = 15
MAX_WORDS_OF_A_REDIRECT_PAGE = 100
MAX_REFRESH_SECONDS = 30

_LEADS_TO_A_PAGE = frozenset({"canonical", "next", "prev", "previous"})
_FEEDS = tuple(f"application/{kind}" for kind in ("rss+xml", "atom+xml", "rdf+xml", "feed+json"))
# Scripts that load a frame only when it comes into view keep its address in `data-src`.
_EMBEDDED = ("src", "data", "data-src")
_CANONICAL_HEADER = re.compile(r"""<([^<>]*)>[^<]*?;\s*rel\s*=\s*"?canonical\b""", re.IGNORECASE)
_COMMON = re.compile(r"(?:https?://|[\w./])[^:]{0,200}")
_REFRESH = re.compile(
    r"""\s*(?:(\d{1,9})[\d.]*|\.[\d.]*)?\s*[;,]?\s*(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*))""",
    re.IGNORECASE | re.DOTALL,
)


class Refresh(NamedTuple):
    seconds: int
    url: str


class Page:
    def __init__(
        self, response: HttpResponse, media_type: str, *, agent: str = PRODUCT, routes: bool = False
    ) -> None:
        """With `routes`, links to `#/…` count. Raises `UnreadableError` for a damaged document."""
        self.url = response.url
        content_type = response.headers.get("Content-Type", "")
        self._tree = parse_html(to_html(response.body, media_type, content_type))
        self.title = title_of(self._tree)
        self.robots_tags: list[str] = []
        self._our_names = ("robots", PRODUCT, agent.lower())
        self._feeds: list[str] = []
        self.canonical: str | None = None
        self._refresh: Refresh | None = None
        self._base = response.url
        self._nofollow: dict[str, bool] = {}
        self._read_tags()
        if routes:
            self._read_routes()
        if declared := _CANONICAL_HEADER.search(",".join(response.headers.getall("Link", ()))):
            self.canonical = self.canonical or self._follow(declared[1])
        self._refresh = self._refresh or self._read_refresh(response.headers.get("Refresh", ""))
        self.links = [Link(url, nofollow) for url, nofollow in self._nofollow.items()]
        self.links += [Link(url, is_feed=True) for url in self._feeds]
        self._has_script = len(self.links) <= 5 and self._tree.css_first("script") is not None

    @cached_property
    def text(self) -> str:
        return shown_text(self._tree)

    @property
    def redirect(self) -> str | None:
        """Where a refresh leads, if the page is there only to send its visitors on."""
        if self._refresh is None or self._refresh.seconds > MAX_REFRESH_SECONDS:
            return None
        is_redirect = (
            not self._refresh.seconds or len(self.text.split()) <= MAX_WORDS_OF_A_REDIRECT_PAGE
        )
        return self._refresh.url if is_redirect else None

    @property
    def is_empty_shell(self) -> bool:
        return self._has_script and len(self.text.split()) <= MAX_WORDS_OF_A_SHELL

    def _read_tags(self) -> None:
        tags = [
            (node, node.attributes)
            for node in self._tree.css(":is(base, embed, frame, iframe, link, meta, object)")
        ]
        bases = (each["href"] for node, each in tags if node.tag == "base" and "href" in each)
        self._base = join(self.url, next(bases, None) or "") or self.url
        self._folder = folder_of(self._base)
        self._read_anchors()
        for node, attributes in tags:
            if node.tag == "link":
                self._read_link(attributes)
            elif node.tag == "meta":
                self._read_meta(attributes, bool(node.parent and node.parent.tag == "noscript"))
            else:
                for source in filter(None, map(attributes.get, _EMBEDDED)):
                    self._follow(source)

    def _read_routes(self) -> None:
        ids = {node.id for node in self._tree.css("[id]")}
        for node in self._tree.css('a[href*="#/"], a[href*="#!"]'):
            url, fragment = resolve_link(self._base, node.attributes["href"] or "") or ("", "")
            route = fragment.partition("#")[0]
            view, _, heading = route.partition("?id=")
            if unquote(heading) in ids:  # such sites link to a heading of the view in this way
                route = view
            if is_route(route) and route.strip("/!"):
                self._add(f"{url}#{route}", "nofollow" in (node.attributes.get("rel") or ""))

    def _read_anchors(self) -> None:
        hrefs: dict[str, bool] = {}
        for node in self._tree.css('a:not([href^="#"]), area'):
            attributes = node.attributes
            href, separator, _ = (attributes.get("href") or "").partition("#")
            if href:
                if href[-1] <= " ":  # a space counts before a fragment, and not at the end
                    href += separator
                relation = attributes.get("rel")
                hrefs[href] = (
                    "nofollow" in relation.lower() and hrefs.get(href, True) if relation else False
                )
        for href, nofollow in hrefs.items():
            self._add(self._resolve(href), nofollow)

    def _resolve(self, href: str) -> str | None:
        # These mean the same from anywhere in a folder, and so are resolved only once.
        if _COMMON.fullmatch(href):
            return _known_target(self._folder, href)
        return _target(self._base, href)

    def _read_link(self, attributes: dict[str, str | None]) -> None:
        href, relations = attributes.get("href"), (attributes.get("rel") or "").lower().split()
        if not href:
            return
        if "alternate" in relations and (attributes.get("type") or "").lower() in _FEEDS:
            self._feeds += filter(None, [_target(self._base, href)])
        elif _LEADS_TO_A_PAGE.intersection(relations) or attributes.get("hreflang"):
            url = self._follow(href)
            if "canonical" in relations:
                self.canonical = self.canonical or url

    def _read_meta(self, attributes: dict[str, str | None], is_for_no_script: bool) -> None:
        content = attributes.get("content") or ""
        if (attributes.get("name") or "").strip().lower() in self._our_names:
            self.robots_tags.append(content)
        elif (attributes.get("http-equiv") or "").strip().lower() == "refresh":
            refresh = self._read_refresh(content)
            if not is_for_no_script:
                self._refresh = self._refresh or refresh

    def _read_refresh(self, content: str) -> Refresh | None:
        parts = _REFRESH.match(content)
        href = parts and (parts[2] or parts[3] or parts[4] or "").strip()
        url = self._follow(href) if href else None
        return Refresh(int(parts[1] or 0), url) if parts and url and url != self.url else None

    def _follow(self, href: str) -> str | None:
        url = self._resolve(href)
        self._add(url, nofollow=False)
        return url

    def _add(self, url: str | None, nofollow: bool) -> None:
        if url:
            self._nofollow[url] = nofollow and self._nofollow.get(url, True)


def _target(base: str, href: str) -> str | None:
    resolved = resolve_link(base, href)
    return resolved[0] if resolved else None


_known_target = lru_cache(maxsize=20_000)(_target)
