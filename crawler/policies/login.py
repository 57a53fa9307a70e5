"""Logins and cookies. Each goes to one origin only, and none is ever stored or shown."""

import base64
import os
import re
import time
from collections import defaultdict
from collections.abc import Iterable
from http.cookiejar import http2time  # type: ignore[attr-defined]
from typing import NamedTuple

from crawler.errors import UsageError
from crawler.formats.user_files import read_text_file
from crawler.settings import CrawlSettings
from crawler.urls import host_of, origin_of, path_of

AUTH_VARIABLE = "LINKVANE_AUTH"
HEADER_VARIABLE = "LINKVANE_HEADER"
COOKIES_VARIABLE = "LINKVANE_COOKIES"
MAX_COOKIES = 100

_HEADER = re.compile(r"([\w!#$%&'*+.^`|~-]+):[ \t]*([^\x00-\x1f]+)", re.ASCII)
_LOGOUT = re.compile(
    r"[/=?](?:log|sign)[-_]?(?:out|off)(?:\.(?:php|aspx?|jsp|do|action))?(?:[/?&]|$)", re.IGNORECASE
)


def is_logout(url: str) -> bool:
    """Following such a link would end the session that the user has lent to the crawl."""
    return bool(_LOGOUT.search(url, len(origin_of(url))))


def has_login_form(html: str) -> bool:
    if "password" not in html.lower():
        return False
    from bs4 import BeautifulSoup, ParserRejectedMarkup

    try:
        return bool(BeautifulSoup(html, "lxml").select_one("input[type=password i]"))
    except ParserRejectedMarkup:
        return False


class _Cookie(NamedTuple):
    domain: str
    subdomains: bool
    path: str
    secure: bool
    name: str
    value: str

    def is_for(self, origin: str) -> bool:
        host = host_of(f"{origin}/")
        in_domain = host == self.domain or (self.subdomains and host.endswith(f".{self.domain}"))
        return in_domain and (origin.startswith("https:") or not self.secure)


class Login:
    """The user's credentials for the start URLs' origins, and the cookies that sites set."""

    def __init__(self, start_urls: Iterable[str], settings: CrawlSettings) -> None:
        typed = {origin_of(url) for url in start_urls}
        headers = _read_headers(settings.login_file)
        if headers and len(typed) > 1:
            raise UsageError(
                "A login is for one origin, and these start URLs have several. "
                "Crawl the site that needs it in a command of its own."
            )
        # Moving up to https on the same host is the one redirect that a login survives.
        origins = typed | {origin.replace("http:", "https:", 1) for origin in typed}
        self._headers = dict.fromkeys(origins, headers)
        self._cookies: dict[str, dict[tuple[str, str], str]] = defaultdict(dict)
        path = settings.cookies_file or os.environ.get(COOKIES_VARIABLE)
        for cookie in _read_cookies(path) if path else ():
            for origin in filter(cookie.is_for, origins):
                self._cookies[origin][cookie.path, cookie.name] = cookie.value
        if path and not self._cookies:
            raise UsageError(
                f"{path} has no unexpired cookie for {min(typed)}. Log in and export it again."
            )
        self.is_given = bool(headers or path)

    def headers_for(self, url: str) -> dict[str, str]:
        origin = origin_of(url)
        headers = dict(self._headers.get(origin, ()))
        if origin in self._cookies:
            path = path_of(url) + "/"
            cookies = [
                f"{name}={value}"
                for (below, name), value in self._cookies[origin].items()
                if path.startswith(below.rstrip("/") + "/")
            ]
            if cookies:
                headers["Cookie"] = "; ".join(filter(None, [headers.get("Cookie"), *cookies]))
        return headers

    def remember(self, url: str, set_cookie_headers: Iterable[str]) -> None:
        for header in set_cookie_headers:
            pair, *rest = header.split(";")
            name, _, value = (part.strip() for part in pair.partition("="))
            options = {k.strip().lower(): v.strip() for k, _, v in (o.partition("=") for o in rest)}
            key = (options.get("path") or path_of(url).rpartition("/")[0] or "/", name)
            jar = self._cookies[origin_of(url)]
            if _has_expired(options):
                jar.pop(key, None)
            elif name and pair.isprintable() and (key in jar or len(jar) < MAX_COOKIES):
                jar[key] = value


def _has_expired(options: dict[str, str]) -> bool:
    if "max-age" in options:
        return options["max-age"].startswith("-") or options["max-age"] == "0"
    expires = http2time(options["expires"]) if "expires" in options else None
    return expires is not None and expires < time.time()


def _read_headers(login_file: str | None) -> dict[str, str]:
    headers: dict[str, str] = {}
    if auth := os.environ.get(AUTH_VARIABLE):
        headers |= _basic(auth, AUTH_VARIABLE)
    for line in filter(str.strip, os.environ.get(HEADER_VARIABLE, "").splitlines()):
        headers |= _header(line, HEADER_VARIABLE)
    if login_file:
        lines = [line.strip() for line in read_text_file(login_file).splitlines()]
        lines = [line for line in lines if line and not line.startswith("#")]
        if not lines:
            raise UsageError(f"{login_file} is empty. Write user:password or Name: value in it.")
        for line in lines:
            is_header = re.match(r"[^:\s]+:\s", line)
            headers |= _header(line, login_file) if is_header else _basic(line, login_file)
    return headers


def _basic(login: str, place: str) -> dict[str, str]:
    if ":" not in login:
        raise UsageError(f"The login in {place} has to have the form user:password.")
    token = base64.b64encode(login.encode("utf-8", "surrogateescape")).decode()
    return {"Authorization": f"Basic {token}"}


def _header(line: str, place: str) -> dict[str, str]:
    header = _HEADER.fullmatch(line.strip())
    if not header:
        raise UsageError(f"The header in {place} has to have the form Name: value.")
    return {header[1].title(): header[2]}


def _read_cookies(path: str) -> Iterable[_Cookie]:
    """A cookies.txt file, as browsers' extensions, curl and wget write it."""
    for number, line in enumerate(read_text_file(path).splitlines(), 1):
        line = line.strip().removeprefix("#HttpOnly_")
        if not line or line.startswith("#"):
            continue
        fields = [*line.split(None, 6), ""]
        if len(fields) < 7 or not re.fullmatch(r"-?\d+(?:\.\d*)?", fields[4]):
            raise UsageError(
                f"Line {number} of {path} is not a cookie. A cookies.txt file has seven fields on "
                "a line: domain, subdomains, path, secure, expiry, name and value."
            )
        domain, subdomains, below, secure, expiry, name, value = fields[:7]
        if not 0 < int(expiry.partition(".")[0] or 0) < time.time():
            host = re.sub(r"(?<=\w):\d+$", "", domain.lstrip(".").lower())
            wide = subdomains.upper() == "TRUE" or domain.startswith(".")
            yield _Cookie(host, wide, below, secure.upper() == "TRUE", name, value)
