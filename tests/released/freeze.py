"""Packs a small data folder as today's code writes it. Run it with `make freeze`.

Once a format is released, its archive is never made again: a new format adds its own.
"""

import gzip
import json
import tarfile
import tempfile
from pathlib import Path

from crawler.store.schema import FORMAT_VERSION as STORE_FORMAT
from indexer.index.arrays import FORMAT_VERSION as INDEX_FORMAT
from linkvane import Engine
from tests.support.serving import AS_OWNER, served
from tests.support.sites import Site, page, redirect

TODAYS_ARCHIVE = Path(__file__).with_name(f"store-{STORE_FORMAT}-index-{INDEX_FORMAT}.tar.gz")
SETTINGS = '[models.plain]\nbase = "classic"\nidf = "none"\n'
RECORD = {"_id": "note", "title": "", "text": "A man and a woman."}
PAGES = {
    "/": '<title>Drinks</title><p>Try the <a href="old.html">infusion</a> or '
    '<a href="coffee.html">coffee</a>, but not the <a href="gone.html">juice</a>.',
    "/old.html": redirect("/tea.html", 301),
    "/tea.html": "<title>Tea</title><h1>Tea</h1><p>Leaves from a shrub."
    '<h2 id="brewing">Brewing</h2><p>Call steep_leaves() with water from the café.',
    "/coffee.html": page("Coffee", "tea.html", "de.html", text="Grind the beans, then add water."),
    "/de.html": '<html lang="de"><title>Häuser</title><p>Die Häuser haben große Gärten.',
}


def fill(folder):
    data, notes = folder / "data", folder / "notes.jsonl"
    data.mkdir()
    (data / "linkvane.toml").write_text(SETTINGS)
    notes.write_text(json.dumps(RECORD))
    engine = Engine(data, store=data)
    with Site(PAGES) as site:
        engine.crawl(site.url)
    engine.import_paths(notes)
    engine.index(stopwords=False)
    with served(data) as server:
        judgement = {"q": "water", "id": f"{site.url}tea.html", "grade": 2}
        server.json("api/owner/judgements", judgement, AS_OWNER)
    return data


def without_caches(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return None if member.name == "data/cache" else member


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        gzip.open(TODAYS_ARCHIVE, "wb") as packed,
        tarfile.open(fileobj=packed, mode="w") as archive,
    ):
        archive.add(fill(Path(scratch)), "data", filter=without_caches)
