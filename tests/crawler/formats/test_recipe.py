"""Follows "Add a file format" of CONTRIBUTING.md in a copy of the crawler package."""

import os
import re
import shutil
import subprocess
import sys

from crawler.formats.media import FORMATS
from tests.support.shared import ROOT


def test_the_recipe_adds_a_format_that_can_be_searched(tmp_path):
    sections = (ROOT / "CONTRIBUTING.md").read_text("utf-8").split("\n## ")
    (recipe,) = (section for section in sections if section.startswith("Add a file format"))
    reader, row, test = re.findall(r"```python\n(.*?)\n```", recipe, re.DOTALL)
    formats = shutil.copytree(ROOT / "crawler", tmp_path / "crawler") / "formats"
    (formats / "notebook.py").write_text(reader)
    table = formats / "media.py"
    table.write_text(table.read_text().replace("FORMATS = (", f"FORMATS = ({row},"))
    (tmp_path / "test_notebook.py").write_text(test)
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            f"--basetemp={tmp_path / 'run'}",
            "test_notebook.py",
        ],
        cwd=tmp_path,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        },
        capture_output=True,
        text=True,
    )
    assert "1 passed" in done.stdout, done.stdout + done.stderr


def test_the_manual_lists_every_extension():
    manual = (ROOT / "docs/files.md").read_text("utf-8")
    assert [name for row in FORMATS for name in row.extensions if f"`{name}`" not in manual] == []
