"""Crawls a site, and prints the best pages for a query with how the first score is made.

python crawl_and_search.py http://127.0.0.1:8001/ "flat tyre"
"""

import sys
from tempfile import TemporaryDirectory

from linkvane import Engine

if len(sys.argv) != 3:
    sys.exit(__doc__)
url, query = sys.argv[1:]

with TemporaryDirectory() as data:  # name a lasting folder here to keep the crawl
    engine = Engine(data)
    engine.crawl(url, max_pages=200)
    engine.index()

    hits = engine.search(query, limit=3).hits
    if not hits:
        sys.exit("No page matches.")
    for hit in hits:
        print(f"{hit.rank}. {hit.title} ({hit.score:.3f}) {hit.url}")
    print(*hits[0].explanation.lines(), sep="\n")
