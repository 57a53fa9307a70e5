import contextlib

import pytest

from tests.support.crawling import Crawling
from tests.support.postgres import postgres_server
from tests.support.sites import Site


@pytest.fixture
def serve():
    """Starts sites, which stop with the test."""
    with contextlib.ExitStack() as stack:
        yield lambda *pages, **options: stack.enter_context(Site(*pages, **options))


@pytest.fixture
def data(tmp_path):
    return Crawling(tmp_path / "data")


@pytest.fixture(params=["sqlite", "postgresql"])
def either(request, tmp_path):
    """As `data`, once for each kind of store."""
    is_postgres = request.param == "postgresql"
    return Crawling(postgres_server().new_store() if is_postgres else tmp_path / "data")
