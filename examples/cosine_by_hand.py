"""Indexes two sentences, and works out the textbook's cosine beside linkvane's score."""

import json
import math
from pathlib import Path
from tempfile import TemporaryDirectory

from linkvane import Engine

TEXTS = {"A": "A man and a woman.", "B": "A baby."}
COUNTS_ONLY = {"idf": "none"}

with TemporaryDirectory() as data:
    records = Path(data, "records.jsonl")
    records.write_text("\n".join(json.dumps({"id": id, "text": TEXTS[id]}) for id in TEXTS))
    engine = Engine(data)
    engine.import_paths(records)
    engine.index(stopwords=False)

    vector = {
        row.term: row.weight for row in engine.vector("A", "classic", settings=COUNTS_ONLY).terms
    }
    print("The vector of A:", vector)

    # The query's vector is 1 for "woman" and 0 elsewhere, so its length is 1.
    print(f"By hand:  {vector['woman'] / math.hypot(*vector.values()):.3f}")
    (hit,) = engine.search("woman", "classic", settings=COUNTS_ONLY).hits
    print(f"linkvane: {hit.score:.3f}")
