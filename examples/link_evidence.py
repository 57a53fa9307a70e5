"""Measures what link text and PageRank each add on the tutorial's site, read from its folder."""

from pathlib import Path
from tempfile import TemporaryDirectory

from linkvane import Engine

HERE = Path(__file__).parent
VARIANTS = {
    "neither": {"anchor": 0, "link_weight": 0},
    "PageRank": {"anchor": 0},
    "link text": {"link_weight": 0},
    "both": {},
}

with TemporaryDirectory() as data:
    engine = Engine(data)
    engine.import_paths(HERE / "site", base_url="https://handbook.example/")
    engine.index()

    for name, settings in VARIANTS.items():
        evaluation = engine.evaluate(
            HERE / "queries.csv", HERE / "judgements.csv", ["linked"], settings=settings
        )
        print(f"{name:<10} MRR@10 {evaluation.models['linked']['RR@10']:.3f}")
