"""How well each model ranks on two judged sites and four collections, beside four peers.

Sites are measured by MRR@10 and collections by nDCG@10. The defaults were chosen on the queries
whose id has an even CRC-32; the others are held out. Prints Markdown tables. Pages, peers'
rankings and embeddings are kept for the next run: embedding takes some 20 minutes of one core.
"""

import argparse
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

import numpy as np
from scipy.stats import kendalltau

from benchmarks.judged_data import CACHE, COLLECTIONS, SITES, DataSet
from benchmarks.peers.lucene_bm25 import lucene_rankings
from benchmarks.peers.rankings import PEERS, peer_rankings
from ranker import MODEL_NAMES, SETTINGS, named_models
from ranker.evaluation.significance import paired_difference
from ranker.rescore.questions import QUESTION_SIGNALS

NEURAL = ("semantic", "hybrid")
ANSERINI_CACM_MAP = 0.312
ORDERED_MODELS = ("classic", "bm25", "vsm", "hits", "linked")
SIGNALS_TOGETHER = (("heading1", "heading2", "heading3"), ("anchor", "link_weight"))
WITHOUT_THIRD_PASS = dict.fromkeys(QUESTION_SIGNALS, 0)
NUMBERING = re.compile(r"^(?:\w+ )?[A-Z\d]+(?:\.\d+)*\.\s+")

Values = Callable[[DataSet], np.ndarray | None]
"""One value for each query of a data set, or None where it does not apply."""


@cache
def values_of(model: str, data: DataSet) -> np.ndarray:
    return data.values(model)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header)):
        print(f"| {' | '.join(row)} |")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def means_table(title: str, sets: list[DataSet], rows: dict[str, Values]) -> None:
    def row(label: str) -> list[str]:
        means = {
            data.name: (values.mean(), values[~data.held_out].mean(), values[data.held_out].mean())
            for data in sets
            if (values := rows[label](data)) is not None
        }
        if all(name in means for name in COLLECTIONS):
            means["mean"] = np.mean([means[name] for name in COLLECTIONS], axis=0)
        cells = {name: "{:.3f} ({:.3f} / {:.3f})".format(*three) for name, three in means.items()}
        return [label, *(cells.get(name, "") for name in (*names, "mean"))]

    names = [data.name for data in sets]
    header = ["", *names, "mean of the collections"]
    table(f"{title}: all queries (tuning half / held-out half)", header, map(row, rows))


def show_models(sets: list[DataSet]) -> None:
    rows = {name: partial(values_of, name) for name in MODEL_NAMES if name not in NEURAL}
    means_table("Models", sets, rows)


def show_neural(sets: list[DataSet]) -> None:
    collections = [data for data in sets if not data.is_site]
    means_table("Neural models", collections, {name: partial(values_of, name) for name in NEURAL})


@cache
def peer_values(data: DataSet) -> dict[tuple[str, str], np.ndarray]:
    """By peer and set-up."""
    found = peer_rankings(data.pages, data.as_written.queries, CACHE / data.name / "peers")
    return {
        (peer, set_up): data.score(rankings, data.as_written)
        for peer, set_ups in found.items()
        for set_up, rankings in set_ups.items()
    }


def show_peers(sets: list[DataSet]) -> None:
    def best(peers: Iterable[str], data: DataSet) -> np.ndarray | None:
        own = (values for (name, _), values in peer_values(data).items() if name in peers)
        return max(own, key=np.mean, default=None)

    rows = {peer: partial(best, [peer]) for peer in PEERS} | {"the best": partial(best, PEERS)}
    means_table("Peers, each in its best set-up for each data set", sets, rows)


def show_peer_set_ups(sets: list[DataSet]) -> None:
    set_ups = dict.fromkeys(key for data in sets for key in peer_values(data))
    rows = {": ".join(key): lambda data, key=key: peer_values(data).get(key) for key in set_ups}
    means_table("Every set-up of the peers", sets, rows)


def show_significance(sets: list[DataSet]) -> None:
    def row(data: DataSet) -> list[str]:
        linked, vsm = values_of("linked", data), values_of("vsm", data)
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
            key: [hit.id for hit in data.engine.search(text, "linked").hits]
            for key, text in judged.queries.items()
        }
        return data.score(rankings, judged)

    rows = {"as plain text": partial(values_of, "linked"), "typed into search": typed}
    means_table("linked, by how the query is read", sets, rows)


