"""The way into the owner's pages, and the guard before them."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from web.guards.access import is_owner_token, require_owner, sign_in, sign_out
from web.views.owner import judging, queries, sites

routes = Blueprint("owner", __name__)
for views in (sites, judging, queries):
    routes.register_blueprint(views.routes)


@routes.before_request
def guard() -> ResponseReturnValue | None:
    if request.endpoint == "owner.sites.overview" and "token" in request.args:
        return enter()
    if request.endpoint != "owner.enter":
        require_owner()
    return None


@routes.post("/owner/sign-in")
def enter() -> ResponseReturnValue:
    """Trade the token for a cookie, and leave it out of the address bar."""
    if not is_owner_token(request.values.get("token", "")):
        return render_template("owner/sign_in.html", wrong=True), 403
    response = redirect(url_for("owner.sites.overview"), 303)
    sign_in(response)
    return response


@routes.post("/owner/sign-out")
def leave() -> ResponseReturnValue:
    response = redirect(url_for("search.results"), 303)
    sign_out(response)
    return response
