"""Scrapy's redirects, for the requests that the frontier does not track.

A page's redirect goes back to the frontier instead, so that its target is checked against the
scope, fetched once however many addresses lead there, and not forgotten after a kill.
"""

from scrapy import Request
from scrapy.downloadermiddlewares import redirect
from scrapy.exceptions import IgnoreRequest
from scrapy.http import Response

from crawler.fetch.messages import Purpose, context_of, plain
from crawler.policies import robots, traps
from crawler.urls import normalise_url, origin_of

MAX_REDIRECTS = {
    # Only to itself, as to set a cookie: the frontier cannot hold one URL twice.
    Purpose.LEASED_URL: 3,
    Purpose.ROBOTS_TXT: robots.MAX_REDIRECTS,
    Purpose.SOFT_404_PROBE: 0,
    Purpose.RESOURCE: traps.MAX_REDIRECTS,
}


class RedirectMiddleware(redirect.RedirectMiddleware):
    def process_response(self, request: Request, response: Response) -> Request | Response:  # type: ignore[override]
        target = plain(response).location if 300 <= response.status < 400 else None
        if target is None:
            return response
        if context := context_of(request):
            is_leased = context.purpose is Purpose.LEASED_URL
            if is_leased and normalise_url(target) != context.attempt.lease.url:
                return response
            request.meta.setdefault("redirect_ttl", MAX_REDIRECTS[context.purpose])
        response.headers["Location"] = target  # resolved as a browser would
        try:
            result: Request | Response = super().process_response(request, response)
        except (IgnoreRequest, ValueError):  # too many, or a target that urllib cannot parse
            return response
        if isinstance(result, Request):
            result = result.replace(url=target.partition("#")[0])
            if origin_of(target) != origin_of(request.url):
                result.headers.clear()
                result.meta.pop("proxy", None)
        return result
