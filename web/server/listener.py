"""The listening socket. It is opened first, so that a port in use stops a run before its crawl."""

import errno
import ipaddress
import socket

from crawler import LinkvaneError

_REMEDIES = {
    errno.EADDRINUSE: "the port is already in use. Stop the other program or choose another --port",
    errno.EACCES: "this user may not open that port. Choose a --port above 1023",
    errno.EADDRNOTAVAIL: "that is no address of this machine. Choose another --host",
}


def listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError) as error:
        raise LinkvaneError(
            f"Cannot listen on {host!r}: no such host. Give --host an address such as 127.0.0.1."
        ) from error
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    try:
        return socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        cause = _REMEDIES.get(error.errno or 0, error.strerror)
        raise LinkvaneError(f"Cannot listen on {host}:{port}: {cause}.") from error


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address_of(listener: socket.socket) -> str:
    """The URL to open in a browser on this machine."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
