"""The owner's style sheet and logo."""

from flask import Blueprint, Response, current_app, request
from werkzeug.exceptions import NotFound

from web.site import current_site
from web.theme import Asset

routes = Blueprint("theme", __name__)


@routes.get("/theme.css")
def style() -> Response:
    return send_asset(current_site().theme.style)


@routes.get("/logo")
def logo() -> Response:
    return send_asset(current_site().theme.logo)


def send_asset(asset: Asset | None) -> Response:
    if asset is None:
        raise NotFound("linkvane.toml sets no such file.")
    response = Response(asset.data, mimetype=asset.media_type)
    response.cache_control.max_age = current_app.get_send_file_max_age(None)
    response.set_etag(asset.version)
    response.make_conditional(request)
    return response
