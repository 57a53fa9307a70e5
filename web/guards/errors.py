"""Every failure becomes a status and one sentence, as JSON or as a page."""

import logging

from flask import Response, current_app, render_template, request
from werkzeug.exceptions import (
    BadRequest,
    HTTPException,
    InternalServerError,
    NotFound,
    ServiceUnavailable,
)

from crawler import LinkvaneError, NotFoundError, UsageError
from web.api.routes import wants_json
from web.guards.access import is_owner

log = logging.getLogger(__name__)


def answer_error(error: Exception) -> Response:
    failure = _as_http(error)
    response = current_app.make_response(failure.get_response())
    if wants_json():
        response.data = current_app.json.dumps({"error": failure.description})
        response.mimetype = "application/json"
    else:
        asks_for_token = response.www_authenticate.type == "bearer" and failure.code == 401
        template = "owner/sign_in.html" if asks_for_token else "error.html"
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
        # These messages name files and hosts, which are none of a visitor's business.
        log.warning("%s failed: %s", request.endpoint, error)
        return ServiceUnavailable(
            str(error) if is_owner() else "This is not available now. The server's log says why."
        )
    log.error("%s failed", request.endpoint, exc_info=error)
    return InternalServerError("Something went wrong. The server's log has the details.")
