"""The order in which one worker runs its requests."""

import time
from concurrent.futures import ThreadPoolExecutor

from web import workers


def test_short_requests_run_one_at_a_time(monkeypatch):
    monkeypatch.setattr(workers, "TURN_SECONDS", 60)
    turns, events = workers._Turns(), []

    def request(_):
        with turns.take():
            events.append("start")
            time.sleep(0.002)
            events.append("end")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(request, range(24)))
    assert events == ["start", "end"] * 24


def test_a_long_request_lets_the_next_one_start():
    turns = workers._Turns()

    def request():
        with turns.take():
            return "answered"

    with ThreadPoolExecutor(1) as pool, turns.take():
        assert pool.submit(request).result(30) == "answered"
