"""Scrapy's decompression, with its failures as reasons of the report."""

from scrapy import Request
from scrapy.crawler import Crawler
from scrapy.downloadermiddlewares.httpcompression import HttpCompressionMiddleware
from scrapy.exceptions import IgnoreRequest
from scrapy.http import Response

from crawler.fetch.messages import is_unwanted_file, text_headers
from crawler.reasons import Reason
from crawler.responses.response import GZIP_MAGIC, FetchError, too_large, unzipped


class CompressionMiddleware(HttpCompressionMiddleware):
    def __init__(self, *, crawler: Crawler) -> None:
        super().__init__(crawler=crawler)
        self._max_bytes = crawler.settings.getint("DOWNLOAD_MAXSIZE")

    def process_response(self, request: Request, response: Response) -> Response:  # type: ignore[override]
        max_bytes = request.meta.get("download_maxsize", self._max_bytes) or 2**40
        if response.body and b"Content-Encoding" in response.headers:
            response = self._decoded(request, response, max_bytes)
        # Some servers gzip a page twice, or without saying so.
        is_zipped = response.status == 200 and response.body.startswith(GZIP_MAGIC)
        if is_zipped and "html" in _content_type(response):
            return response.replace(body=unzipped(response.body, max_bytes))
        return response

    def _decoded(self, request: Request, response: Response, max_bytes: int) -> Response:
        try:
            decoded = super().process_response(request, response)
        except Exception as error:  # each codec has an error of its own
            is_too_large = isinstance(error, IgnoreRequest)
            is_unwanted = is_too_large and is_unwanted_file(request, _content_type(response), b"")
            if response.status >= 300 or is_unwanted:
                return response.replace(body=b"")
            if is_too_large:
                raise too_large(max_bytes) from error
            raise FetchError(Reason.BROKEN_RESPONSE, "the body is badly compressed") from error
        assert isinstance(decoded, Response)
        return decoded


def _content_type(response: Response) -> str:
    return text_headers(response.headers).get("Content-Type", "")
