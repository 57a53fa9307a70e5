"""What load balancers and monitors ask."""

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from web.api.parameters import Json
from web.site import current_site

routes = Blueprint("health", __name__)


@routes.get("/healthz")
def alive() -> Json:
    """Answer 200 while the server runs, even with no index."""
    searcher = current_site().index.searcher()
    return {
        "status": "ok" if searcher else "no index",
        "generation": searcher.index.generation if searcher else None,
        "pages": searcher.index.page_count if searcher else 0,
    }


@routes.get("/readyz")
def ready() -> tuple[Json, int]:
    """Answer 200 once there is an index to search, and 503 until then."""
    health = alive()
    return health, 200 if health["generation"] else 503


@routes.get("/metrics")
def metrics() -> Response:
    """Prometheus metrics."""
    return Response(current_site().metrics.exposition(), content_type=CONTENT_TYPE_PLAIN_0_0_4)
