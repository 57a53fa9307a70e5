"""The site and its dialog below a path prefix behind nginx."""

import shutil
import socket
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support.serving import TOKEN, eventually
from tests.support.shared import ROOT


def open_dialog(page, page_url, server_url):
    page.goto(page_url)
    page.add_script_tag(url=server_url + "dialog.js")
    page.keyboard.press("Control+k")
    expect(page.get_by_role("combobox")).to_be_focused()


@pytest.fixture
def behind_nginx(server, tmp_path):
    """The address of the site behind the `location` block that docs/deploying.md gives."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        pytest.skip("nginx is not installed")
    manual = (ROOT / "docs" / "deploying.md").read_text()
    location = manual.split("```nginx")[1].split("```")[0]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; "
        f"{' '.join(f'{kind}_temp_path temp;' for kind in kinds)} server {{ "
        f"listen 127.0.0.1:{port}; {location.replace('http://127.0.0.1:8000/', server.url)} }} }}"
    )
    with subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            eventually((tmp_path / "nginx.pid").exists)
            yield f"http://127.0.0.1:{port}/search/"
        finally:
            process.terminate()


def test_everything_stays_below_the_prefix(page, behind_nginx, garden_url):
    strays = []
    page.on("response", lambda got: got.status < 400 or strays.append(got.url))
    page.goto(behind_nginx)
    page.keyboard.type("pitchfork")
    expect(page.locator(".hit h2")).to_have_text(["Compost"])
    page.get_by_role("button", name="More like this").click()
    expect(page.get_by_role("link", name="More like: Compost")).to_be_visible()
    for path in ("?q=water", "compare?q=water", "links/graph", f"owner?token={TOKEN}"):
        page.goto(behind_nginx + path)
        for url in page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))"):
            assert url.startswith(("/search/", "#", garden_url))
    expect(page.get_by_role("heading", name="Add a site")).to_be_visible()
    assert {cookie["path"] for cookie in page.context.cookies()} == {"/search"}
    assert behind_nginx + "?q=" in page.request.get(behind_nginx + "opensearch.xml").text()
    assert strays == []
    open_dialog(page, garden_url, behind_nginx)
    page.keyboard.type("pitchfork")
    expect(page.get_by_role("option")).to_contain_text(["Compost"])
