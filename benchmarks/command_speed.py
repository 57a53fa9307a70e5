"""The whole `linkvane search` command on a large site, beside a Python that only loads numpy."""

import argparse
import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.process_cost import LINKVANE
from benchmarks.sites import docsite
from linkvane import Engine

ROOT = Path(__file__).resolve().parents[1]
ROUNDS = 11
SEARCHES = (
    ["HashMap"],
    ["read a file line by line"],
    ["--json", "thread pool executor"],
    ['"garbage collector" -weak'],
    ["concurent modifcation"],
    ["--explain", "string builder"],
)


def seconds_of(command: list[str | Path]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def show_times(data: Path) -> None:
    commands = {'python -c "import numpy"': [sys.executable, "-c", "import numpy"]}
    for words in SEARCHES:
        commands[f"linkvane search {' '.join(words)}"] = [
            LINKVANE,
            "search",
            "--data",
            data,
            *words,
        ]
    rounds = [[seconds_of(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    print("| command | median seconds | times the first |\n| --- | --- | --- |")
    for name, seconds in zip(commands, medians, strict=True):
        print(f"| `{name}` | {seconds:.3f} | {seconds / medians[0]:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="an indexed data folder, in place of a new jdk")
    data = parser.parse_args().data
    for package in ("crawler", "indexer", "ranker", "linkvane"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as installing does
    with tempfile.TemporaryDirectory() as scratch:
        if data is None:
            engine = Engine(data := Path(scratch))
            engine.import_paths(docsite("jdk"), base_url="https://docs.example.org/")
            engine.index()
        show_times(data)


if __name__ == "__main__":
    main()
