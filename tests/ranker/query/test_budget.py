from itertools import count

import pytest

from ranker.query import limits


@pytest.mark.parametrize("part", ["/b{}.*/", "b{}*", "boat{}~", "[a{} TO c]", '"old boat"~{}'])
def test_all_parts_of_a_query_share_one_budget(searcher, monkeypatch, part):
    """Each look at the clock costs the same, so many parts spend what one does not."""
    ticks = count()
    monkeypatch.setattr(limits, "thread_time", lambda: next(ticks))
    monkeypatch.setattr(limits, "MAX_SECONDS", 1e9)
    start = next(ticks)
    searcher.search(part.format(1), strict=True)
    monkeypatch.setattr(limits, "MAX_SECONDS", 4 * (next(ticks) - start))
    searcher.search(part.format(1), strict=True)
    with pytest.raises(limits.QueryTooLargeError, match="seconds of work"):
        searcher.search(" ".join(map(part.format, range(1, 60))), strict=True)
