"""A real PostgreSQL server on loopback, started by the first test of a process that needs it."""

import atexit
import contextlib
import functools
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psutil
import pytest

PASSWORD = "open-sesame-4711"
_OPTIONS = "-c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"


def find_programs():
    """The folder of the server's programs, which Debian keeps out of the path."""
    on_path = shutil.which("pg_ctl")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"))
    return found[-1].resolve().parent if found else None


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
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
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
