"""Adds the login and the cookies that belong to a request's origin."""

from crawler.fetch.middlewares.base import Middleware
from crawler.fetch.request import VisitRequest, VisitResponse


class LoginMiddleware(Middleware):
    def process_request(self, request: VisitRequest) -> None:
        request.extra_headers |= self.spider.login.headers_for(request.url)

    def process_response(self, request: VisitRequest, response: VisitResponse) -> VisitResponse:
        self.spider.login.remember(request.url, response.answer.headers.getall("Set-Cookie", ()))
        return response
