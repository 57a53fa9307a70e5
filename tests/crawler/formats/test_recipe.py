import shutil

from crawler.formats.media import FORMATS
from tests.support.recipes import assert_passes, code_of, insert
from tests.support.shared import ROOT


def test_the_recipe_adds_a_format_that_can_be_searched(tmp_path):
    reader, row, test = code_of("Add a file format")
    formats = shutil.copytree(ROOT / "crawler", tmp_path / "crawler") / "formats"
    (formats / "notebook.py").write_text(reader)
    insert(formats / "media.py", "\nFORMATS = (", f"\nFORMATS = ({row},")
    assert_passes(tmp_path, test)


def test_the_manual_lists_every_extension():
    manual = (ROOT / "docs/files.md").read_text("utf-8")
    assert [name for row in FORMATS for name in row.extensions if f"`{name}`" not in manual] == []
