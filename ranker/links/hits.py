"""Hubs and authorities (Kleinberg, 1999), of a whole site or of one query's neighbourhood."""

import numpy as np

from indexer import Index

ROOT_PAGES = 20
NEIGHBOURS = 8
"""Of each root page, the neighbourhood takes this many in-links and as many out-links."""
_FAINT_LINK = 1e-3


def hubs_and_authorities(
    page_count: int, sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each sums to 1, or is all zero where there are no links."""
    if not len(sources):
        return np.zeros(page_count), np.zeros(page_count)
    import networkx

    graph = networkx.DiGraph()
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    # Where parts of the graph are equally strong, networkx's solver returns any mix of them,
    # negative ones too. One extra hub with a faint link to every authority leaves one solution.
    extra_hub = page_count
    graph.add_edges_from(
        ((extra_hub, target) for target in np.unique(targets).tolist()), weight=_FAINT_LINK
    )
    _, found = networkx.hits(graph, max_iter=10_000, tol=0, nstart=dict.fromkeys(graph, 1.0))
    authorities = np.zeros(page_count + 1)
    authorities[list(found)] = list(found.values())
    authorities = np.abs(authorities[:page_count]).round(9)
    hubs = np.bincount(sources, authorities[targets], minlength=page_count)
    return hubs / hubs.sum(), authorities / authorities.sum()


def neighbourhood_authority(index: Index, roots: np.ndarray, pagerank: np.ndarray) -> np.ndarray:
    """Every page's authority among `roots` and their best-known neighbours; 0 outside them."""
    links = index.links

    def content(edges: np.ndarray | range) -> np.ndarray:
        numbers = np.asarray(edges, dtype=np.int64)
        return numbers[links.in_content[numbers]]

    def best_known(pages: np.ndarray) -> np.ndarray:
        return pages[np.argsort(-pagerank[pages], kind="stable")[:NEIGHBOURS]]

    inside = np.zeros(index.page_count, dtype=bool)
    inside[roots] = True
    for root in roots.tolist():
        inside[best_known(links.source[content(links.into(root))])] = True
        inside[best_known(links.target[content(links.out_of(root))])] = True
    members = np.flatnonzero(inside)
    authority = np.zeros(index.page_count)
    if len(members):
        edges = np.concatenate([content(links.out_of(page)) for page in members.tolist()])
        edges = edges[inside[links.target[edges]]]
        ends = (np.searchsorted(members, end[edges]) for end in (links.source, links.target))
        authority[members] = hubs_and_authorities(len(members), *ends)[1]
    return authority
