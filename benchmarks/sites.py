"""Real documentation sites, and nginx to serve them on loopback."""

import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"

_NGINX_SETTINGS = """
daemon off;
master_process off;
pid nginx.pid;
events {{ worker_connections 1024; }}
http {{
    include /etc/nginx/mime.types;
    access_log off;
    log_not_found off;
    sendfile on;
    keepalive_requests 1000000;
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    uwsgi_temp_path temp;
    scgi_temp_path temp;
    server {{ listen 127.0.0.1:{port}; root "{root}"; }}
}}
"""


def docsite(name: str) -> Path:
    """The folder of a site's pages, unpacked on first use."""
    tool = SHARED / "tools" / "docsites.py"
    if not tool.exists():
        sys.exit(f"The benchmarks get their sites through {tool}, which is missing.")
    printed = subprocess.check_output([sys.executable, tool, "get", name], text=True)
    return Path(printed.strip()) / "site"


@contextmanager
def nginx(root: Path) -> Iterator[str]:
    """Serve a folder and give its address."""
    program = shutil.which("nginx") or sys.exit("The benchmarks need nginx. Install nginx-light.")
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nginx.conf").write_text(_NGINX_SETTINGS.format(port=port, root=root))
        server = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
        try:
            wait_until_listening(server, port)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.terminate()
            server.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until_listening(server: subprocess.Popen, port: int) -> None:
    while server.poll() is None:
        try:
            return socket.create_connection(("127.0.0.1", port)).close()
        except ConnectionRefusedError:
            time.sleep(0.02)
    sys.exit(f"{server.args[0]} did not start.")
