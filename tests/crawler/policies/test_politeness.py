import time
from email.utils import formatdate

import pytest

from crawler import CrawlSettings
from crawler.policies import politeness, retries

REMOTE, LOCAL = "https://a.test/", "http://localhost:8000/"


def test_only_remote_hosts_are_throttled_unless_a_delay_is_chosen():
    assert politeness.is_throttled(REMOTE, CrawlSettings())
    assert not politeness.is_throttled(LOCAL, CrawlSettings())
    assert not politeness.is_throttled(REMOTE, CrawlSettings(delay=0))


@pytest.mark.parametrize(("chosen", "asked", "delay"), [(1, 5, 5), (5, 1, 5), (0, 9999, 60)])
def test_the_longer_delay_counts_up_to_the_cap(chosen, asked, delay):
    assert politeness.limits_of(REMOTE, CrawlSettings(delay=chosen), asked)[:2] == (1, delay)


def test_retry_after_as_seconds_or_a_date():
    assert retries.retry_after("12") == 12
    assert 3000 < retries.retry_after(formatdate(time.time() + 3600, usegmt=True)) <= 3600
    assert {retries.retry_after(odd) for odd in ("soon", "-3", "nan", formatdate(0))} == {0}
