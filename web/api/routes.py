"""Decorators that serve a view as a page or as JSON, and the OpenAPI document of those routes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

from flask import Blueprint, current_app, render_template, request

from web.api.parameters import Json, Parameter
from web.api.schemas import SCHEMAS, ref
from web.site import current_site

View = TypeVar("View", bound=Callable[[], Json])
JSON_SUFFIX = "_json"
_HEALTH = {"integrations.alive": ["200"], "integrations.ready": ["200", "503"]}


@dataclass(frozen=True)
class Operation:
    """A JSON route's view function, with what the OpenAPI document says about it."""

    view: Callable[[], Json]
    answer: str
    parameters: Sequence[Parameter]

    def __call__(self) -> Json:
        return self.view()


def api(
    routes: Blueprint, path: str, answer: str, *parameters: Parameter, method: str = "GET"
) -> Callable[[View], View]:
    """Serve the view's answer at /api + `path`. `answer` names its schema."""

    def register(view: View) -> View:
        operation = Operation(view, answer, parameters)
        routes.add_url_rule("/api" + path, view.__name__ + JSON_SUFFIX, operation, methods=[method])
        return view

    return register


def page(
    routes: Blueprint, path: str, template: str, *, blank_without: Parameter | None = None
) -> Callable[[View], View]:
    """Serve the view's answer in a template, as `answer`; None while the page's form is blank."""

    def register(view: View) -> View:
        def render() -> Any:
            blank = blank_without and not request.args.get(blank_without.name, "").strip()
            return render_template(template, answer=None if blank else view())

        routes.add_url_rule(path, view.__name__, render)
        return view

    return register


def wants_json() -> bool:
    return request.path.startswith("/api/")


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
    if method == "POST" or (method == "DELETE" and operation.parameters):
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
