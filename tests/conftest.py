import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

# The developer's own data folder, store and logins must not reach a test.
for name in [name for name in os.environ if name.startswith("LINKVANE_")]:
    del os.environ[name]
os.environ["LINKVANE_TRACEBACK"] = "1"

COLLECTED_FILES = pytest.StashKey[set]()


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail where a test would be skipped")


def _forbid_skip(report, config):
    if report.skipped and not hasattr(report, "wasxfail") and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"--no-skips forbids this: {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _forbid_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _forbid_skip((yield), collector.config)


def pytest_collectstart(collector):
    if isinstance(collector, pytest.Module):
        collector.config.stash.setdefault(COLLECTED_FILES, set()).add(collector.path)


@pytest.fixture
def collected_files(pytestconfig):
    """The files that this run has looked for tests in. Each xdist worker collects them all."""
    return pytestconfig.stash[COLLECTED_FILES]
