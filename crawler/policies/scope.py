"""Which URLs belong to a crawl: those below the start URL's folder that the patterns admit."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

from crawler.errors import UsageError
from crawler.formats.media import EXTENSIONS
from crawler.policies.addresses import is_loopback
from crawler.reasons import Reason
from crawler.settings import CrawlSettings
from crawler.urls import folder_form, folder_of, host_of, normalise_url, origin_of, spelled_like

_NOT_A_PAGE = re.compile(
    r"""\.(?: png|jpe?g|gif|svgz?|webp|avif|ico|bmp|tiff?|psd|eps | css|woff2?|[ot]tf|eot|wasm
            | mp[34]|m4[av]|og[gv]|wav|flac|avi|mov|mkv|webm|wmv
            | zip|t?gz|bz2|xz|zst|tar|7z|rar|jar|whl|deb|rpm|apk|dmg|iso|exe|msi|epub
            | xlsx?|pptx?|od[pst] )$""",
    re.IGNORECASE | re.VERBOSE,
)


def start_url(typed: str) -> str:
    """The normalised URL that a user means. A bare host means https."""
    text = typed.strip()
    has_scheme = re.match(r"[a-z][\w+.-]*:(?!\d+(?:[/?#]|$))", text, re.IGNORECASE)
    if re.match(r"(?:[^/]*//)?[^/?#]*@", text):
        raise UsageError(
            "A start URL cannot hold a login, as it is stored and shown. "
            "Put user:password in the environment variable LINKVANE_AUTH."
        )
    url = normalise_url(text if has_scheme else f"https://{text}")
    if url is None or not re.fullmatch(r"\w[\w.-]*|[\da-f:.]*:.*", host_of(url)) or text[0] == "/":
        raise UsageError(
            f"{typed!r} is not a web address. Give one such as https://example.org/docs/, "
            "or use `linkvane import` for files."
        )
    return url


def asked_scope(url: str) -> str:
    """The folder that a start URL seems to name, before the site has responded."""
    return folder_of(folder_form(url))


def group_by_scope(urls: Iterable[str]) -> dict[str, list[str]]:
    """Start URLs by the outermost folder among them, which makes one source."""
    groups: dict[str, list[str]] = {}
    outer = None
    for url in sorted(dict.fromkeys(urls), key=asked_scope):
        if outer is None or not asked_scope(url).startswith(outer):
            outer = asked_scope(url)
        groups.setdefault(outer, []).append(url)
    return groups


def is_within(url: str, scope: str) -> bool:
    return url.startswith(scope) or url.partition("?")[0] == scope[:-1]


def as_in_scope(url: str, scope: str) -> str:
    """Sites link to themselves with the other scheme too, and with or without www."""
    if url.startswith(scope):
        return url
    respelled = spelled_like(url, scope)
    return respelled if is_within(respelled, scope) else url


def is_same_site(url: str, other: str) -> bool:
    """Whether a start URL may redirect there: to another scheme or port, www, or a subdomain."""
    one, two = host_of(url).removeprefix("www."), host_of(other).removeprefix("www.")
    return one == two or two.endswith(f".{one}") or (is_loopback(one) and is_loopback(two))


def final_scope(asked: str, url: str, links: Iterable[str]) -> str:
    """The scope, once the start URL has led to the page at `url`, which has these links."""
    moved = origin_of(url) + asked.removeprefix(origin_of(asked))
    if url.startswith(moved):
        return moved
    # `/guide` is a folder if pages lie below it, and otherwise one page of the folder above.
    below = asked_scope(url)
    return below if any(link.startswith(below) for link in links) else folder_of(url)


class Scope:
    def __init__(self, settings: CrawlSettings) -> None:
        self._include = [UrlPattern(text) for text in settings.include]
        self._exclude = [UrlPattern(text) for text in settings.exclude]

    def objection(self, url: str, scope: str) -> tuple[Reason, str | None] | None:
        if not is_within(url, scope):
            return Reason.OUT_OF_SCOPE, f"it is not below {scope}"
        for pattern in self._exclude:
            if pattern.matches(url):
                return Reason.EXCLUDED, f"by the pattern {pattern.text}"
        if self._include and not any(pattern.matches(url) for pattern in self._include):
            return Reason.NOT_INCLUDED, "it matches no include pattern"
        suffix = "?" not in url and _NOT_A_PAGE.search(url)
        if suffix and suffix[0].lower() not in EXTENSIONS:
            return Reason.FILE_TYPE, suffix[0]
        return None


class UrlPattern:
    """Text with `*` for anything and a final `$` for the end, or `re:` and an expression."""

    def __init__(self, text: str) -> None:
        self.text = text
        if text.startswith("re:"):
            expression = text.removeprefix("re:")
        else:
            *pieces, last = map(re.escape, text.removesuffix("$").split("*"))
            # Atomic groups keep the time linear however many stars there are.
            start = "^(?>[^/]*//[^/]*)" if text.startswith("/") else "^(?>[^/]*//)(?:.*?)"
            start = "^" if re.match("https?://", text) else start
            middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:])
            head = f"(?>{start}{pieces[0]}){middle}.*" if pieces else start
            expression = head + last + "$" * text.endswith("$")
        try:
            self._expression = re.compile(expression)
        except re.error as error:
            raise UsageError(f"The pattern {text!r} is no regular expression: {error}.") from error

    def matches(self, url: str) -> bool:
        return bool(self._expression.search(url) or self._expression.search(unquote(url)))
