"""The Flask application: its views, the headers of every response, and its error pages."""

import logging

from flask import Flask, Response, current_app, g, render_template, request
from werkzeug.exceptions import (
    BadRequest,
    HTTPException,
    InternalServerError,
    NotFound,
    ServiceUnavailable,
)
from werkzeug.middleware.proxy_fix import ProxyFix

from crawler import LinkvaneError, NotFoundError, UsageError
from web.access import guard_request, is_owner
from web.api.routes import wants_json
from web.presentation.templating import prepare_templates
from web.site import Site, current_site
from web.views import compare, integrations, links, owner, pages, profile, search, theme

STATIC_SECONDS = 600
CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_PRIVATE_AREAS = ("owner", "profile")

log = logging.getLogger(__name__)


def create_app(site: Site) -> Flask:
    app = Flask("web")
    app.extensions["site"] = site
    app.config["SEND_FILE_MAX_AGE_DEFAULT"] = STATIC_SECONDS
    app.json.sort_keys = False  # type: ignore[attr-defined]
    prepare_templates(app, site.theme.templates)

    app.before_request(site.metrics.start_request)
    app.before_request(guard_request)
    app.after_request(site.metrics.finish_request)
    app.after_request(add_headers)
    app.register_error_handler(Exception, answer_error)

    for views in (search, compare, pages, links, integrations, theme):
        app.register_blueprint(views.routes)
    app.register_blueprint(search.help_routes)
    if site.profiles:
        app.register_blueprint(profile.routes)
    if site.store_location:
        app.register_blueprint(owner.routes)

    if hops := site.settings.proxies:
        # Each proxy adds to X-Forwarded-For, but overwrites or passes on the other headers.
        app.wsgi_app = ProxyFix(  # type: ignore[method-assign]
            app.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_prefix=1
        )
    return app


def add_headers(response: Response) -> Response:
    headers = response.headers
    headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    if "language" in g:
        headers["Content-Language"] = g.language.code
    if "language" in g or request.blueprint == "search":
        headers.add("Vary", "Accept-Language")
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


def answer_error(error: Exception) -> Response:
    failure = _as_http(error)
    response = current_app.make_response(failure.get_response())
    if wants_json():
        response.data = current_app.json.dumps({"error": failure.description})
        response.mimetype = "application/json"
    else:
        asks_for_token = response.www_authenticate.type == "bearer" and failure.code == 401
        can_sign_in = asks_for_token and current_site().store_location
        template = "owner/sign_in.html" if can_sign_in else "error.html"
        response.data = render_template(template, failure=failure)
    return response


def _as_http(error: Exception) -> HTTPException:
    if isinstance(error, HTTPException):
        return error
    if isinstance(error, UsageError):
        return BadRequest(str(error))
    if isinstance(error, NotFoundError):
        return NotFound(str(error))
    if isinstance(error, LinkvaneError):
        # These messages name files and hosts, so only the owner sees them.
        log.warning("%s failed: %s", request.endpoint, error)
        return ServiceUnavailable(
            str(error) if is_owner() else "This is not available now. The server's log says why."
        )
    log.error("%s failed", request.endpoint, exc_info=error)
    return InternalServerError("Something went wrong. The server's log has the details.")
