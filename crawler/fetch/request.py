"""Scrapy's request and response, with typed fields in place of keys in `meta`."""

from typing import Any

from scrapy import Request
from scrapy.http import Response

from crawler.responses.response import Attempt, HttpResponse
from crawler.urls import origin_of


class VisitRequest(Request):
    def __init__(
        self,
        url: str,
        visit: Attempt,
        max_bytes: int,
        *,
        is_page: bool = False,
        is_robots: bool = False,
        **options: Any,
    ) -> None:
        meta = {"verbatim_url": True, "download_slot": origin_of(url)}
        super().__init__(url.partition("#")[0], meta=meta, dont_filter=True, **options)
        self.visit = visit
        self.max_bytes = max_bytes
        self.is_page = is_page
        self.is_robots = is_robots
        self.extra_headers: dict[str, str] = {}


class VisitResponse(Response):
    def __init__(self, answer: HttpResponse) -> None:
        super().__init__(answer.url, answer.status, body=answer.body)
        self.answer = answer
