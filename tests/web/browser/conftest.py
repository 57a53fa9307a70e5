import shutil

import pytest

from tests.support.browser import chromium, tab
from tests.support.serving import served


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="package")
def server(browser, garden_data, garden_url, tmp_path_factory):
    """The garden's search site, with everything switched on."""
    data = shutil.copytree(garden_data, tmp_path_factory.mktemp("served") / "data")
    options = ("--profiles", "--log-queries", "--allow-origin", garden_url, "--proxies", "1")
    with served(data, *options) as running:
        yield running


@pytest.fixture
def page(browser):
    with tab(browser) as opened:
        yield opened
