"""Response headers: what a page may load, who may cache it, and which sites may read it."""

from flask import Response, request

from web.site import current_site

CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'none'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
"""For the evaluation report, which is one file with its styles inside and no script."""
_PRIVATE_AREAS = ("owner", "profile")


def add_headers(response: Response) -> Response:
    headers = response.headers
    headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    if (request.blueprint or "").partition(".")[0] in _PRIVATE_AREAS:
        headers["Cache-Control"] = "no-store"
    else:
        headers.setdefault("Cache-Control", "private, no-cache")
        _allow_listed_origin(response)
    return response


def _allow_listed_origin(response: Response) -> None:
    allowed = current_site().settings.allow_origins
    if not allowed:
        return
    response.vary.add("Origin")
    if "*" in allowed or request.origin in allowed:
        response.access_control_allow_origin = "*" if "*" in allowed else request.origin
        if request.method == "OPTIONS":
            response.headers["Access-Control-Allow-Headers"] = "Authorization"
