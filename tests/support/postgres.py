"""A real PostgreSQL and PgBouncer on loopback, started by the first test that needs them."""

import atexit
import contextlib
import functools
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
import pytest

PASSWORD = "open-sesame-4711"
_OPTIONS = "-c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
_PGBOUNCER = """[databases]
* = host=127.0.0.1 port={server}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
"""


def find_programs():
    """The folder of the server's programs, which Debian keeps out of the path."""
    on_path = shutil.which("pg_ctl")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
    return found[-1].resolve().parent if found else None


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port, process):
    while process.poll() is None:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.02)
    pytest.fail(f"{process.args[0]} ended before it listened")


class Postgres:
    def __init__(self, programs):
        self._programs = programs
        self._folder = Path(tempfile.mkdtemp(prefix="linkvane-postgres-"))
        self._numbers = itertools.count()
        self._user = "nobody" if os.geteuid() == 0 else None  # the server refuses to run as root
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(self._folder, self._user)
            shutil.chown(self._folder / "password", self._user)
        self.port = free_port()
        login = ["--username=linkvane", "--pwfile=password", "--auth=password"]
        self._run("initdb", "--no-sync", "--encoding=UTF8", "--locale=C", *login)
        self.start()

    def start(self):
        self._run("pg_ctl", "start", "--log=log", f"--options={_OPTIONS} -p {self.port}")

    def stop(self):
        """As in a crash: connections break, and the server recovers when it next starts."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def new_store(self):
        """The address of an empty database."""
        import psycopg

        server = f"postgresql://linkvane:{PASSWORD}@127.0.0.1:{self.port}"
        name = f"store{next(self._numbers)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    @contextlib.contextmanager
    def pooled(self, store):
        """The store's address through a PgBouncer that changes the server connection as often as
        transaction mode allows.
        """
        program = shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")
        port = free_port()
        (self._folder / "users").write_text(f'"linkvane" "{PASSWORD}"')
        (self._folder / "pgbouncer.ini").write_text(_PGBOUNCER.format(server=self.port, port=port))
        command = [program or pytest.skip("needs pgbouncer"), "--quiet", "pgbouncer.ini"]
        with subprocess.Popen(command, cwd=self._folder, user=self._user) as process:
            try:
                wait_for_port(port, process)
                yield store.replace(f":{self.port}/", f":{port}/")
            finally:
                process.kill()

    def cpu_seconds(self):
        """The time that the server has worked, with its processes that have ended."""
        server = psutil.Process(int((self._folder / "data/postmaster.pid").read_text().split()[0]))
        seconds = sum(server.cpu_times()[:4])
        for child in server.children():
            with contextlib.suppress(psutil.Error):
                seconds += sum(child.cpu_times()[:2])
        return seconds

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments, "--pgdata=data"]
        subprocess.run(
            command, cwd=self._folder, user=self._user, stdout=subprocess.DEVNULL, check=True
        )


@functools.cache
def postgres_server():
    pytest.importorskip("psycopg", reason="needs the extra 'postgres'")
    server = Postgres(find_programs() or pytest.skip("needs a PostgreSQL server's programs"))
    atexit.register(server.remove)
    return server


@pytest.fixture
def postgres_store():
    """The postgresql:// address of an empty database."""
    return postgres_server().new_store()
