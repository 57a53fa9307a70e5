"""Decorators that put one view function behind a page, a JSON route, or both."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from flask import Blueprint, render_template, request

from web.api.parameters import Json, Parameter

View = TypeVar("View", bound=Callable[[], Json])
JSON_SUFFIX = "_json"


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
