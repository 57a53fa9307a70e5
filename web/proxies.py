"""The objects behind Flask's proxies, for code that runs many times in a request."""

from typing import TypeVar

Target = TypeVar("Target")


def unproxied(proxy: Target) -> Target:
    """An attribute takes ten times as long to read through `request`, `g` or `current_app`."""
    target: Target = proxy._get_current_object()  # type: ignore[attr-defined]
    return target
