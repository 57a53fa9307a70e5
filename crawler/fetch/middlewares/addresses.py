"""Finds out whether a crawl begins on a public address. The client then holds it to that."""

from crawler.fetch.middlewares.base import Middleware
from crawler.fetch.request import VisitRequest


class AddressMiddleware(Middleware):
    async def process_request(self, request: VisitRequest) -> None:
        visit = request.visit
        if visit.public is None:
            visit.public = await self.spider.client.is_on_public_address(visit.lease.url)
