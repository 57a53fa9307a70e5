"""The OpenAPI document, made from the routes that this server has."""

from importlib.metadata import version

from flask import current_app, request

from web.api.parameters import Json
from web.api.routes import JSON_SUFFIX, Operation
from web.api.schemas import SCHEMAS, ref
from web.site import current_site

_HEALTH = {"health.alive": ["200"], "health.ready": ["200", "503"]}


def openapi_document() -> Json:
    paths: dict[str, Json] = {}
    for rule in current_app.url_map.iter_rules():
        view = current_app.view_functions[rule.endpoint]
        (method,) = set(rule.methods or ()) - {"HEAD", "OPTIONS"}
        if isinstance(view, Operation):
            paths.setdefault(rule.rule, {})[method.lower()] = _describe(view, rule.endpoint, method)
        elif rule.endpoint in _HEALTH:
            answers = {status: _answer("Health") for status in _HEALTH[rule.endpoint]}
            health: Json = {"summary": view.__doc__, "responses": answers, "security": []}
            paths[rule.rule] = {"get": health}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "linkvane",
            "version": version("linkvane"),
            "description": "Later versions may add keys to any answer.",
        },
        "servers": [{"url": request.script_root or "/"}],
        "security": [{"visitor": []}] if current_site().secrets.visitor_password else [],
        "paths": paths,
        "components": {
            "schemas": SCHEMAS,
            "securitySchemes": {
                "owner": {"type": "http", "scheme": "bearer"},
                "visitor": {"type": "http", "scheme": "basic"},
            },
        },
    }


def _describe(operation: Operation, endpoint: str, method: str) -> Json:
    described: Json = {
        "operationId": endpoint.removesuffix(JSON_SUFFIX).replace(".", "_"),
        "summary": operation.view.__doc__,
        "responses": {"200": _answer(operation.answer), "default": _answer("Error")},
    }
    if endpoint.startswith("owner."):
        described["security"] = [{"owner": []}]
    if method == "POST":
        body = {
            "type": "object",
            "properties": {
                each.name: each.schema() | {"description": each.description}
                for each in operation.parameters
            },
            "required": [each.name for each in operation.parameters if each.required],
        }
        media_types = ("application/json", "application/x-www-form-urlencoded")
        described["requestBody"] = {"content": {kind: {"schema": body} for kind in media_types}}
    else:
        described["parameters"] = [
            {
                "name": each.name,
                "in": "query",
                "description": each.description,
                "required": each.required,
                "schema": each.schema(),
            }
            for each in operation.parameters
        ]
    return described


def _answer(name: str) -> Json:
    return {"description": name, "content": {"application/json": {"schema": ref(name)}}}