def show_instrument(sets: list[DataSet]) -> None:
    """Anserini's figure comes from its own copy of CACM, so bm25s is run on this very text too."""

    def row(data: DataSet, k1: float, b: float) -> list[str]:
        ours = data.runner.values("bm25", {"k1": k1, "b": b}, "AP")
        rankings = lucene_rankings(data.pages, data.as_written.queries, k1, b)
        theirs = data.score(rankings, data.as_written, "AP")
        return [f"{k1}", f"{b}", f"{ours.mean():.3f}", f"{theirs.mean():.3f}"]

    for data in (data for data in sets if data.name == "cacm"):
        title = f"MAP of BM25 on CACM, for which Anserini publishes {ANSERINI_CACM_MAP}"
        header = ["k1", "b", "linkvane", "bm25s with Lucene's stop words and Porter's stems"]
        table(title, header, [row(data, 1.2, 0.75), row(data, 0.9, 0.4)])


def show_signals(sets: list[DataSet]) -> None:
    """A signal is a weight that `linked` uses and that is 0 in the textbook's model.

    The third pass is off here. The benchmark `questions` measures its signals.
    """
    linked, classic = map(named_models({"linked": WITHOUT_THIRD_PASS}).get, ("linked", "classic"))
    whole = {data: data.values("linked", **WITHOUT_THIRD_PASS) for data in sets}
    alone = [(key,) for key in SETTINGS if getattr(linked, key) and getattr(classic, key) == 0]

    def row(keys: tuple[str, ...]) -> list[str]:
        off = WITHOUT_THIRD_PASS | dict.fromkeys(keys, 0)
        gains = [paired_difference(whole[d], d.values("linked", **off)) for d in sets]
        return [
            ", ".join(f"`{key}`" for key in keys),
            SETTINGS[keys[0]] if len(keys) == 1 else "These together",
            *(f"{gain.mean:+.3f}{'*' * gain.significant}" for gain in gains),
        ]

    title = "What each signal adds to linked, by leaving it out (*: p < 0.05)"
    header = ["setting", "meaning", *(data.name for data in sets)]
    table(title, header, map(row, [*alone, *SIGNALS_TOGETHER]))


def show_from_links(sets: list[DataSet]) -> None:
    rows = []
    for data in (data for data in sets if data.is_site):
        guessed = data.engine.evaluate(models=ORDERED_MODELS, from_links=True).models
        real = [values_of(model, data).mean() for model in ORDERED_MODELS]
        by_links = [guessed[model][data.measure] for model in ORDERED_MODELS]
        tau = kendalltau(real, by_links).statistic
        rows.append([data.name, "judgements", *(f"{value:.3f}" for value in real), ""])
        rows.append([data.name, "links", *(f"{value:.3f}" for value in by_links), f"{tau:.2f}"])
    header = ["site", "judged by", *ORDERED_MODELS, "Kendall's τ"]
    table("Does --from-links order the models as the judgements do?", header, rows)


def show_titles(sets: list[DataSet]) -> None:
    """Visitors often know the page that they want. Its number in the manual is left out."""

    def row(data: DataSet) -> list[str]:
        pages = data.searcher.index.pages
        titles = [NUMBERING.sub("", pages.title(page)) for page in range(len(pages))]
        counts = Counter(map(str.casefold, titles))
        unique = {page: text for page, text in enumerate(titles) if counts[text.casefold()] == 1}

        def mean_reciprocal_rank(model: str, **settings: float) -> str:
            search = partial(data.searcher.search, model=model, settings=settings, plain=True)
            found = (
                hit for page in unique for hit in search(unique[page]).hits if hit.page == page
            )
            return f"{sum(1 / hit.rank for hit in found) / len(unique):.3f}"

        means = map(mean_reciprocal_rank, ("bm25", "vsm", "linked"))
        return [data.name, f"{len(unique)}", *means, mean_reciprocal_rank("linked", title_match=0)]

    header = ["site", "titles", "bm25", "vsm", "linked", "linked without title_match"]
    rows = (row(data) for data in sets if data.is_site)
    table("MRR@10 when a title that occurs once is the query", header, rows)


PARTS = {
    "models": show_models,
    "peers": show_peers,
    "significance": show_significance,
    "typed": show_typed,
    "instrument": show_instrument,
    "signals": show_signals,
    "titles": show_titles,
    "from-links": show_from_links,
    "neural": show_neural,
}
ON_REQUEST = {"peer-set-ups": show_peer_set_ups}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    everything, parts = (*SITES, *COLLECTIONS), PARTS | ON_REQUEST
    parser.add_argument("--data", nargs="+", choices=everything, default=everything)
    parser.add_argument("--only", nargs="+", choices=parts, default=PARTS)
    parser.add_argument("--fresh", action="store_true", help="crawl and import the pages again")
    arguments = parser.parse_args()
    sets = [DataSet(name) for name in arguments.data]
    for data in sets if arguments.fresh else ():
        data.forget_pages()
    for part in arguments.only:
        parts[part](sets)


if __name__ == "__main__":
    main()
