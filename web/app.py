"""The Flask application: views, guards and template helpers, put together."""

from flask import Flask
from werkzeug.middleware.proxy_fix import ProxyFix

from web.guards.access import guard_request
from web.guards.errors import answer_error
from web.guards.headers import add_headers
from web.presentation.templating import prepare_templates
from web.site import Site
from web.views import compare, elsewhere, health, help, links, pages, profile, search
from web.views.owner import area

STATIC_SECONDS = 600


def create_app(site: Site) -> Flask:
    app = Flask("web")
    app.extensions["site"] = site
    app.config["SEND_FILE_MAX_AGE_DEFAULT"] = STATIC_SECONDS
    app.json.sort_keys = False  # type: ignore[attr-defined]
    prepare_templates(app)

    app.before_request(site.metrics.start_request)
    app.before_request(guard_request)
    app.after_request(site.metrics.finish_request)
    app.after_request(add_headers)
    app.register_error_handler(Exception, answer_error)

    for views in (search, compare, pages, links, help, elsewhere, health):
        app.register_blueprint(views.routes)
    if site.profiles:
        app.register_blueprint(profile.routes)
    if site.store_location:
        app.register_blueprint(area.routes)

    if hops := site.settings.proxies:
        # Each proxy adds to X-Forwarded-For, but overwrites or passes on the other headers.
        app.wsgi_app = ProxyFix(  # type: ignore[method-assign]
            app.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_prefix=1
        )
    return app
