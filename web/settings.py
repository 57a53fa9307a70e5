"""What the owner decides about the site: the `[serve]` table, and two secrets."""

import os
import re
import secrets
from dataclasses import dataclass, field

from crawler import UsageError
from web.colours import checked_palette

TOKEN_VARIABLE = "LINKVANE_OWNER_TOKEN"
PASSWORD_VARIABLE = "LINKVANE_VISITOR_PASSWORD"
MIN_TOKEN_LENGTH = 16

_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
_SPAN = re.compile(r"(\d+(?:\.\d+)?)([smhdw])")
_ORIGIN = re.compile(r"(https?)://([a-z0-9._-]+|\[[0-9a-f:]+\])(?::(\d+))?/?")
_RANGES = {
    "port": (0, 65535),
    "workers": (0, 256),
    "proxies": (0, 10),
    "writes_per_minute": (0, 1_000_000),
    "searches_per_minute": (0, 1_000_000),
}


@dataclass(frozen=True)
class WebSettings:
    host: str = "127.0.0.1"
    port: int = 8000
    workers: int = 0
    title: str = ""
    proxies: int = 0
    read_only: bool = False
    recrawl_every: str = ""
    profiles: bool = False
    log_queries: bool = False
    allow_origins: tuple[str, ...] = ()
    writes_per_minute: int = 60
    searches_per_minute: int = 0
    visitors_only: bool = False
    models: tuple[str, ...] = ()
    logo_file: str = ""
    style_file: str = ""
    templates_folder: str = ""
    colours: dict[str, str] = field(default_factory=dict, hash=False)
    dark_colours: dict[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name, (lowest, highest) in _RANGES.items():
            value = getattr(self, name)
            if type(value) is not int or not lowest <= value <= highest:
                raise UsageError(
                    f"{name} takes a whole number from {lowest} to {highest}, not {value!r}."
                )
        if self.recrawl_seconds and self.read_only:
            raise UsageError("A read-only server cannot crawl: drop recrawl_every or read_only.")
        object.__setattr__(self, "allow_origins", tuple(map(_origin, self.allow_origins)))
        for name in ("colours", "dark_colours"):
            object.__setattr__(self, name, checked_palette(name, getattr(self, name)))

    @property
    def recrawl_seconds(self) -> float | None:
        if not self.recrawl_every:
            return None
        text = str(self.recrawl_every).lower().replace(" ", "")
        seconds = sum(float(count) * _UNIT_SECONDS[unit] for count, unit in _SPAN.findall(text))
        if _SPAN.sub("", text) or seconds < 1:
            raise UsageError(
                "recrawl_every takes a second or more, written like 90s, 30m, 6h, 1d or 2w, "
                f"not {self.recrawl_every!r}."
            )
        return seconds


def _origin(text: str) -> str:
    """The origin as a browser spells it in its Origin header."""
    if text == "*":
        return text
    match = _ORIGIN.fullmatch(text.strip().lower())
    if not match:
        raise UsageError(
            f"{text!r} is no origin. Give a scheme and a host with no path, "
            "such as https://docs.example.org, or * for every site."
        )
    scheme, host, port = match.groups()
    implied = port is None or (scheme, port) in (("http", "80"), ("https", "443"))
    return f"{scheme}://{host}" if implied else f"{scheme}://{host}:{port}"


@dataclass(frozen=True)
class Secrets:
    """Read from the environment, so that they stand in no settings file or process list."""

    owner_token: str = field(repr=False)
    visitor_password: str = field(default="", repr=False)

    @classmethod
    def from_environment(cls) -> "Secrets":
        token = os.environ.get(TOKEN_VARIABLE, "").strip() or secrets.token_urlsafe(24)
        if len(token) < MIN_TOKEN_LENGTH:
            raise UsageError(
                f"{TOKEN_VARIABLE} is easy to guess. Give it {MIN_TOKEN_LENGTH} characters or "
                "more, or unset it to get a random token."
            )
        return cls(token, os.environ.get(PASSWORD_VARIABLE, ""))
