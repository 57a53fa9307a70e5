"""Adds the login and the cookies that belong to a request's origin."""

from scrapy import Request
from scrapy.http import Response

from crawler.fetch.messages import Purpose, context_of, text_headers
from crawler.fetch.spider import Component
from crawler.urls import origin_of


class LoginMiddleware(Component):
    """It runs last and takes its headers off again, so no copy of a request carries them away."""

    def process_request(self, request: Request) -> None:
        if not _is_third_party(request) and (headers := self.spider.login.headers_for(request.url)):
            request.meta["linkvane_login_headers"] = list(headers)
            for name, value in headers.items():
                request.headers[name] = value.encode("utf-8", "surrogateescape")

    def process_response(self, request: Request, response: Response) -> Response:
        _remove_login(request)
        if b"Set-Cookie" in response.headers and not _is_third_party(request):
            cookies = text_headers(response.headers).getall("Set-Cookie", ())
            self.spider.login.remember(request.url, cookies)
        return response

    def process_exception(self, request: Request, exception: Exception) -> None:
        _remove_login(request)


def _remove_login(request: Request) -> None:
    for name in request.meta.pop("linkvane_login_headers", ()):
        request.headers.pop(name, None)


def _is_third_party(request: Request) -> bool:
    """Whether a page's script asks another origin, where it must not act as the user."""
    context = context_of(request)
    if not context or context.purpose is not Purpose.RESOURCE:
        return False
    return origin_of(request.url) != origin_of(context.attempt.lease.url)
