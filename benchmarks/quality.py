"""How well each model ranks on two judged sites and four collections, beside four peers.

Sites are measured by MRR@10 and collections by nDCG@10. The defaults were chosen on the queries
whose id has an even CRC-32; the others are held out. Prints Markdown tables.
"""

import argparse
import shutil
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np
from scipy.stats import kendalltau

from benchmarks.judged_data import CACHE, COLLECTIONS, SITES, DataSet
from benchmarks.peers.rankings import PEERS, peer_rankings
from ranker import MODEL_NAMES
from ranker.evaluation.significance import paired_difference

NEURAL = ("semantic", "hybrid")
ANSERINI_CACM_MAP = 0.312
ORDERED_MODELS = ("classic", "bm25", "vsm", "hits", "linked")
SIGNALS = {
    "PageRank": ("link_weight",),
    "link text": ("anchor",),
    "title": ("title",),
    "headings": ("heading1", "heading2", "heading3"),
    "definitions and labels": ("definition", "label"),
    "emphasis": ("emphasis",),
    "abstract and description": ("abstract", "description"),
    "address": ("url",),
    "position": ("position",),
    "exact form": ("exact",),
    "parts of names": ("parts",),
    "coverage": ("coverage",),
    "best section": ("section",),
    "heading equal to the query": ("heading_match",),
    "proximity": ("proximity",),
    "slope that follows the query": ("slope_growth",),
}

values_of = cache(DataSet.values)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header)):
        print(f"| {' | '.join(row)} |")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def means_table(
    title: str, sets: list[DataSet], rows: dict[str, Callable[[DataSet], np.ndarray | None]]
) -> None:
    """Each cell is the mean over all queries and, in brackets, over the held-out half."""

    def row(label: str) -> list[str]:
        means = {
            data.name: (values.mean(), values[data.held_out].mean())
            for data in sets
            if (values := rows[label](data)) is not None
        }
        if all(name in means for name in COLLECTIONS):
            means["mean"] = np.mean([means[name] for name in COLLECTIONS], axis=0)
        cells = {name: f"{whole:.3f} ({half:.3f})" for name, (whole, half) in means.items()}
        return [label, *(cells.get(name, "") for name in (*names, "mean"))]

    names = [data.name for data in sets]
    header = ["", *names, "mean of the collections"]
    table(f"{title}: all queries (held-out half)", header, map(row, rows))


def show_models(sets: list[DataSet], models: Sequence[str] = ()) -> None:
    models = models or [name for name in MODEL_NAMES if name not in NEURAL]
    means_table(
        "Models", sets, {name: lambda data, name=name: values_of(data, name) for name in models}
    )


def show_peers(sets: list[DataSet]) -> None:
    scores = {data: _peer_scores(data) for data in sets}

    def best(peer: str, data: DataSet) -> np.ndarray | None:
        own = (values for (name, _), values in scores[data].items() if name == peer)
        return max(own, key=np.mean, default=None)

    title = "Peers, each in its best set-up for each data set"
    means_table(title, sets, {peer: partial(best, peer) for peer in PEERS})
    set_ups = dict.fromkeys(key for data in sets for key in scores[data])
    rows = {": ".join(key): lambda data, key=key: scores[data].get(key) for key in set_ups}
    means_table("Every set-up of the peers", sets, rows)


def _peer_scores(data: DataSet) -> dict[tuple[str, str], np.ndarray]:
    """By peer and set-up, one value for each query."""
    found = peer_rankings(data.pages, data.as_written.queries, CACHE / data.name / "peers")
    return {
        (peer, set_up): data.score(rankings, data.as_written)
        for peer, set_ups in found.items()
        for set_up, rankings in set_ups.items()
    }


def show_significance(sets: list[DataSet]) -> None:
    def row(data: DataSet) -> list[str]:
        linked, vsm = values_of(data, "linked"), values_of(data, "vsm")
        gain = paired_difference(linked, vsm)
        held_out = paired_difference(linked[data.held_out], vsm[data.held_out])
        return [
            data.name,
            f"{gain.mean:+.3f} ({gain.low:+.3f} to {gain.high:+.3f})",
            f"{gain.wins} / {gain.ties} / {gain.losses}",
            f"{gain.p:.2g}",
            f"{held_out.mean:+.3f}, p = {held_out.p:.2g}",
        ]

    header = ["data", "gain (95% interval)", "wins / ties / losses", "p", "held-out half"]
    table("linked against vsm", header, map(row, sets))


def show_typed(sets: list[DataSet]) -> None:
    def typed(data: DataSet) -> np.ndarray:
        judged = data.runner.judged
        rankings = {
            key: [hit.id for hit in data.engine.search(text).hits]
            for key, text in judged.queries.items()
        }
        return data.score(rankings, judged)

    rows = {"as plain text": lambda data: values_of(data, "linked"), "typed into search": typed}
    means_table("linked, by how the query is read", sets, rows)


def show_instrument(sets: list[DataSet]) -> None:
    for data in sets:
        if data.name == "cacm":
            ours = data.runner.values("bm25", {}, "AP").mean()
            row = [f"{ours:.3f}", f"{ANSERINI_CACM_MAP:.3f}"]
            table("MAP of BM25 on CACM", ["linkvane", "Anserini, as published"], [row])


def show_signals(sets: list[DataSet]) -> None:
    def row(signal: str) -> list[str]:
        off = dict.fromkeys(SIGNALS[signal], 0)
        gains = [paired_difference(values_of(d, "linked"), d.values("linked", **off)) for d in sets]
        return [signal, *(f"{gain.mean:+.3f}{'*' * gain.significant}" for gain in gains)]

    header = ["signal", *(data.name for data in sets)]
    table("What linked loses without each signal (*: p < 0.05)", header, map(row, SIGNALS))


def show_from_links(sets: list[DataSet]) -> None:
    rows = []
    for data in (data for data in sets if data.is_site):
        guessed = data.engine.evaluate(models=ORDERED_MODELS, from_links=True).models
        real = [values_of(data, model).mean() for model in ORDERED_MODELS]
        by_links = [guessed[model][data.measure] for model in ORDERED_MODELS]
        tau = kendalltau(real, by_links).statistic
        rows.append([data.name, "judgements", *(f"{value:.3f}" for value in real), ""])
        rows.append([data.name, "links", *(f"{value:.3f}" for value in by_links), f"{tau:.2f}"])
    header = ["site", "judged by", *ORDERED_MODELS, "Kendall's τ"]
    table("Does --from-links order the models as the judgements do?", header, rows)


PARTS = {
    "models": show_models,
    "peers": show_peers,
    "significance": show_significance,
    "typed": show_typed,
    "instrument": show_instrument,
    "signals": show_signals,
    "from-links": show_from_links,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    everything = (*SITES, *COLLECTIONS)
    parser.add_argument("--data", nargs="+", choices=everything, default=everything)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--hybrid", action="store_true", help="add the neural models (slow)")
    parser.add_argument("--fresh", action="store_true", help=f"first drop what {CACHE} holds")
    arguments = parser.parse_args()
    sets = [DataSet(name) for name in arguments.data]
    for data in sets if arguments.fresh else ():
        shutil.rmtree(CACHE / data.name, ignore_errors=True)
    for part in arguments.only:
        PARTS[part](sets)
    if arguments.hybrid:
        show_models(sets, NEURAL)


if __name__ == "__main__":
    main()
