"""Who may do what: the visitors' password, the owner's token, cookies and cross-site writes."""

import hashlib
import hmac
import re
import secrets
from urllib.parse import urlsplit

from flask import after_this_request, g, request
from itsdangerous import BadSignature, TimestampSigner
from werkzeug import Response
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from web.proxies import unproxied
from web.records.profiles import VOTE_LIFETIME_SECONDS
from web.settings import PASSWORD_VARIABLE
from web.site import current_site

SESSION_SECONDS = 14 * 24 * 3600
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_READS = ("GET", "HEAD", "OPTIONS")
_NEED_NO_PASSWORD = (
    "integrations.alive",
    "integrations.ready",
    "static",
    "integrations.dialog_script",
)
_VISITORS_AREAS = ("search", "help", "profile", "theme")
_VISITORS_ENDPOINTS = (*_NEED_NO_PASSWORD, "integrations.opensearch", "integrations.atom")
VISITOR_COOKIE = "linkvane_visitor"


def guard_request() -> None:
    """Runs before every view."""
    _require_password()
    _refuse_rebinding()
    g.admitted = True
    if current_site().settings.visitors_only and not _is_open_to_visitors():
        require_owner()
    if request.method not in _READS:
        _refuse_other_sites()
        current_site().limits.writes.spend(request.remote_addr)
    elif request.args and request.endpoint not in (*_NEED_NO_PASSWORD, "theme.style", "theme.logo"):
        current_site().limits.searches.spend(request.remote_addr)


def require_owner() -> None:
    """A bearer token needs no CSRF token, because a browser never adds one by itself."""
    if _has_owner_bearer():
        return
    if not has_owner_session():
        raise Unauthorized(
            "This needs the owner's token, which `linkvane serve` prints when it starts.",
            www_authenticate=WWWAuthenticate("bearer"),
        )
    if request.method not in _READS and not _same(request.form.get("csrf", ""), csrf_token()):
        raise Forbidden("The form's CSRF token is missing or old. Reload the page and try again.")


def sees_everything() -> bool:
    """Whether the research tools are open to this request."""
    if "sees_everything" not in (kept := unproxied(g)):
        kept.sees_everything = False  # for the error page, if too many wrong tokens end the request
        kept.sees_everything = not current_site().settings.visitors_only or is_owner()
    return bool(kept.sees_everything)


def is_owner() -> bool:
    return has_owner_session() or _has_owner_bearer()


def is_owner_token(guess: str) -> bool:
    return _is_secret(guess.strip(), current_site().secrets.owner_token)


def csrf_token() -> str:
    return _derived("csrf " + request.cookies.get(_session_cookie(), ""))


def sign_in(response: Response) -> None:
    set_cookie(response, _session_cookie(), _signer().sign("owner").decode(), SESSION_SECONDS)


def sign_out(response: Response) -> None:
    set_cookie(response, _session_cookie(), "", 0)


def set_cookie(response: Response, name: str, value: str, seconds: int) -> None:
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        path=request.script_root or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )


def _is_open_to_visitors() -> bool:
    """A route that is not named here is the owner's. The owner's own pages guard themselves."""
    area = (request.blueprint or "").partition(".")[0]
    return (
        area in (*_VISITORS_AREAS, "owner")
        or request.endpoint in (*_VISITORS_ENDPOINTS, None)
        or request.method == "OPTIONS"
    )


def _require_password() -> None:
    password = current_site().secrets.visitor_password
    if not password or request.endpoint in _NEED_NO_PASSWORD or request.method == "OPTIONS":
        return
    given = request.authorization
    if given and given.type == "basic" and _is_secret(given.password or "", password):
        return
    if not is_owner():
        raise Unauthorized(
            "This site needs a password. Any user name will do.",
            www_authenticate=WWWAuthenticate("basic", {"realm": "Search", "charset": "UTF-8"}),
        )


def _refuse_rebinding() -> None:
    """Any web page can point its own host name at 127.0.0.1, and then read what is served there."""
    site = current_site()
    if (
        site.secrets.visitor_password
        or site.settings.proxies
        or site.settings.host not in _LOOPBACK
    ):
        return
    searcher = site.index.searcher()
    if (
        searcher
        and searcher.index.used_login
        and urlsplit(request.host_url).hostname not in _LOOPBACK
    ):
        raise Forbidden(
            "These pages were crawled with a login, so they are served only at 127.0.0.1 or "
            f"localhost. For other addresses, set {PASSWORD_VARIABLE} or --proxies."
        )


def _refuse_other_sites() -> None:
    if fetch_site := request.headers.get("Sec-Fetch-Site"):
        foreign = fetch_site not in ("same-origin", "none")
    else:
        foreign = bool(request.origin) and str(request.origin).partition("//")[2] != request.host
    if foreign and not _is_click_in_the_dialog():
        raise Forbidden("A page of another site may not change anything here.")


def _is_click_in_the_dialog() -> bool:
    """A site that may show the results may also say which of them was opened."""
    allowed = current_site().settings.allow_origins
    return request.endpoint == "search.click_json" and ("*" in allowed or request.origin in allowed)


def _has_owner_bearer() -> bool:
    given = request.authorization
    return given is not None and given.type == "bearer" and is_owner_token(given.token or "")


def has_owner_session() -> bool:
    if not request.cookies:
        return False
    try:
        _signer().unsign(request.cookies.get(_session_cookie(), ""), max_age=SESSION_SECONDS)
    except BadSignature:
        return False
    return True


def _is_secret(guess: str, secret: str) -> bool:
    """After too many wrong guesses even a right one is refused, so that guessing cannot go on."""
    guesses = current_site().limits.wrong_guesses
    guesses.check(request.remote_addr)
    if _same(guess, secret):
        return True
    guesses.spend(request.remote_addr)
    return False


def _same(one: str, other: str) -> bool:
    return hmac.compare_digest(one.encode(errors="replace"), other.encode(errors="replace"))


def _signer() -> TimestampSigner:
    return TimestampSigner(_derived("session"), digest_method=hashlib.sha256)


def _session_cookie() -> str:
    """Browsers share cookies between ports, so each token gets a cookie of its own name."""
    return "linkvane_owner_" + _derived("cookie")[:8]


def _derived(purpose: str) -> str:
    token = current_site().secrets.owner_token
    return hmac.digest(token.encode(), purpose.encode(), "sha256").hex()


def visitor_id() -> str | None:
    """The random id in the cookie that a visitor gets with their first vote."""
    value = request.cookies.get(VISITOR_COOKIE, "")
    return value if re.fullmatch("[0-9a-f]{32}", value) else None


def remember_visitor() -> str:
    visitor = visitor_id() or secrets.token_hex(16)
    _send_visitor_cookie(visitor, VOTE_LIFETIME_SECONDS)
    return visitor


def forget_visitor() -> None:
    _send_visitor_cookie("", 0)


def _send_visitor_cookie(value: str, seconds: int) -> None:
    @after_this_request
    def add_cookie(response: Response) -> Response:
        set_cookie(response, VISITOR_COOKIE, value, seconds)
        return response
