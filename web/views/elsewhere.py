"""What other sites and programs use: the dialog, OpenSearch, Atom and the OpenAPI document."""

import re

from flask import Blueprint, Response, current_app, render_template

from web.api.openapi import openapi_document
from web.api.parameters import Json
from web.presentation.text import iso_time
from web.site import current_site
from web.views.search import search

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

routes = Blueprint("elsewhere", __name__)


@routes.get("/dialog.js")
def dialog_script() -> Response:
    return current_app.send_static_file("js/dialog.js")


@routes.get("/opensearch.xml")
def opensearch() -> Response:
    return _xml("feeds/opensearch.xml", "application/opensearchdescription+xml")


@routes.get("/search.atom")
def atom() -> Response:
    built = iso_time(current_site().searcher().index.built)
    return _xml("feeds/results.xml", "application/atom+xml", answer=search(), updated=built)


@routes.get("/api/openapi.json")
def openapi() -> Json:
    """This document."""
    return openapi_document()


def _xml(template: str, media_type: str, **context: object) -> Response:
    return Response(_NOT_IN_XML.sub(" ", render_template(template, **context)), mimetype=media_type)
