"""Runs every peer in every set-up, and keeps the rankings for the next time."""

import hashlib
import inspect
import json
import sys
import tempfile
from pathlib import Path
from types import ModuleType

from benchmarks.peers import pagefind_site, sqlite_fts5, tantivy_bm25, xapian_omega
from benchmarks.peers.corpus import Corpus, PeerMissingError, Queries, Rankings

PEERS = {
    "tantivy": tantivy_bm25,
    "SQLite FTS5": sqlite_fts5,
    "Xapian Omega": xapian_omega,
    "Pagefind": pagefind_site,
}


def peer_rankings(source: Path, queries: Queries, cache: Path) -> dict[str, dict[str, Rankings]]:
    """By peer and set-up. A change to the queries or to a peer's code runs it again."""
    cache.mkdir(parents=True, exist_ok=True)
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Corpus(source, Path(scratch))
        for name, peer in PEERS.items():
            saved = cache / f"{name}-{_digest(peer, queries)}.json"
            try:
                if not saved.exists():
                    saved.write_text(json.dumps(dict(peer.runs(corpus, queries))))
                found[name] = json.loads(saved.read_bytes())
            except PeerMissingError as remedy:
                print(f"{name} is left out. To run it: {remedy}", file=sys.stderr)
    return found


def _digest(peer: ModuleType, queries: Queries) -> str:
    code = [inspect.getsource(part) for part in (peer, Corpus)]
    return hashlib.sha256(repr((code, queries)).encode()).hexdigest()[:16]
