"""The anonymous cookie of a visitor who has a profile. It is set at their first mark."""

import re
import secrets

from flask import Response, after_this_request, request

from web.guards.access import set_cookie
from web.records.marks import LIFETIME_SECONDS

COOKIE = "linkvane_visitor"


def visitor_id() -> str | None:
    value = request.cookies.get(COOKIE, "")
    return value if re.fullmatch("[0-9a-f]{32}", value) else None


def remember_visitor() -> str:
    visitor = visitor_id() or secrets.token_hex(16)
    _send(visitor, LIFETIME_SECONDS)
    return visitor


def forget_visitor() -> None:
    _send("", 0)


def _send(value: str, seconds: int) -> None:
    @after_this_request
    def add_cookie(response: Response) -> Response:
        set_cookie(response, COOKIE, value, seconds)
        return response
