"""Request parameters, declared once for both reading and the OpenAPI document."""

import re
from dataclasses import KW_ONLY, dataclass
from typing import Any

from flask import request

from crawler import UsageError
from web.proxies import unproxied

Json = dict[str, Any]

_YES = ("1", "true", "yes", "on")
_NO = ("0", "false", "no", "off", "")
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Parameter:
    name: str
    description: str
    _: KW_ONLY
    required: bool = False

    def schema(self) -> Json:
        raise NotImplementedError

    def given(self) -> list[str]:
        """The values in the query string, the form or the JSON body."""
        if (asked := unproxied(request)).method in ("GET", "HEAD"):
            values = asked.args.getlist(self.name) if self.name in asked.args else []
        elif request.is_json and (request.method != "DELETE" or request.data):
            values = self._in_json_body()
        else:
            values = request.form.getlist(self.name)
            if request.method == "DELETE":  # some clients and proxies send it with no body
                values = values or request.args.getlist(self.name)
        if self.required and not values:
            raise UsageError(f"The parameter '{self.name}' is missing. {self.description}.")
        return values

    def last(self) -> str:
        values = self.given()
        return values[-1] if values else ""

    def refuse(self, wanted: str, value: object) -> UsageError:
        return UsageError(f"The parameter '{self.name}' takes {wanted}, not {repr(value)[:80]}.")

    def _in_json_body(self) -> list[str]:
        value = _json_body().get(self.name)
        values = [] if value is None else value if isinstance(value, list) else [value]
        if not all(isinstance(item, str | int | float) for item in values):
            raise self.refuse("plain values", value)
        return [_SURROGATE.sub("\ufffd", str(item)) for item in values]


def _json_body() -> Json:
    try:
        body = request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise UsageError("The request's body is not a JSON object.")
    return body


@dataclass(frozen=True)
class Objects(Parameter):
    """A list in a JSON body, which its reader has to check."""

    def read(self) -> object:
        return _json_body().get(self.name)

    def schema(self) -> Json:
        return {"type": "array", "items": {"type": "object"}}


@dataclass(frozen=True)
class Text(Parameter):
    default: str = ""
    choices: tuple[str, ...] = ()

    def read(self) -> str:
        value = self.last() or self.default
        if self.choices and value not in self.choices:
            raise self.refuse(f"one of {', '.join(self.choices)}", value)
        return value

    def schema(self) -> Json:
        choices = {"enum": list(self.choices)} if self.choices else {}
        return {"type": "string", **choices, **({"default": self.default} if self.default else {})}


@dataclass(frozen=True)
class Texts(Parameter):
    """A parameter that may be repeated."""

    max_values: int = 50

    def read(self) -> list[str]:
        values = list(dict.fromkeys(filter(None, self.given())))
        if len(values) > self.max_values:
            raise self.refuse(f"at most {self.max_values} values", len(values))
        return values

    def schema(self) -> Json:
        return {"type": "array", "items": {"type": "string"}, "maxItems": self.max_values}


@dataclass(frozen=True)
class Count(Parameter):
    default: int
    minimum: int
    maximum: int

    def read(self) -> int:
        if not (text := self.last().strip()):
            return self.default
        if not re.fullmatch("[0-9]{1,18}", text) or not self.minimum <= int(text) <= self.maximum:
            raise self.refuse(f"a whole number from {self.minimum} to {self.maximum}", text)
        return int(text)

    def schema(self) -> Json:
        limits = {"minimum": self.minimum, "maximum": self.maximum}
        return {"type": "integer", "default": self.default, **limits}


@dataclass(frozen=True)
class Switch(Parameter):
    default: bool = False

    def read(self) -> bool:
        if not self.given():
            return self.default
        text = self.last().lower()
        if text not in _YES + _NO:
            raise self.refuse("true or false (or 1 or 0)", text)
        return text in _YES

    def schema(self) -> Json:
        return {"type": "boolean", "default": self.default}
