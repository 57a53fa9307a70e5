"""pytest silently passes over some folders and file names. No test may be lost that way."""

import re
from pathlib import Path

DEFINES_A_TEST = re.compile(r"^\s*(async )?def test_", re.MULTILINE)


def test_every_test_file_in_the_folders_of_this_run_is_collected(pytestconfig, collected_files):
    start = pytestconfig.invocation_params.dir
    ignored = [start / path for path in pytestconfig.getoption("ignore") or ()]
    on_disk = {
        path
        for argument in pytestconfig.args
        for path in (start / argument).resolve().rglob("*.py")
        if path.is_relative_to(Path(__file__).resolve().parent)
        and not any(map(path.is_relative_to, ignored))
        and DEFINES_A_TEST.search(path.read_text("utf-8"))
    }
    assert sorted(map(str, on_disk - {path.resolve() for path in collected_files})) == []
