import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from crawler import UnreadableError
from crawler.formats import isolation, media
from linkvane import Engine
from tests.support.sites import page, text

READER = f"{__name__}:unreliable"


def unreliable(content):
    if content == "crash":
        os.abort()
    if content == "hang":
        time.sleep(100)
    if content == "grow":
        return bytearray(2 * isolation.MAX_MEMORY_BYTES)
    print("a library's warning")
    return content if content != "fail" else {}["part"]


def use_unreliable_reader():
    media.MEDIA_TYPES[media.TEXT] = media.MEDIA_TYPES[media.TEXT]._replace(reader=READER)


@pytest.fixture
def restored(monkeypatch):
    monkeypatch.setitem(media.MEDIA_TYPES, media.TEXT, media.MEDIA_TYPES[media.TEXT])


def read(content):
    return isolation.read_isolated(READER, content, "note")


@pytest.mark.parametrize(
    ("content", "cause"),
    [("crash", "crashed its reader"), ("grow", "more than 2 GB"), ("fail", "note is damaged")],
)
def test_a_failure_is_named_and_the_next_file_is_read(content, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(content)
    assert read("żółw") == "żółw"


def test_a_reader_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(isolation, "MAX_SECONDS", 0.2)
    with pytest.raises(UnreadableError, match=r"the note takes more than 0\.2 s"):
        read("hang")
    monkeypatch.undo()
    assert read("next") == "next"


def test_a_child_that_ended_while_idle_costs_no_file():
    read("first")
    isolation._idle[-1].kill()
    assert read("second") == "second"


def test_each_thread_gets_its_own_answer():
    texts = [str(number) * 50_000 for number in range(10)]
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(read, texts)) == texts


def test_a_crash_costs_a_build_and_an_import_one_file(tmp_path, restored):
    for word in ("crash", "kettle"):
        (tmp_path / f"{word}.txt").write_text(word)
    engine = Engine(tmp_path / "data")
    engine.import_paths(tmp_path)
    use_unreliable_reader()
    engine.index()
    assert [hit.title for hit in engine.search("crash kettle").hits] == ["kettle"]
    report = engine.import_paths(tmp_path)
    assert (report.unchanged, report.failed) == (1, {"unreadable": 1})


def test_a_crash_costs_a_crawl_one_file(serve, data, restored):
    site = serve(
        {"/": page("Home", "/a.txt", "/b.txt"), "/a.txt": text("crash"), "/b.txt": text("b")}
    )
    report = data.crawl(site.url, prepare=use_unreliable_reader)
    assert (report.stored, report.failed) == (2, {"unreadable": 1})
