import pytest

from crawler import open_store


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "data", create=True) as store:
        yield store


@pytest.fixture
def write(tmp_path):
    """Writes files, given by path, into a folder, and returns the folder."""

    def write_files(files):
        for name, content in files.items():
            path = tmp_path / "files" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "files"

    return write_files


@pytest.fixture
def stored(store):
    """What the store holds now, by id."""
    return lambda: {page.id: page for page in store.pages(sorted(e.id for e in store.entries()))}
