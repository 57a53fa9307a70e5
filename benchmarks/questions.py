"""How well questions are answered, and whether the settings for them hold on unseen data.

The two manuals are asked visitors' questions and measured by MRR@10, and the collections by
nDCG@10. Prints Markdown tables. The part `hybrid` embeds both manuals once, which takes some
seven minutes of one core.
"""

import argparse
import random
import textwrap
import time
from itertools import product

import numpy as np

from benchmarks.judged_data import COLLECTIONS, SITES, DataSet
from benchmarks.quality import WITHOUT_THIRD_PASS, table
from ranker import named_models
from ranker.evaluation.significance import paired_difference
from ranker.rescore.questions import QUESTION_SIGNALS
from ranker.score.encoder import load_encoder
from ranker.score.passages import PassageCutter

OTHER_LANGUAGES = ("facqa-id", "xquad-de", "xquad-ru", "xquad-zh")
GRID = {"backoff": (0.2, 0.4, 0.6), "meaning": (1.5, 2.5, 3.5), "agreement": (0.5, 1.5)}
SAMPLED_PAGES = 80
PLAIN_PASSAGE_CHARACTERS = 1000


def show_gains(sets: list[DataSet]) -> None:
    def row(data: DataSet) -> list[str]:
        without, linked = data.values("linked", **WITHOUT_THIRD_PASS), data.values("linked")
        means = (values.mean() for values in (data.values("bm25"), without, linked))
        lacking = (data.values("linked", **{signal: 0}) for signal in QUESTION_SIGNALS)
        gains = (paired_difference(linked, values) for values in (without, *lacking))
        return [
            data.label,
            *(f"{mean:.3f}" for mean in means),
            *(f"{gain.mean:+.3f}{'*' * gain.significant}" for gain in gains),
        ]

    header = ["data", "bm25", "linked, no third pass", "linked", "gain", *QUESTION_SIGNALS]
    table("What the third pass and each of its signals add (*: p < 0.05)", header, map(row, sets))


def show_left_out(sets: list[DataSet]) -> None:
    """Each data set is scored with the settings that do best on all the others."""
    sets = [data for data in sets if data.name not in OTHER_LANGUAGES[1:]]
    choices = [dict(zip(GRID, values, strict=True)) for values in product(*GRID.values())]
    means = np.array([[data.values("linked", **one).mean() for data in sets] for one in choices])
    # A small set of queries is a noisy judge.
    trust = np.sqrt([len(data.as_written.queries) for data in sets])

    def row(left_out: int) -> list[str]:
        best = int(np.delete(means * trust, left_out, axis=1).sum(axis=1).argmax())
        data, mean = sets[left_out], means[best, left_out]
        lead = mean - data.values("bm25").mean()
        return [data.label, *map(str, choices[best].values()), f"{mean:.3f}", f"{lead:+.3f}"]

    on_all = choices[int((means @ trust).argmax())]
    header = ["left out", *GRID, "linked", "ahead of bm25"]
    table(f"Chosen on the others (on all: {on_all})", header, map(row, range(len(sets))))


def show_hybrid(sets: list[DataSet]) -> None:
    def row(data: DataSet) -> list[str]:
        means = data.values("semantic"), data.values("hybrid", soft_max=0), data.values("hybrid")
        return [data.label, *(f"{values.mean():.3f}" for values in means)]

    header = ["data", "semantic", "hybrid with soft_max=0", "hybrid"]
    table("Neural models", header, (row(data) for data in sets if data.is_site))


def show_embedding_speed(sets: list[DataSet]) -> None:
    """Against embedding every word as written, on a sample of the pages."""
    encoder = load_encoder(named_models({})["semantic"].embedding_model)

    def seconds(passages: list[str]) -> float:
        start = time.process_time()
        for passage in passages:
            encoder.encode(passage)
        return time.process_time() - start

    def row(data: DataSet) -> list[str]:
        index = data.searcher.index
        cutter, ours, plain = PassageCutter(index, encoder.count_tokens), 0.0, 0.0
        for page in random.Random(0).sample(range(index.page_count), SAMPLED_PAGES):
            ours += seconds(cutter.passages(page))
            plain += seconds([
                f"{index.pages.title(page)}: {section.heading}\n{text}"
                for section in index.stored(page).sections
                for text in textwrap.wrap(" ".join(section.text.split()), PLAIN_PASSAGE_CHARACTERS)
            ])  # fmt: skip
        return [data.name, f"{plain:.1f}", f"{ours:.1f}", f"{plain / ours:.1f}"]

    header = ["site", "every word", "linkvane", "times as fast"]
    table("CPU seconds to embed", header, (row(data) for data in sets if data.is_site))


PARTS = {
    "gains": show_gains,
    "left-out": show_left_out,
    "hybrid": show_hybrid,
    "embedding-speed": show_embedding_speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = (*SITES, *COLLECTIONS, *OTHER_LANGUAGES)
    parser.add_argument("--data", nargs="+", choices=everything, default=everything)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    sets = [DataSet(name, asks_questions=name in SITES) for name in arguments.data]
    for part in arguments.only:
        PARTS[part](sets)


if __name__ == "__main__":
    main()
