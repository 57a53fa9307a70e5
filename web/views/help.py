"""The query syntax, for visitors."""

from flask import Blueprint

from web.api.parameters import Json
from web.api.routes import api, page

SYNTAX = {
    "vector space": "Pages with either word; those with both come first",
    '"vector space"': "The exact phrase",
    '"vector model"~3': "The words within three steps of that phrase",
    "+vector space": "Pages that must have “vector”",
    "vector -space": "Pages with “vector” and without “space”",
    "(cat OR dog) AND food": "Either animal, and “food”",
    "title:install": "The word in the title; also heading:, body: and anchor:",
    "config*": "Words that start with “config”",
    "colour~": "Words that are spelt nearly the same",
    "vector^3 space": "“vector” counts three times as much",
    "site:example.org": "Pages on that host",
    "path:/guide/": "Pages in that folder",
    "lang:de": "Pages in that language",
    "type:pdf": "Files of that type",
    "date:[2023 TO 2024]": "Pages from those years",
}

routes = Blueprint("help", __name__)


@page(routes, "/help", "help.html")
@api(routes, "/help", "Help")
def syntax() -> Json:
    """Examples of the query syntax."""
    return {"syntax": [{"example": text, "meaning": means} for text, means in SYNTAX.items()]}
