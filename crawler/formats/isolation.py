"""Runs the readers of files in a child process, so that a crash or a hang costs only one file.

A child is kept for the next file, because starting one takes longer than reading most files.
"""

import atexit
import faulthandler
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pkgutil import resolve_name
from typing import IO

from crawler.errors import UnreadableError

MAX_SECONDS = 60
MAX_MEMORY_BYTES = 2 * 2**30

_IDLE_SECONDS = 20
_LENGTH_BYTES = 8

_idle: list[subprocess.Popen[bytes]] = []


def read_isolated(reader: str, content: str | bytes, noun: str) -> str:
    """What the function "module:name" returns for the content.

    Raises `UnreadableError` with the cause, in which the file is called `noun`.
    """
    try:
        child, is_new = _idle.pop(), False
    except IndexError:
        child, is_new = _start(), True
    started = time.monotonic()
    try:
        cause, text = _ask(child, reader, content)
    except (EOFError, OSError):
        _stop(child)
        if time.monotonic() - started >= MAX_SECONDS:
            raise UnreadableError(f"the {noun} takes more than {MAX_SECONDS} s to read") from None
        if is_new:
            raise UnreadableError(
                f"the {noun} crashed its reader, with status {child.returncode}"
            ) from None
        return read_isolated(reader, content, noun)  # the child may have ended before this file
    except BaseException:
        _stop(child)
        raise
    _idle.append(child)
    if cause:
        raise UnreadableError(cause.replace("{noun}", noun))
    return text


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # the parent decides what Ctrl-C ends
    )


def _ask(child: subprocess.Popen[bytes], reader: str, content: str | bytes) -> tuple[str, str]:
    assert child.stdin and child.stdout
    timer = threading.Timer(MAX_SECONDS, child.kill)
    timer.daemon = True
    timer.start()
    try:
        _send(child.stdin, json.dumps([reader, isinstance(content, str)]), content)
        return _receive(child.stdout).decode(), _receive(child.stdout).decode()
    finally:
        timer.cancel()


def _stop(child: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _stop(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _send(pipe: IO[bytes], *messages: str | bytes) -> None:
    for message in messages:
        data = message.encode("utf-8", "replace") if isinstance(message, str) else message
        pipe.write(len(data).to_bytes(_LENGTH_BYTES))
        pipe.write(data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    head = pipe.read(_LENGTH_BYTES)
    data = pipe.read(int.from_bytes(head))
    if len(head) < _LENGTH_BYTES or len(data) < int.from_bytes(head):
        raise EOFError
    return data


def _serve() -> None:
    """The child answers each request with a cause of failure or a text, until its input ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    while True:
        # This watchdog ends even a process that is stuck in C code and has lost its parent.
        faulthandler.dump_traceback_later(_IDLE_SECONDS, exit=True)
        reader, is_text = json.loads(_receive(sys.stdin.buffer))
        faulthandler.dump_traceback_later(2 * MAX_SECONDS, exit=True)
        content = _receive(sys.stdin.buffer)
        _send(answers, *_answer(reader, content.decode() if is_text else content))


def _answer(reader: str, content: str | bytes) -> tuple[str, str]:
    try:
        return "", resolve_name(reader)(content)
    except UnreadableError as error:
        return str(error), ""
    except MemoryError:
        return f"the {{noun}} needs more than {MAX_MEMORY_BYTES >> 30} GB of memory to read", ""
    except ImportError as error:
        return f"the reader of the {{noun}} is not installed properly ({error})", ""
    except Exception as error:  # every layer of every library has errors of its own
        return f"the {{noun}} is damaged ({str(error)[:200].rstrip('.') or repr(error)})", ""


if __name__ == "__main__":
    with suppress(EOFError):
        _serve()
